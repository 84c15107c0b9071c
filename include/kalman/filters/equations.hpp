#pragma once

/// The Kalman filter, with the numbers and the notation of Welch and Bishop, "An Introduction to the Kalman Filter".
/// `T` is a number or a SIMD register of them.

#include <kalman/math/products.hpp>

namespace kalman::detail {

/// x⁻ = A x + B u  (1.9)
KALMAN_INLINE auto project_state(const auto& A, const auto& x, const auto& B, const auto& u) { return A * x + B * u; }
KALMAN_INLINE auto project_state(const auto& A, const auto& x) { return A * x; }

/// P⁻ = A P Aᵀ + Q  (1.10)
KALMAN_INLINE auto project_covariance(const auto& A, const auto& P, const auto& Q) { return congruence(A, P) + Q; }

// The correction takes one component of the reading at a time: h is its row of H, and r its variance. That gives the
// result of the matrix equations, with a division in place of the inverse.

template <class Vector, class T>
struct Gain {
  Vector k;
  T s;       ///< the variance of the innovation
  T weight;  ///< 1 / s, or 0 if the innovation could not be predicted at all
};

/// Finds the gain, and takes P⁻ to P.
template <class T>
KALMAN_INLINE auto update_covariance(auto& P, const auto& h, const T& r) {
  // K = P⁻ Hᵀ (H P⁻ Hᵀ + R)⁻¹  (1.11)
  const auto Ph = P * h;
  const T s = dot(h, Ph) + r;
  const Gain<decltype(quotient(Ph, s, h)), T> gain{quotient(Ph, s, h), s, T{1} / s};
  const auto& k = gain.k;

  // P = (I − K H) P⁻  (1.13)
  P.subtract_outer(k, Ph);
  // The Joseph form goes on to P (I − K H)ᵀ + K R Kᵀ = P − (P h − k r) kᵀ. That changes nothing in exact
  // arithmetic, and in floating point it takes back the rounding of the line above.
  subtract_residual(P, P * h - k * r, k, h);
  return gain;
}

/// x = x⁻ + K (z − H x⁻)  (1.12), kept as the sum δ = x − x⁻ over the components so far. Given y = z − h x⁻, it
/// returns the part of y that those components had not explained.
template <class T>
KALMAN_INLINE T update_state(auto& delta, const auto& k, const auto& h, const T& y) {
  const T innovation = y - dot(h, delta);
  delta += k * innovation;
  return innovation;
}

}  // namespace kalman::detail
