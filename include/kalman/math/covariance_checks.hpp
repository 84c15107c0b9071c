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

/// A copy of a matrix for a call that is seldom made. Passing the matrix itself would keep it in memory at all times.
template <int N, class T>
struct Square {
  Column<N, T> columns[std::size_t{N}];

  KALMAN_INLINE explicit Square(const auto& C) {
    for_entries<N, N>([&](int i, int j) KALMAN_INLINE_LAMBDA { store(columns[j][i], T{C(i, j)}); });
  }
  const Column<N, T>& operator[](int j) const { return columns[j]; }
};

/// The test of the entries: that they are finite, and symmetric but for rounding.
template <int N, class T>
[[gnu::noinline]] Verdict<T> check_symmetry(const Square<N, T>& C, Faults faults) {
  Verdict<T> verdict;
  Column<N, T> sigmas;
  for (int j = 0; j < N; ++j) {
    verdict.require(is_finite(C[j]), faults.non_finite);
    sigmas[j] = root(magnitude(C[j][j]));
  }
  for (int j = 0; j < N; ++j) {
    for (int i = j + 1; i < N; ++i) {
      verdict.require(magnitude(C[j][i] - C[i][j]) <= rounding<N, T> * sigmas[i] * sigmas[j], faults.asymmetric);
    }
  }
  return verdict;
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
    verdict.require(check_symmetry<N, T>(Square<N, T>{C}, faults));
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
  Verdict<Scalar> verdict = check_symmetry(Square<N, Scalar>{C}, faults);
  verdict.require(is_semidefinite(lower_triangle<N, Scalar>(C)), faults.indefinite);
  return verdict.status();
}

}  // namespace kalman::detail
