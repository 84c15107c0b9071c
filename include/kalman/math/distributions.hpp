#pragma once

#include <cmath>
#include <kalman/core/result.hpp>
#include <kalman/linalg/column.hpp>
#include <numbers>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The probability that a chi-square variable with `degrees` ≥ 1 degrees of freedom exceeds x ≥ 0.
template <std::floating_point T>
T chi_square_tail(T x, int degrees) {
  // With y = x/2 and a = degrees/2, the tail obeys Q(a + 1) = Q(a) + yᵃ e⁻ʸ / Γ(a + 1). It starts from Q(0) = 0 or
  // Q(½) = erfc √y. The terms are summed without e⁻ʸ, and scaled down as they grow, so that neither leaves the range.
  constexpr T large = 1U << 31U;
  if (x > large * large) return 0;
  const T y = x / 2;
  const bool odd = degrees % 2 == 1;
  T term = odd ? 2 * std::numbers::inv_sqrtpi_v<T> * std::sqrt(y) : 1;
  T terms = 0;
  int scalings = 0;
  for (int k = odd ? 3 : 2; k <= degrees; k += 2) {
    for (; term > large; ++scalings) {
      term /= large;
      terms /= large;
    }
    terms += term;
    term *= x / static_cast<T>(k);
  }
  const T half_decay = std::exp((static_cast<T>(31 * scalings) * std::numbers::ln2_v<T> - y) / 2);
  return terms * half_decay * half_decay + (odd ? std::erfc(std::sqrt(y)) : T{0});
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

}  // namespace detail

/// The value that a chi-square variable stays below with probability p, for 0 < p < 1 and `degrees` ≥ 1.
inline Result<double> chi_square_quantile(double p, int degrees) {
  if (!detail::is_finite(p) || p <= 0 || p >= 1) return Status::invalid_probability;
  if (degrees < 1) return Status::no_data;
  double low = 0;
  double high = degrees + 20 * std::sqrt(degrees) + 100;
  for (int k = 0; k < 200 && high - low > 1e-14 * high; ++k) {
    const double middle = (low + high) / 2;
    (detail::chi_square_tail(middle, degrees) > 1 - p ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace kalman::inline KALMAN_ABI
