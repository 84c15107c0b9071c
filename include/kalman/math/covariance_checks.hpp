#pragma once

/// The tests that a matrix must pass to be a covariance.

#include <kalman/math/ldl.hpp>
#include <kalman/math/patterned.hpp>
#include <kalman/math/verdict.hpp>

namespace kalman::detail {

/// The statuses that name a fault in one particular covariance.
struct Faults {
  Status non_finite;
  Status asymmetric;
  Status indefinite;
};

inline constexpr Faults faults_of_P{Status::non_finite_estimate, Status::asymmetric_covariance,
                                    Status::indefinite_covariance};
inline constexpr Faults faults_of_Q{Status::non_finite_process, Status::asymmetric_process_noise,
                                    Status::indefinite_process_noise};
inline constexpr Faults faults_of_R{Status::non_finite_sensor, Status::asymmetric_sensor_noise,
                                    Status::indefinite_sensor_noise};

/// The test of the entries of an n×n matrix: that they are finite, and symmetric but for rounding. All sizes share it.
template <class T>
[[gnu::cold, gnu::noinline]] Status check_symmetry(const T* C, int n, Faults faults) {
  for (int k = 0; k < n * n; ++k) {
    if (!is_finite(C[k])) return faults.non_finite;
  }
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < j; ++i) {
      // |Cᵢⱼ − Cⱼᵢ| ≤ n rounding σᵢ σⱼ, squared without leaving the range of T
      const T gap = magnitude(C[i + n * j] - C[j + n * i]) / (static_cast<T>(n) * rounding<1, T>);
      if (gap > 0 && !(gap / magnitude(C[i + n * i]) * gap <= magnitude(C[j + n * j]))) return faults.asymmetric;
    }
  }
  return Status::ok;
}

/// The cheap test, made in every step: finite, symmetric, true to its pattern, and no negative variance.
template <class T, class Values>
KALMAN_INLINE void check_entries(const Values& C, Faults faults, Verdict<T>& verdict) {
  constexpr int N = Values::rows;
  const auto variances = Column<N, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return C(i, i); });
  Column<N, T> row_sums = variances;
  Truth<T> asymmetric{};
  for_lower<N>([&](int i, int j) KALMAN_INLINE_LAMBDA {
    if (i == j || (C.is_zero(i, j) && C.is_zero(j, i))) return;
    row_sums[i] += C(i, j);
    asymmetric |= differ(T{C(i, j)}, T{C(j, i)});
  });
  verdict.require(is_finite(row_sums), faults.non_finite);
  check_pattern(C, faults.non_finite, verdict);
  verdict.require(minimum(variances) >= T{0}, faults.indefinite);
  if (any(asymmetric)) [[unlikely]] {
    // Passing the matrix itself would keep it in memory at all times.
    T copy[std::size_t{N * N}];
    for_entries<N, N>([&](int i, int j) KALMAN_INLINE_LAMBDA { store(copy[i + N * j], T{C(i, j)}); });
    verdict.require(check_symmetry(copy, N, faults));
  }
}

/// Factors a covariance, and refuses one that is indefinite.
template <int N, class T>
KALMAN_INLINE Ldl<N, T> check_definiteness(const Symmetric<N, T>& C, Faults faults, auto& verdict) {
  const Ldl<N, T> factors{C};
  if (verdict.is_rare(!factors.definite())) [[unlikely]]
    verdict.require(is_semidefinite(C), faults.indefinite);
  return factors;
}

/// The full test, made where a filter is given a covariance.
template <int N, class Scalar>
[[gnu::cold, gnu::noinline]] Status check_covariance(const Matrix<N, N, Scalar>& C, Faults faults) {
  if (const Status status = check_symmetry(C.data(), N, faults); status != Status::ok) return status;
  return is_semidefinite(lower_triangle<N, Scalar>(C)) ? Status::ok : faults.indefinite;
}

}  // namespace kalman::detail
