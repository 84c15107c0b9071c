#pragma once

/// Distances, intervals and ellipses under an estimate's normal distribution.

#include <array>
#include <kalman/core/indices.hpp>
#include <kalman/fusion/fuse.hpp>
#include <kalman/math/distributions.hpp>

namespace kalman::inline KALMAN_ABI {

/// How many standard deviations lie between an estimate and a point, or between two independent estimates.
/// @param estimate A valid estimate whose state is determined. Any other makes the call fail.
/// @param other A state, or another such estimate.
/// @return The distance. It is infinite if the two differ in something that both know exactly.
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

/// A range of numbers.
template <class Scalar = double>
struct Interval {
  /// The lower end.
  Scalar low;
  /// The upper end.
  Scalar high;
};

/// An ellipse in the plane of two components of a state, in their units.
template <class Scalar = double>
struct Ellipse {
  /// The estimate of the two components.
  Vector<2, Scalar> centre;
  /// Half the length of the longer axis.
  Scalar semi_major;
  /// Half the length of the shorter axis.
  Scalar semi_minor;
  /// The direction of the longer axis, in radians from the first component towards the second.
  Scalar angle;

  /// A point on the edge, as for drawing.
  /// @param t Its parameter, which goes once round as it goes from 0 to 2π.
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

/// The interval in which one component of the true state lies with a given probability.
/// @param estimate A valid estimate, in which that component is determined.
/// @param probability A share such as 0.95. Outside (0, 1) it gives `Status::invalid_probability`.
/// @param i The component's row in P. A row out of range, or of a quaternion, gives `Status::invalid_index`.
template <AnyEstimate Belief>
Result<Interval<typename Belief::Scalar>> confidence_interval(const Belief& estimate, double probability, int i = 0) {
  const auto radius = detail::squared_radius(estimate, std::array{i}, probability);
  if (!radius) return radius.status();
  const auto centre = moments_of(estimate).x[Belief::Space::place(i)];
  const auto half = std::sqrt(*radius * estimate.covariance()(i, i));
  return {{centre - half, centre + half}};
}

/// The ellipse in which two components of the true state lie with a given probability. It fails as
/// `confidence_interval` does.
/// @param estimate A valid estimate, in which those components are determined.
/// @param probability A share such as 0.95.
/// @param i, j The components' rows in P, which must differ.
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
