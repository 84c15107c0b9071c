#pragma once

#include <kalman/filters/options.hpp>
#include <kalman/filters/stages.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A sensor made linear at x⁻ + δ, away from the estimate.
template <class Linearized>
struct ShiftedLinearization : Linearized {
  decltype(Linearized::value) shift;  ///< H δ
  Progress progress;

  /// z − h(x⁻ + δ) + H δ, which is what that line gives for z − h(x⁻).
  [[nodiscard]] auto innovation(const auto& z) const { return Linearized::innovation(z) + shift; }
};

/// The method of an `Iterated` step, which is Gauss–Newton: it linearizes again at each corrected estimate, until that
/// settles. A move that leads to no shorter one has overshot, and is taken again at half its length.
template <class Method, int M, class T>
struct Iteration {
  Column<M, T> z;
  Bits present;
  Iterated limits;

  template <class Model, class Form>
  auto linearize(const Model& sensor, const Form& form, const auto& x, const Checks<T>& checks) const {
    using Space = typename Model::Input;
    constexpr int N = Form::size;
    const Column<N, T> prior_variances = form.covariance().diagonal();
    Column<N, T> offset{};
    Column<N, T> move{};
    T shortest = std::numeric_limits<T>::max();
    for (int iterations = 1;; ++iterations) {
      ShiftedLinearization<decltype(Method::linearize(sensor, form, x, checks))> model{
          Method::linearize(sensor, form, Space::plus(x, offset), checks), {}, {iterations, true}};
      model.shift = model.jacobian * offset;
      const auto innovation = innovate(form, model, z, present);
      Form corrected = form;
      corrected.commit(innovation.gain.posterior);
      const Column<N, T> variances = corrected.covariance().diagonal();
      const Column<N, T> next = repacked<1>(innovation.gain * innovation.y) - offset;
      T length = 0;
      for (int i = 0; i < N; ++i) {
        const T rounded = 4 * epsilon<T> * (magnitude(x[Space::place(i)]) + magnitude(offset[i]));
        model.progress.converged &=
            magnitude(next[i]) <= static_cast<T>(limits.tolerance) * root(variances[i]) + rounded;
        if (prior_variances[i] > 0) length += next[i] / prior_variances[i] * next[i];
      }
      if (model.progress.converged || !innovation.checks.passed() || iterations >= limits.iterations) return model;
      move = length < shortest ? next : move / T{2};
      offset = length < shortest ? offset + move : offset - move;
      shortest = smaller(length, shortest);
    }
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
