#pragma once

#include <kalman/core/status.hpp>
#include <kalman/math/distributions.hpp>
#include <kalman/methods/linear.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// What a correct step found out about its reading.
template <int M, class T>
struct Statistics {
  Column<M, T> innovation;
  Column<M, T> pivots;  ///< their product is det S
  T nis;
  int components;
  Truth<T> precision_at_risk;
  Progress progress{};
  Element<T> log_offset = 0;  ///< what unknown directions, or the other models of a mixture, add to the log-likelihood
};

}  // namespace detail

/// What `correct` returns. A rejected reading has its statistics too; after a failure, NIS and likelihood are NaN.
template <int M, class Scalar = double>
class Correction : public Outcome {
 public:
  KALMAN_INLINE Correction(Status status, const detail::Statistics<M, Scalar>& statistics)
      : Outcome(status), statistics_(statistics) {}
  explicit Correction(Status failure) : Outcome(failure), statistics_{} {}

  /// z − H x⁻, with 0 for a masked component.
  [[nodiscard]] Vector<M, Scalar> innovation() const { return detail::to_vector(statistics_.innovation); }

  /// The normalized innovation squared, yᵀ S⁻¹ y. In a well tuned filter its mean is `components()`.
  [[nodiscard]] Scalar nis() const { return was_judged() ? statistics_.nis : std::numeric_limits<Scalar>::quiet_NaN(); }

  /// The log density of the reading, given all readings before it.
  [[nodiscard]] Scalar log_likelihood() const {
    return detail::normal_log_density(statistics_.pivots, nis(), statistics_.components) + statistics_.log_offset;
  }

  /// How many components of the reading were present.
  [[nodiscard]] int components() const { return statistics_.components; }

  /// Whether the reading was so much more precise than the estimate that rounding may have spoiled P.
  [[nodiscard]] bool precision_at_risk() const { return statistics_.precision_at_risk; }

  /// How often an `Iterated` step linearized the sensor, and whether it settled before its cap.
  [[nodiscard]] int iterations() const { return statistics_.progress.iterations; }
  [[nodiscard]] bool converged() const { return was_judged() && statistics_.progress.converged; }

  friend const detail::Statistics<M, Scalar>& statistics_of(const Correction& step) { return step.statistics_; }

 private:
  [[nodiscard]] bool was_judged() const { return *this || status() == Status::rejected; }

  detail::Statistics<M, Scalar> statistics_;
};

}  // namespace kalman::inline KALMAN_ABI
