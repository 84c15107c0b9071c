#pragma once

#include <kalman/core/noise.hpp>
#include <kalman/linalg/covariance_checks.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The noise of a stock model: one variance or density for each of its axes.
template <int Axes, class Scalar>
class IndependentNoise {
 public:
  template <class Unit>
  explicit IndependentNoise(const Unit& noise) : levels_(to_column<Scalar>(per_axis<Axes, Scalar>(noise))) {}

  KALMAN_INLINE Scalar operator[](int axis) const { return levels_[axis]; }

  [[nodiscard]] KALMAN_INLINE Matrix<Axes, Axes, Scalar> times(Scalar factor) const {
    return tabulate<Axes, Axes, Scalar>([&](int i, int j) KALMAN_LAMBDA { return i == j ? levels_[i] * factor : 0; });
  }

  [[nodiscard]] Status validate(Faults faults) const { return check_variances(levels_, faults); }

 private:
  Column<Axes, Scalar> levels_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
