#pragma once

/// The tests that a matrix must pass to be a covariance.

#include <kalman/linalg/checks.hpp>
#include <kalman/linalg/columns.hpp>
#include <kalman/linalg/ldl.hpp>

namespace kalman::inline KALMAN_ABI::detail {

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
KALMAN_COLD Status check_symmetry(const T* C, int n, Faults faults) {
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

/// Whether the lower triangle is finite. One test serves for all of it, because a NaN or an infinity spoils a sum.
template <class T, class Values>
KALMAN_INLINE bool is_finite_below(const Values& C) {
  constexpr int N = Values::rows;
  if constexpr (is_small_and_sparse<T>(Values::pattern) || column_width<N, T> == 1 || assumes_finite) {
    auto row_sums = Column<N, T>::zero();
    for_lower<N>([&](int i, int j) KALMAN_LAMBDA { row_sums[i] += C.is_zero(i, j) ? -T{0} : C(i, j); });
    return is_finite(row_sums);
  } else {
    constexpr int width = column_width<N, T>;
    auto columns = columns_of<T>(C);
    auto sums = Column<N, T, width>::zero();
    for_entries<Column<N, T, width>::count, N>([&](int p, int j) KALMAN_LAMBDA {
      if ((p + 1) * width > j) sums.packs[p] += columns[j].packs[p];
    });
    return is_finite(sums);
  }
}

template <class T, class Values>
KALMAN_INLINE bool is_exactly_symmetric(const Values& C) {
  bool symmetric = true;
  for_lower<Values::rows>([&](int i, int j) KALMAN_LAMBDA {
    if (i == j || (C.is_zero(i, j) && C.is_zero(j, i))) return;
    if (!symmetric || differ(T{C(i, j)}, T{C(j, i)})) [[unlikely]]
      symmetric = false;
  });
  return symmetric;
}

/// The cheap test, made in every step: finite, symmetric, true to its pattern, and no negative variance.
template <class T, class Values>
KALMAN_INLINE void check_entries(const Values& C, Faults faults, Checks<T>& checks) {
  constexpr int N = Values::rows;
  checks.require(is_finite_below<T>(C), faults.non_finite);
  check_pattern(C, faults.non_finite, checks);
  if (!is_above(noise_variances<T>(C), 0)) [[unlikely]]
    checks.require(minimum(diagonal_of<N, T>(C)) >= T{0}, faults.indefinite);
  if (!is_exactly_symmetric<T>(C)) [[unlikely]] {
    if constexpr (is_small_and_sparse<T>(Values::pattern)) {
      // Passing the matrix itself would keep it in memory at all times.
      T copy[std::size_t{N * N}];
      for_entries<N, N>([&](int i, int j) KALMAN_LAMBDA { store(copy[i + N * j], T{C(i, j)}); });
      checks.require(check_symmetry(copy, N, faults));
    } else {
      checks.require(check_symmetry(C.values.data(), N, faults));
    }
  }
}

/// Factors a covariance, and refuses one that is indefinite.
template <int N, class T>
KALMAN_INLINE Ldl<N, T> check_definiteness(const Symmetric<N, T>& C, Faults faults, auto& checks) {
  Ldl<N, T> factors{C};
  if (any(!factors.definite())) [[unlikely]]
    checks.require(is_semidefinite(C), faults.indefinite);
  return factors;
}

/// The full test, made where a filter is given a covariance.
template <int N, class Scalar>
KALMAN_COLD Status check_covariance(const Matrix<N, N, Scalar>& C, Faults faults) {
  if (const Status status = check_symmetry(C.data(), N, faults); status != Status::ok) return status;
  return is_semidefinite(lower_triangle<N, Scalar>(C)) ? Status::ok : faults.indefinite;
}

}  // namespace kalman::inline KALMAN_ABI::detail
