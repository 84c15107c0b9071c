#pragma once

/// The tests that a matrix must pass to be a covariance.

#include <kalman/linalg/checks.hpp>
#include <kalman/linalg/ldl.hpp>
#include <kalman/linalg/nonzeros.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The statuses that name a fault in one particular covariance.
struct alignas(4) Faults {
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

/// Cᵢⱼ and Cⱼᵢ may differ by this share of σᵢ σⱼ. Their rounding is that of the terms they were made of, as in G Qc Gᵀ,
/// and those may be far larger than the result. A triangle that was left out differs by far more.
template <class T>
inline constexpr T asymmetry_limit = half_precision<T>;

template <class Scalar, class Value>
bool all_finite(const Value& value) {
  const auto matrix = evaluated<Scalar>(value);
  for (int i = 0; i < matrix.size(); ++i) {
    if (!is_finite(matrix.coeff(i))) return false;
  }
  return true;
}

/// Tests that an n×n matrix is finite, symmetric but for rounding, and has no negative variance. All sizes share it.
template <class T>
KALMAN_COLD KALMAN_PURE Status examine_entries(const T* C, int n, Faults faults) {
  for (int k = 0; k < n * n; ++k) {
    if (!is_finite(C[k])) return faults.non_finite;
  }
  bool negative = false;
  for (int j = 0; j < n; ++j) {
    negative |= C[j + n * j] < 0;
    for (int i = 0; i < j; ++i) {
      if (!differ(C[i + n * j], C[j + n * i])) continue;
      // Both sides are squared, in a way that does not leave the range of T.
      const T gap = magnitude(C[i + n * j] - C[j + n * i]) / asymmetry_limit<T>;
      if (gap / (magnitude(C[i + n * i]) + underflow<T>)*gap > magnitude(C[j + n * j]) + underflow<T>)
        return faults.asymmetric;
    }
  }
  return negative ? faults.indefinite : Status::ok;
}

/// Whether the lower triangle is finite. One test serves for all of it, because a NaN or an infinity spoils a sum.
template <class T, class Values>
KALMAN_INLINE bool is_finite_below(const Values& C) {
  constexpr int N = Values::rows;
  constexpr int width =
      is_small_and_sparse<T>(Values::pattern) || IsTriangle<Values> || assumes_finite ? 1 : column_width<N, T>;
  auto sums = Column<N, T, width>::zero();
  if constexpr (width == 1) {
    for_lower<N>([&](int i, int j) KALMAN_LAMBDA { sums[i] += C.is_zero(i, j) ? -T{0} : C(i, j); });
  } else {
    auto columns = columns_of<T>(C);
    for_entries<Column<N, T, width>::count, N>([&](int p, int j) KALMAN_LAMBDA {
      if ((p + 1) * width > j) sums.packs[p] += columns[j].packs[p];
    });
  }
  return is_finite(sums);
}

/// The quick test below, on the nonzeros alone.
template <class T, class Values>
KALMAN_INLINE bool has_plain_nonzeros(const Values& C) {
  const auto variances = diagonal_of<Values::rows, T>(C);
  bool plain = is_finite(variances) && minimum(variances) >= 0;
  for_bits(coupled_states(C), [&](int j) KALMAN_LAMBDA {
    for_bits(nonzeros_in_row(C, j),
             [&](int i) KALMAN_LAMBDA { plain &= is_finite(C(j, i)) && !differ(C(i, j), C(j, i)); });
  });
  return plain;
}

/// A quick test that most valid matrices pass, and none that `examine_entries` refuses.
template <class T, class Values>
KALMAN_INLINE bool has_plain_entries(const Values& C) {
  constexpr int N = Values::rows;
  if constexpr (KnowsNonzeros<Values>) {
    if (has_few_nonzeros(C)) return has_plain_nonzeros<T>(C);
  }
  // A predict makes the first of these two tests anyway.
  if (rarely(!has_positive_diagonal<T>(C)) && minimum(diagonal_of<N, T>(C)) < 0) return false;
  if constexpr (is_checked_in_columns<T, Values> && N > 6 && !assumes_finite) {
    // In each row, the gaps to the transpose must add up to little beside the variance. A NaN or an infinity spoils
    // that.
    const auto& columns = columns_of<T>(C);
    constexpr int width = column_width<N, T>;
    auto excess = variances_of(columns) * -asymmetry_limit<T>;
    for_entries<excess.count, excess.count, false, unrolled_blocks<N, width>>([&](int p, int q) KALMAN_LAMBDA {
      auto rows = transposed_block(columns, p, q);
      loop<width>(0, N - p * width, [&](int k) KALMAN_LAMBDA {
        excess.packs[q] += magnitude(columns[p * width + k].packs[q] - rows[k]);
      });
    });
    return is_at_most(excess, 0);
  } else {
    bool symmetric = true;
    for_lower<N>([&](int i, int j) KALMAN_LAMBDA {
      if (i == j || (C.is_zero(i, j) && C.is_zero(j, i))) return;
      if (rarely(!symmetric || differ(T{C(i, j)}, T{C(j, i)}))) symmetric = false;
    });
    return symmetric && is_finite_below<T>(C);
  }
}

/// The cheap test, made in every step: true to its pattern, finite, symmetric, and no negative variance.
template <class T, class Values>
KALMAN_INLINE void check_entries(const Values& C, Faults faults, Checks<T>& checks) {
  constexpr int N = Values::rows;
  check_pattern(C, faults.non_finite, checks);
  if (usually(has_plain_entries<T>(C))) return;
  if constexpr (is_small_and_sparse<T>(Values::pattern) || !requires { C.values.data(); }) {
    // Passing a small matrix itself would keep it in memory at all times.
    T copy[std::size_t{N * N}];
    for_entries<N, N>([&](int i, int j) KALMAN_LAMBDA { store(copy[i + N * j], T{C(i, j)}); });
    checks.require(examine_entries(copy, N, faults));
  } else {
    checks.require(examine_entries(C.values.data(), N, faults));
  }
}

/// The whole test of a diagonal covariance.
template <int N, class T>
KALMAN_INLINE Status check_variances(const Column<N, T>& variances, Faults faults) {
  if (rarely(!is_finite(variances))) return faults.non_finite;
  return rarely(minimum(variances) < 0) ? faults.indefinite : Status::ok;
}

template <int N, class T>
KALMAN_INLINE void check_entries(const Diagonal<N, T>& C, Faults faults, Checks<T>& checks) {
  checks.require(check_variances(C.values.diagonal, faults));
}

/// Factors a covariance, and refuses one that is indefinite.
template <int N, class T>
KALMAN_INLINE Ldl<N, T> check_definiteness(const Symmetric<N, T>& C, Faults faults, auto& checks) {
  Ldl<N, T> factors{C};
  checks.require(factors.semidefinite(), faults.indefinite);
  return factors;
}

/// The full test, made where a filter is given a covariance.
template <int N, class Scalar>
KALMAN_COLD Status check_covariance(const Matrix<N, N, Scalar>& C, Faults faults) {
  if (const Status status = examine_entries(C.data(), N, faults); status != Status::ok) return status;
  return is_semidefinite(lower_triangle<N, Scalar>(C)) ? Status::ok : faults.indefinite;
}

/// The same for a matrix with a pattern, to which it is true. A diagonal one needs no factorization.
template <int N, Pattern<N, N> Known, class Values>
KALMAN_INLINE Status check_covariance(const Patterned<N, N, Known, Values>& C, Faults faults) {
  if constexpr (is_diagonal(Known)) {
    return check_variances(diagonal_of<N, decltype(C(0, 0))>(C), faults);
  } else {
    return check_covariance<N>(to_matrix(C), faults);
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
