#pragma once

#include <cmath>
#include <kalman/math/column.hpp>
#include <numbers>

namespace kalman::detail {

/// The probability that a chi-square variable with `degrees` ≥ 1 degrees of freedom exceeds x ≥ 0.
template <std::floating_point T>
T chi_square_tail(T x, int degrees) {
  // With y = x/2 and a = degrees/2, the tail obeys Q(a + 1) = Q(a) + yᵃ e⁻ʸ / Γ(a + 1). It starts from Q(0) = 0 or
  // Q(½) = erfc √y. Half of e⁻ʸ is held back until the end, so that it does not underflow before the tail does.
  const T y = x / 2;
  const bool odd = degrees % 2 == 1;
  const T decay = std::exp(-y / 2);
  T term = odd ? 2 * std::numbers::inv_sqrtpi_v<T> * std::sqrt(y) * decay : decay;
  T terms = 0;
  for (int k = odd ? 3 : 2; k <= degrees; k += 2) {
    terms += term;
    term *= x / static_cast<T>(k);
  }
  return terms * decay + (odd ? std::erfc(std::sqrt(y)) : T{0});
}

/// The log density of a normal distribution in `count` dimensions, at squared Mahalanobis distance `nis`. The
/// product of `pivots` is the determinant of its covariance; it is summed as logarithms, since it may underflow.
template <int M, std::floating_point T>
T normal_log_density(const Column<M, T>& pivots, T nis, int count) {
  constexpr auto log_two_pi = static_cast<T>(1.8378770664093454835606594728112353L);
  T total = nis + static_cast<T>(count) * log_two_pi;
  for (int i = 0; i < M; ++i) total += std::log(pivots[i]);
  return count == 0 ? nis : -total / 2;
}

}  // namespace kalman::detail
