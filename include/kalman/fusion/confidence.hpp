#pragma once

/// Distances, intervals and ellipses under an estimate's normal distribution.

#include <array>
#include <kalman/core/indices.hpp>
#include <kalman/fusion/fuse.hpp>
#include <kalman/math/distributions.hpp>

namespace kalman::inline KALMAN_ABI {

/// How many standard deviations lie between an estimate and a point, or another, independent estimate. It is infinite
/// if they differ in what both know exactly.
template <AnyEstimate Belief, class Other = typename Belief::State>
Result<typename Belief::Scalar> mahalanobis_distance(const Belief& estimate, const Other& other) {
  if constexpr (detail::StateLike<Other>) {
    return mahalanobis_distance(estimate, detail::PlainOf<Belief>{other, Variance{0}});
  } else {
    static_assert(detail::check_alike<Belief, Other>());
    using Both = detail::Factored<detail::CommonEstimate<Belief, Other>>;
    const Both a = detail::factored(estimate);
    const Both b = detail::factored(other);
    if (!a || !b) return a ? b.status() : a.status();
    const auto joint = detail::compare(a, b);
    return joint.contradicted ? detail::infinity<typename Belief::Scalar>() : std::sqrt(joint.nis);
  }
}

template <class Scalar = double>
struct Interval {
  Scalar low;
  Scalar high;
};

template <class Scalar = double>
struct Ellipse {
  Vector<2, Scalar> centre;
  Scalar semi_major;
  Scalar semi_minor;
  Scalar angle;  ///< of the major axis, in radians from the first component towards the second

  /// The point on its edge at the parameter t, which goes once round from 0 to 2π.
  [[nodiscard]] Vector<2, Scalar> point(Scalar t) const {
    const Scalar along = semi_major * std::cos(t);
    const Scalar across = semi_minor * std::sin(t);
    return centre + Vector<2, Scalar>{along * std::cos(angle) - across * std::sin(angle),
                                      along * std::sin(angle) + across * std::cos(angle)};
  }
};

namespace detail {

/// The squared radius, in standard deviations, within which these components lie with that probability.
template <class Belief, std::size_t Count>
Result<typename Belief::Scalar> squared_radius(const Belief& estimate, const std::array<int, Count>& components,
                                               double probability) {
  if (!estimate) return estimate.status();
  if (!distinct_indices(components, Belief::size)) return Status::invalid_index;
  for (const int i : components) {
    if (!estimate.determined(i)) return Status::undetermined;
    if (((Belief::Space::quaternions * 7) & one_bit(Belief::Space::place(i))) != 0) return Status::invalid_index;
  }
  const Result<double> quantile = chi_square_quantile(probability, Count);
  if (!quantile) return quantile.status();
  return static_cast<typename Belief::Scalar>(*quantile);
}

}  // namespace detail

/// The interval that holds component i with this probability. Components count as the rows of P do.
template <AnyEstimate Belief>
Result<Interval<typename Belief::Scalar>> confidence_interval(const Belief& estimate, double probability, int i = 0) {
  const auto radius = detail::squared_radius(estimate, std::array{i}, probability);
  if (!radius) return radius.status();
  const auto centre = moments_of(estimate).x[Belief::Space::place(i)];
  const auto half = std::sqrt(*radius * estimate.covariance()(i, i));
  return {{centre - half, centre + half}};
}

/// The ellipse that holds the components i and j with this probability.
template <AnyEstimate Belief>
Result<Ellipse<typename Belief::Scalar>> confidence_ellipse(const Belief& estimate, double probability, int i = 0,
                                                            int j = 1) {
  using T = typename Belief::Scalar;
  const auto radius = detail::squared_radius(estimate, std::array{i, j}, probability);
  if (!radius) return radius.status();
  const auto& x = moments_of(estimate).x;
  const auto P = estimate.covariance();
  // The eigenvalues of a 2×2 matrix. The smaller comes from their product, which does not cancel as their sum would.
  const T larger = (P(i, i) + P(j, j)) / 2 + std::hypot((P(i, i) - P(j, j)) / 2, P(i, j));
  const T lesser = larger > 0 ? std::max(P(i, i) / larger * P(j, j) - P(i, j) / larger * P(i, j), T{0}) : 0;
  return {{{x[Belief::Space::place(i)], x[Belief::Space::place(j)]},
           std::sqrt(*radius * larger),
           std::sqrt(*radius * lesser),
           std::atan2(2 * P(i, j), P(i, i) - P(j, j)) / 2}};
}

}  // namespace kalman::inline KALMAN_ABI
