#pragma once

/// An `Iterated` step is Gauss–Newton: it linearizes the sensor again at each corrected estimate, until that settles.

#include <kalman/filters/stages.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The search for the offset δ from x⁻ at which to linearize. A move that leads to no shorter one has overshot, and is
/// taken again at half its length.
template <class Space, int N, class T>
class GaussNewton {
 public:
  GaussNewton(const Column<N + Space::extra, T>& x, const Column<N, T>& variances, const Iterated& limits)
      : x_(x), prior_variances_(variances), limits_(limits) {}

  [[nodiscard]] const Column<N, T>& offset() const { return offset_; }
  [[nodiscard]] Progress progress() const { return progress_; }

  /// Takes in that the sensor's line at `offset()` corrects x⁻ by `target` and leaves these variances. It returns
  /// whether the search goes on, from a new offset.
  bool goes_on(const Column<N, T>& target, const Column<N, T>& variances) {
    const Column<N, T> next = target - offset_;
    T length = 0;
    progress_.converged = true;
    for (int i = 0; i < N; ++i) {
      const T rounded = rounding_of_move * (magnitude(x_[Space::place(i)]) + magnitude(offset_[i]));
      progress_.converged &= magnitude(next[i]) <= static_cast<T>(limits_.tolerance) * root(variances[i]) + rounded;
      if (prior_variances_[i] > 0) length += next[i] / prior_variances_[i] * next[i];
    }
    if (progress_.converged || progress_.iterations >= limits_.iterations) return false;
    move_ = length < shortest_ ? next : move_ / T{2};
    offset_ = length < shortest_ ? offset_ + move_ : offset_ - move_;
    shortest_ = smaller(length, shortest_);
    ++progress_.iterations;
    return true;
  }

 private:
  /// A move within a few last digits of the state cannot become shorter.
  static constexpr T rounding_of_move = 4 * epsilon<T>;

  Column<N + Space::extra, T> x_;
  Column<N, T> prior_variances_;
  Iterated limits_;
  Column<N, T> offset_{};
  Column<N, T> move_{};
  T shortest_ = std::numeric_limits<T>::max();
  Progress progress_;
};

/// A sensor made linear at x⁻ + δ, away from the estimate.
template <class Linearized>
struct ShiftedLinearization : Linearized {
  decltype(std::declval<Linearized>().innovation(std::declval<Linearized>().value)) shift;  ///< H δ
  Progress progress;

  /// z − h(x⁻ + δ) + H δ, which is what that line gives for z − h(x⁻).
  [[nodiscard]] auto innovation(const auto& z) const { return Linearized::innovation(z) + shift; }
};

template <class Method, class Model, int N, class T>
KALMAN_INLINE auto linearize_at(const Column<N, T>& offset, const Model& sensor, const auto& form, const auto& x,
                                const Checks<T>& checks) {
  ShiftedLinearization<decltype(Method::linearize(sensor, form, x, checks))> model{
      Method::linearize(sensor, form, Model::Input::plus(x, offset), checks), {}, {}};
  model.shift = model.jacobian * offset;
  return model;
}

/// The same for a state with attitudes, where no one H gives both the move and P.
template <class Linearized, class Move>
struct SettledLinearization : Linearized {
  Move settled;  ///< x − x⁻
};

/// With attitudes, the move is found from the derivative by δ, which is H J(δ). P is found in the prior's frame, from
/// H R(δ)ᵀ, and the step then turns it.
enum class Sought : std::uint8_t { move, covariance };

/// The model at the offset δ, with the H for what is `sought`.
template <class Model, int N, class T>
Model reframed(Model model, [[maybe_unused]] const Column<N, T>& offset, [[maybe_unused]] Sought sought) {
  using Space = typename Model::Input;
  if constexpr (Space::extra > 0) {
    using Jacobian = decltype(model.jacobian);
    const auto W = sought == Sought::move ? Space::jacobian_of_plus(offset) : Space::turn(offset);
    model.jacobian = with_pattern<Jacobian::pattern, T>(
        [&] { return Matrix<Jacobian::rows, N, T>{to_matrix(model.jacobian).lazyProduct(W.values)}; });
  }
  return model;
}

/// The method of an `Iterated` step with one reading.
template <class Method, class Reading>
struct Iteration {
  Reading reading;
  Iterated limits;

  template <class Model, class Form, class T>
  auto linearize(const Model& sensor, const Form& form, const auto& x, const Checks<T>& checks) const {
    using Space = typename Model::Input;
    GaussNewton<Space, Form::size, T> search{x, variances_in(form), limits};
    for (;;) {
      auto model = linearize_at<Method>(search.offset(), sensor, form, x, checks);
      const auto innovation =
          innovate(form, reframed(model, search.offset(), Sought::move), reading.z, reading.present);
      Form corrected = form;
      corrected.commit(innovation.gain.posterior);
      const auto judged = judge(innovation, Absent{}, std::popcount(Bits{reading.present}), reading.restraint);
      const auto target = correction_of(model, innovation, weight_in(judged));
      if (innovation.checks.passed() && search.goes_on(target, variances_in(corrected))) continue;

      model.progress = search.progress();
      if constexpr (Space::extra > 0) {
        return SettledLinearization<decltype(model), Column<Form::size, T>>{
            reframed(model, search.offset(), Sought::covariance), target};
      } else {
        return model;
      }
    }
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
