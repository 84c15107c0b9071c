#pragma once

/// Covariance intersection: P⁻¹ = ω Pa⁻¹ + (1 − ω) Pb⁻¹, which is safe whatever the correlation of a and b.

#include <kalman/fusion/fuse.hpp>

namespace kalman::inline KALMAN_ABI {

/// The measure of P that `intersect` makes as small as it can.
enum class Minimize : std::uint8_t {
  trace,        ///< The sum of the variances, which depends on the units of the states.
  determinant,  ///< The volume of the uncertainty, which gives the same weight in any units.
};

/// What `intersect` returns.
template <class Belief>
struct Intersection {
  /// The combined estimate.
  Belief estimate;
  /// The weight ω of the first estimate, from 0 to 1.
  typename Belief::Scalar weight;
};

namespace detail {

template <class Belief>
Belief intersection(Belief a, Belief b, typename Belief::Scalar weight) {
  if (weight <= 0) return b;
  if (weight >= 1) return a;
  for (int i = 0; i < Belief::size; ++i) {
    moments_of(a).form.LD(i, i) /= weight;
    moments_of(b).form.LD(i, i) /= 1 - weight;
  }
  return fused(a, b);
}

template <int N, class T>
T size_of(const UdForm<N, T>& P, Minimize measure) {
  if (measure == Minimize::trace) return std::log(sum(P.variances()) + underflow<T>);
  // Over the directions that are not known exactly.
  T logarithm = 0;
  for (int i = 0; i < N; ++i) logarithm += std::log(P.LD(i, i) + underflow<T>);
  return logarithm;
}

}  // namespace detail

/// Combines two estimates whose correlation is unknown, by covariance intersection: P⁻¹ = ω Pa⁻¹ + (1 − ω) Pb⁻¹. The
/// result never claims more than is known. It fails as `fuse` does.
/// @param a, b Estimates of one state.
/// @param weight ω, from 0 to 1. Anything else gives `Status::invalid_probability`.
template <AnyEstimate A, AnyEstimate B>
Result<Intersection<detail::CommonEstimate<A, B>>> intersect(const A& a, const B& b, typename A::Scalar weight) {
  static_assert(detail::check_alike<A, B>());
  using Belief = detail::CommonEstimate<A, B>;
  if (!detail::is_finite(weight) || weight < 0 || weight > 1) return Status::invalid_probability;
  if (const auto both = fuse(a, b); !both) return both.status();
  if (weight <= 0) return {{detail::plain(b), weight}};
  if (weight >= 1) return {{detail::plain(a), weight}};
  const auto estimate =
      detail::intersection<detail::Factored<Belief>>(detail::factored(a), detail::factored(b), weight);
  if (!estimate) return estimate.status();
  return {{detail::plain(estimate), weight}};
}

/// Combines two estimates whose correlation is unknown, with the weight that gives the smallest P.
/// @param a, b Estimates of one state.
/// @param measure What counts as the size of P.
template <AnyEstimate A, AnyEstimate B>
Result<Intersection<detail::CommonEstimate<A, B>>> intersect(const A& a, const B& b,
                                                             Minimize measure = Minimize::determinant) {
  static_assert(detail::check_alike<A, B>());
  using Belief = detail::Factored<detail::CommonEstimate<A, B>>;
  using T = typename A::Scalar;
  const Belief first = detail::factored(a);
  const Belief second = detail::factored(b);
  if (!first || !second) return first ? second.status() : first.status();
  const auto cost = [&](T weight) {
    const Belief estimate = detail::intersection(first, second, weight);
    return detail::size_of(moments_of(estimate).form, measure);
  };

  // Both sizes are convex in ω, so the slope's sign finds the minimum by bisection.
  const T step = std::cbrt(detail::epsilon<T>);
  T low = step;
  T high = 1 - step;
  for (int k = 0; k < 40; ++k) {
    const T middle = (low + high) / 2;
    (cost(middle + step) < cost(middle - step) ? low : high) = middle;
  }
  // Where it makes no difference, the two count the same.
  T best = T{1} / 2;
  for (const T weight : {low, T{0}, T{1}}) {
    if (cost(weight) < cost(best) - detail::rounding<A::size, T> * (1 + detail::magnitude(cost(best)))) best = weight;
  }
  return intersect(a, b, best);
}

}  // namespace kalman::inline KALMAN_ABI
