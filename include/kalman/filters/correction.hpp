#pragma once

#include <kalman/core/status.hpp>
#include <kalman/filters/mask.hpp>
#include <kalman/math/distributions.hpp>
#include <kalman/methods/linear.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// What a correct step found out about its reading.
template <int M, class T>
struct Statistics {
  using Components = std::conditional_t<(M <= 32), std::uint32_t, Bits>;

  Column<M, T> innovation;
  Column<M, T> pivots;  ///< their product is det S
  T nis;
  Components present;  ///< the set of components that these figures cover
  Truth<T> precision_at_risk;
  Progress progress{};
  Element<T> log_offset = 0;  ///< what unknown directions, or the other models of a mixture, add to the log-likelihood
};

}  // namespace detail

/// What `correct` returns, for a reading of M components. A rejected reading has its statistics too. After a failure,
/// the NIS and the likelihood are NaN.
template <int M, class Scalar = double>
class Correction : public Outcome {
 public:
  /// @private
  KALMAN_INLINE Correction(Status status, const detail::Statistics<M, Scalar>& statistics)
      : Outcome(status), statistics_(statistics) {}
  /// @private
  explicit Correction(Status failure) : Outcome(failure), statistics_{} {}

  /// The innovation y = z − H x⁻, which is how far the reading was from what the filter expected. It has the reading's
  /// unit, and is 0 in a component that a mask or `Gate::each` left out.
  [[nodiscard]] Vector<M, Scalar> innovation() const { return detail::to_vector(statistics_.innovation); }

  /// The normalized innovation squared (NIS), yᵀ S⁻¹ y. It is the square of the number of standard deviations by which
  /// the reading was off. In a well tuned filter its mean is `components()`.
  [[nodiscard]] Scalar nis() const { return was_judged() ? statistics_.nis : detail::not_a_number<Scalar>(); }

  /// The natural logarithm of the reading's probability density, given all readings before it.
  [[nodiscard]] Scalar log_likelihood() const {
    return detail::normal_log_density(statistics_.pivots, nis(), components()) + statistics_.log_offset;
  }

  /// How many components these figures cover. They are those present, less any that `Gate::each` dropped.
  [[nodiscard]] int components() const { return std::popcount(statistics_.present); }

  /// The components that went into the estimate. There are none after a rejection or a failure.
  [[nodiscard]] Mask<M> used() const { return detail::mask_of<Mask<M>, M>(*this ? statistics_.present : 0); }

  /// Whether the reading was so much more precise than the estimate that rounding may have spoiled P.
  [[nodiscard]] bool precision_at_risk() const { return statistics_.precision_at_risk; }

  /// How often an `Iterated` step linearized the sensor.
  [[nodiscard]] int iterations() const { return statistics_.progress.iterations; }
  /// Whether that iteration settled before its cap.
  [[nodiscard]] bool converged() const { return was_judged() && statistics_.progress.converged; }

  friend const detail::Statistics<M, Scalar>& statistics_of(const Correction& step) { return step.statistics_; }

 private:
  [[nodiscard]] bool was_judged() const { return *this || status() == Status::rejected; }

  detail::Statistics<M, Scalar> statistics_;
};

}  // namespace kalman::inline KALMAN_ABI
