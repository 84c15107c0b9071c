#pragma once

#include <kalman/linalg/column.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A symmetric matrix. Only its lower triangle exists, so it is exactly symmetric at all times.
template <int N, class T>
struct Symmetric {
  T entries[std::size_t{N * (N + 1) / 2}];

  Symmetric() = default;
  KALMAN_COPY_BY_ENTRY(Symmetric, entries)

  /// Entry (i, j) is `entry(i, j)`, which is asked for i ≥ j only.
  template <class Function>
  KALMAN_INLINE static Symmetric generate(const Function& entry) {
    Symmetric result;
    for_entries<N, N, true>([&](int i, int j) KALMAN_LAMBDA { result(i, j) = entry(i, j); });
    return result;
  }

  KALMAN_INLINE T& operator()(int i, int j) {
    return entries[i >= j ? i + j * (2 * N - 1 - j) / 2 : j + i * (2 * N - 1 - i) / 2];
  }
  KALMAN_INLINE const T& operator()(int i, int j) const {
    return entries[i >= j ? i + j * (2 * N - 1 - j) / 2 : j + i * (2 * N - 1 - i) / 2];
  }

  KALMAN_INLINE const T& coeff(int i, int j) const { return (*this)(i, j); }

  /// Column j.
  KALMAN_INLINE Column<N, T> operator[](int j) const {
    Column<N, T> column;
    KALMAN_UNROLL
    for (int i = 0; i < N; ++i) column[i] = (*this)(i, j);
    return column;
  }

  [[nodiscard]] KALMAN_INLINE Column<N, T> diagonal() const { return diagonal_of<N, T>(*this); }

  /// Subtracts a bᵀ, which must be symmetric but for rounding.
  KALMAN_INLINE void subtract_outer(const Column<N, T>& a, const Column<N, T>& b) {
    for_entries<N, N, true>([&](int i, int j) KALMAN_LAMBDA { (*this)(i, j) -= a[i] * b[j]; });
  }
};

template <int N, class T>
KALMAN_INLINE Column<N, T> variances_of(const Symmetric<N, T>& P) {
  return P.diagonal();
}

/// The lower triangle of anything that has entries (i, j).
template <int N, class T>
KALMAN_INLINE Symmetric<N, T> lower_triangle(const auto& matrix) {
  return Symmetric<N, T>::generate(matrix);
}

/// Copies the lower triangle of an N×N matrix into an estimate, number by number.
template <int N>
KALMAN_INLINE void store_lower(auto& place, const auto& P) {
  for_entries<N, N, true>([&](int i, int j) KALMAN_LAMBDA { store(place(i, j), P(i, j)); });
}

/// The matrix in one SIMD lane of S.
template <int N, class T>
Symmetric<N, Element<T>> lane_of(Symmetric<N, T>& S, int lane) {
  Symmetric<N, Element<T>> result;
  for (int k = 0; k < N * (N + 1) / 2; ++k) result.entries[k] = in_lane(S.entries[k], lane);
  return result;
}

template <int N, class T>
void set_lane(Symmetric<N, T>& S, int lane, const Symmetric<N, Element<T>>& values) {
  for (int k = 0; k < N * (N + 1) / 2; ++k) in_lane(S.entries[k], lane) = values.entries[k];
}

template <int N>
void flush_lower(auto& P) {
  for (int j = 0; j < N; ++j) {
    for (int i = j; i < N; ++i) flush_denormal(P(i, j));
  }
}

template <int N, class Scalar>
KALMAN_INLINE Matrix<N, N, Scalar> to_matrix(const Symmetric<N, Scalar>& P) {
  return tabulate<N, N, Scalar>(P);
}

}  // namespace kalman::inline KALMAN_ABI::detail
