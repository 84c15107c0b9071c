#pragma once

/// The Kalman filter, with the numbers and the notation of Welch and Bishop, "An Introduction to the Kalman Filter".
/// `T` is a number, or a SIMD register with one number for each of several filters.

#include <kalman/linalg/gain.hpp>
#include <kalman/linalg/products.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// x⁻ = A x + B u  (1.9)
KALMAN_INLINE auto project_state(const auto& A, const auto& x, const auto& B, const auto& u) { return A * x + B * u; }
KALMAN_INLINE auto project_state(const auto& A, const auto& x) { return A * x; }

/// P⁻ = A P Aᵀ + Q  (1.10)
template <class T>
KALMAN_INLINE auto project_covariance(const auto& A, const auto& P, const auto& Q) {
  return congruence_plus<T>(A, P, Q);
}

/// K = P⁻ Hᵀ (H P⁻ Hᵀ + R)⁻¹  (1.11). It counts as `definite` if both S and the `margin` of the short form are.
template <class T>
KALMAN_INLINE auto kalman_gain(const auto& P, const auto& H, const auto& R, const auto& margin) {
  auto PHt = times_transposed<T>(P, H);
  DefiniteLdl S{symmetric_product(H, PHt, R), margin};
  return PHt / S;
}

/// x = x⁻ + K (z − H x⁻)  (1.12), given the innovation y = z − H x⁻. The sum wraps angles and turns quaternions.
template <class Space>
KALMAN_INLINE auto update_state(const auto& x, const auto& K, const auto& y) {
  return Space::plus(x, K * y);
}

/// The short form of (1.13) is tried where the terms of each component's H P Hᵀ are less than this many times its R.
inline constexpr int short_form_limit = 512;

/// Its result is kept if no variance has shrunk by more than this. The logarithm is how many bits the subtraction
/// loses.
inline constexpr int shrinkage_limit = 2 * short_form_limit;

/// P = (I − K H) P⁻  (1.13), in its short form P⁻ − K S Kᵀ.
template <class T, class Jacobian>
KALMAN_INLINE auto update_covariance(const auto& P, const auto& K, const Jacobian& H, const auto& R) {
  if constexpr (Jacobian::rows == 1 && Jacobian::cols == 1 && !assumes_finite) {
    // For single numbers that is P⁻ / (1 + P⁻ H² / R), which need not wait for K. Under -ffast-math the
    // compiler would then reorder K y, in a way that can underflow.
    return Symmetric<1, T>::generate(
        [&](int, int) KALMAN_LAMBDA { return P(0, 0) / (1 + P(0, 0) * (H(0, 0) / R(0, 0) * H(0, 0))); });
  } else {
    return minus_product(P, K.G, K.W);
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
