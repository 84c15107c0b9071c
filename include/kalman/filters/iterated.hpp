#pragma once

#include <kalman/filters/options.hpp>
#include <kalman/filters/stages.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A sensor made linear at x⁻ + δ, away from the estimate.
template <class Linearized>
struct ShiftedLinearization : Linearized {
  decltype(std::declval<Linearized>().innovation(std::declval<Linearized>().value)) shift;  ///< H δ
  Progress progress;

  /// z − h(x⁻ + δ) + H δ, which is what that line gives for z − h(x⁻).
  [[nodiscard]] auto innovation(const auto& z) const { return Linearized::innovation(z) + shift; }
};

/// The same for a state with attitudes, where no one H gives both the move and P.
template <class Linearized, class Move>
struct SettledLinearization : ShiftedLinearization<Linearized> {
  Move settled;  ///< x − x⁻
};

/// The model with H W for its H. Attitudes make that the derivative by an error in another frame.
template <class Model>
Model reframed(Model model, const auto& W) {
  using Jacobian = decltype(model.jacobian);
  using T = decltype(W(0, 0));
  model.jacobian = with_pattern<Jacobian::pattern, T>(
      [&] { return Matrix<Jacobian::rows, Jacobian::cols, T>{to_matrix(model.jacobian).lazyProduct(W.values)}; });
  return model;
}

/// The method of an `Iterated` step, which is Gauss–Newton: it linearizes again at each corrected estimate, until that
/// settles. A move that leads to no shorter one has overshot, and is taken again at half its length.
template <class Method, int Stored, class T>
struct Iteration {
  Column<Stored, T> z;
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
      const auto innovation = innovate(form, for_the_move<Space>(model, offset), z, present);
      Form corrected = form;
      corrected.commit(innovation.gain.posterior);
      const Column<N, T> variances = corrected.covariance().diagonal();
      const Column<N, T> next = repacked<1>(innovation.gain * innovation.y) - offset;
      T length = 0;
      for (int i = 0; i < N; ++i) {
        const T rounded = rounding_of_move * (magnitude(x[Space::place(i)]) + magnitude(offset[i]));
        model.progress.converged &=
            magnitude(next[i]) <= static_cast<T>(limits.tolerance) * root(variances[i]) + rounded;
        if (prior_variances[i] > 0) length += next[i] / prior_variances[i] * next[i];
      }
      if (model.progress.converged || !innovation.checks.passed() || iterations >= limits.iterations)
        return for_the_covariance<Space>(model, offset, offset + next);
      move = length < shortest ? next : move / T{2};
      offset = length < shortest ? offset + move : offset - move;
      shortest = smaller(length, shortest);
    }
  }

 private:
  /// A move within a few last digits of the state cannot become shorter.
  static constexpr T rounding_of_move = 4 * epsilon<T>;

  /// The move is found from the derivative by δ, which is H J(δ).
  template <class Space>
  static auto for_the_move(const auto& model, [[maybe_unused]] const auto& offset) {
    if constexpr (Space::extra > 0) {
      return reframed(model, Space::jacobian_of_plus(offset));
    } else {
      return model;
    }
  }

  /// P is found in the prior's frame, from H R(δ)ᵀ, and the step then turns it.
  template <class Space, class Linearized, class Move>
  static auto for_the_covariance(const ShiftedLinearization<Linearized>& model, [[maybe_unused]] const Move& offset,
                                 [[maybe_unused]] const Move& settled) {
    if constexpr (Space::extra > 0) {
      return SettledLinearization<Linearized, Move>{reframed(model, Space::turn(offset)), settled};
    } else {
      return model;
    }
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
