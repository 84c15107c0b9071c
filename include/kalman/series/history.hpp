#pragma once

/// What a smoother keeps of each step, and the step back through it.

#include <kalman/estimates/diffuse_estimate.hpp>
#include <kalman/series/rows.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class Belief>
concept MayBeUndetermined = requires(const typename Belief::Form& form) { form.unknown(); };

/// The type of smoothed and forecast estimates: the plain one, unless a state may be undetermined.
template <class Belief>
using SmoothedOf =
    std::conditional_t<MayBeUndetermined<Belief>,
                       DiffuseEstimate<Belief::size, typename Belief::Scalar, typename Belief::Space>, PlainOf<Belief>>;

template <class Belief>
SmoothedOf<Belief> for_smoothing(const Belief& estimate) {
  const auto& moments = moments_of(estimate);
  Moments<typename SmoothedOf<Belief>::Form, Belief::stored> result{moments.x, {}, moments.status};
  if constexpr (std::same_as<decltype(result.form), typename Belief::Form>) {
    result.form = moments.form;
  } else {
    Checks<typename Belief::Scalar> always_ok;
    result.form = decltype(result.form)::from_covariance(moments.form.covariance(), always_ok);
    if constexpr (MayBeUndetermined<Belief>) result.form.B = moments.form.unknown();
  }
  return SmoothedOf<Belief>{result};
}

/// One predict, as the filter's method made it linear.
template <class Smoothed>
struct Transition {
  using T = typename Smoothed::Scalar;
  static constexpr int N = Smoothed::size;

  Smoothed filtered;  ///< before it
  Column<Smoothed::stored, T> predicted;
  Matrix<N, N, T> A;
  Symmetric<N, T> Q;

  struct Back {
    Smoothed smoothed;
    Matrix<N, N, T> gain;
    Symmetric<N, T> rest;  ///< the covariance that would be left if the next state were known exactly
  };

  /// The Rauch–Tung–Striebel step. The next state is a reading of this one, through A and with the noise Q, so the
  /// correct step gives the smoother's gain C. No inverse of P⁻ is needed, and so it may be singular.
  [[nodiscard]] Back back_from(const Smoothed& next) const {
    const auto& later = moments_of(next);
    Checks<T> checks;
    checks.require(later.status);
    auto form = moments_of(filtered).form;
    const auto C = dense(condition(form, dense(A), dense(to_matrix(Q)), checks).matrix());
    const Symmetric<N, T> rest = form.covariance();

    // x = x_filtered + C (x_next − x⁻), and P = P_rest + C P_next Cᵀ
    const auto x = Smoothed::Space::plus(moments_of(filtered).x, C * Smoothed::Space::minus(later.x, predicted));
    Symmetric<N, T> P = congruence(C, later.form.covariance()) + dense(to_matrix(rest));
    if (minimum(P.diagonal()) < 0) clear_residue(P, Column<N, T>{});
    checks.require(is_finite(x) && is_finite(P.diagonal()), Status::non_finite_process);
    if constexpr (MayBeUndetermined<Smoothed>) {
      form.finite = Smoothed::Form::from_covariance(P, checks).finite;
      form.B.add_image(C, later.form.B);
    } else {
      form.P = P;
    }
    return {Smoothed{Moments<typename Smoothed::Form, Smoothed::stored>{x, form, checks.status()}}, C.values, rest};
  }
};

/// A filter that notes each of its predicts in a `Store`.
template <class Filter, class Store>
class History {
  static_assert(check_single_model<Filter>());

 public:
  using Smoothed = SmoothedOf<typename Filter::EstimateType>;

  explicit History(const Filter& filter) : filter_(filter) {}

  /// As the filter's. A predict that fails is not noted.
  template <class... Arguments>
  Outcome predict(const Arguments&... arguments) {
    const auto before = filter_.estimate();
    const Outcome step = filter_.predict(arguments...);
    if (!step) return step;
    using T = typename Filter::Scalar;
    constexpr int N = Smoothed::size;
    const auto process =
        adapt_process<typename Smoothed::Space>(filter_.process(), inputs_from<T>(NoInputs{}, arguments...));
    const auto model =
        method_of(filter_).linearize(process, moments_of(before).form, moments_of(before).x, Checks<T>{});
    store_.push_back({for_smoothing(before), moments_of(filter_.estimate()).x, to_matrix(model.jacobian),
                      lower_triangle<N, T>(model.noise)});
    return step;
  }

  /// As the filter's, with any sensor.
  template <class First = Vector<own_reading_size<Filter>, typename Filter::Scalar>, class... Rest>
  auto correct(const First& first, const Rest&... rest) {
    return filter_.correct(first, rest...);
  }

  Outcome set_process(const auto& process) { return filter_.set_process(process); }
  Outcome set_sensor(const auto& sensor) { return filter_.set_sensor(sensor); }

  /// For its state, covariance and health.
  [[nodiscard]] const Filter& filter() const { return filter_; }

  friend Status validity_of(const History& history) { return validity_of(history.filter_); }

  /// Walks back through the last `steps` predicts, and shows `visit` each with the estimate after it and its result.
  friend Smoothed walk_back(const History& history, std::size_t steps, const auto& visit) {
    Smoothed estimate = for_smoothing(history.filter_.estimate());
    for (std::size_t k = history.store_.size(); k-- > history.store_.size() - steps && estimate;) {
      const auto back = history.store_[k].back_from(estimate);
      visit(k, history.store_[k], estimate, back);
      estimate = back.smoothed;
    }
    return estimate;
  }

  /// How many predicts it holds.
  [[nodiscard]] std::size_t steps() const { return store_.size(); }

 protected:
  Filter filter_;
  Store store_;
};

template <class Filter>
using TransitionOf = Transition<SmoothedOf<typename Filter::EstimateType>>;

}  // namespace kalman::inline KALMAN_ABI::detail
