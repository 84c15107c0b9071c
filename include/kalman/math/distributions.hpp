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

/// log (yᵃ e⁻ʸ / Γ(a + 1)), the term that both tails are made of.
inline double log_gamma_term(double a, double y) {
  if (a < 100) return a * std::log(y) - y - std::log(std::tgamma(a + 1));
  // With Stirling's series, the large parts cancel before they are rounded.
  const double stirling = (1 - (1 - 2 / (7 * a * a)) / (30 * a * a)) / (12 * a);
  return a * (y > a / 2 ? std::log1p((y - a) / a) : std::log(y) - std::log(a)) - (y - a) -
         std::log(2 * std::numbers::pi * a) / 2 - stirling;
}

/// Whether a chi-square variable stays below x > 0 with a probability of less than p. The smaller tail is summed from
/// its largest term, so that it keeps its digits however small it is, and takes about √degrees terms.
inline bool is_below_quantile(double x, double p, int degrees) {
  const double a = degrees / 2.0;
  const double y = x / 2;
  double term = 1;
  double terms = 0;
  if (y < a + 1) {
    for (int k = 1; term > epsilon<double> * terms; term *= y / (a + k++)) terms += term;
    return log_gamma_term(a, y) + std::log(terms) < std::log(p);
  }
  for (int k = 1; k <= a && term > epsilon<double> * terms; term *= (a - k++) / y) terms += term;
  return terms * std::exp(log_gamma_term(a, y)) * a / y + (degrees % 2 == 1 ? std::erfc(std::sqrt(y)) : 0) > 1 - p;
}

/// The log density of a normal distribution in `count` dimensions, at squared Mahalanobis distance `nis`. The
/// product of `pivots` is the determinant of its covariance; it is summed as logarithms, since it may underflow.
template <int M, std::floating_point T>
T normal_log_density(const Column<M, T>& pivots, T nis, int count) {
  constexpr auto log_two_pi = static_cast<T>(1.8378770664093454835606594728112353L);
  if (count == 0) return nis;
  T total = nis + static_cast<T>(count) * log_two_pi;
  for (int i = 0; i < M; ++i) total += std::log(pivots[i]);
  return -total / 2;
}

}  // namespace detail

/// The value that a chi-square variable stays below with a given probability. In a well tuned filter, that share of the
/// readings has a NIS below it.
/// @param p The probability, with 0 < p < 1. Anything else gives `Status::invalid_probability`.
/// @param degrees The degrees of freedom, which for a NIS is the size of the reading. Below 1 it gives
///   `Status::no_data`.
inline Result<double> chi_square_quantile(double p, int degrees) {
  if (!detail::is_finite(p) || p <= 0 || p >= 1) return Status::invalid_probability;
  if (degrees < 1) return Status::no_data;
  double low = 2 * detail::underflow<double>;
  double high = degrees + 20 * std::sqrt(degrees) + 100;
  // Halving the ratio of the bounds finds a tiny quantile as closely as a large one.
  for (int k = 0; k < 64; ++k) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (detail::is_below_quantile(middle, p, degrees) ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace kalman::inline KALMAN_ABI
