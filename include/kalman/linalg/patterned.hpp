#pragma once

/// A model's matrices together with what is known of them at compile time.

#include <kalman/core/pattern.hpp>
#include <kalman/core/status.hpp>
#include <kalman/linalg/column.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// `Values` is an Eigen matrix, a reference to one, or anything else with `coeff(i, j)`.
template <int Rows, int Cols, Pattern<Rows, Cols> Known, class Values>
struct Patterned {
  static constexpr int rows = Rows;
  static constexpr int cols = Cols;
  static constexpr Pattern<Rows, Cols> pattern = Known;
  static constexpr bool is_full = Known == Pattern<Rows, Cols>::full();

  Values values;

  KALMAN_INLINE auto operator()(int i, int j) const { return values.coeff(i, j); }
  KALMAN_INLINE static bool is_zero(int i, int j) { return !has(pattern.nonzeros_[i], j); }
  KALMAN_INLINE static bool is_one(int i, int j) { return has(pattern.ones_[i], j); }
};

/// A matrix of which nothing is known.
template <class Values>
KALMAN_INLINE auto dense(const Values& values) {
  return Patterned<rows_of<Values>, cols_of<Values>, Pattern<rows_of<Values>, cols_of<Values>>::full(), Values>{values};
}

/// The same without a copy, for a matrix that outlives it.
template <int Rows, int Cols, class T>
KALMAN_INLINE auto view(const Matrix<Rows, Cols, T>& values) {
  return Patterned<Rows, Cols, Pattern<Rows, Cols>::full(), const Matrix<Rows, Cols, T>&>{values};
}

template <int N, class T>
struct DiagonalEntries {
  Column<N, T> diagonal;

  [[nodiscard]] KALMAN_INLINE T coeff(int i, int j) const { return i == j ? diagonal[i] : T{0}; }
};

/// A matrix of which only the diagonal is stored.
template <int N, class T>
using Diagonal = Patterned<N, N, Pattern<N>::diagonal(), DiagonalEntries<N, T>>;

template <int N, class T>
KALMAN_INLINE Diagonal<N, T> diagonal(const Column<N, T>& entries) {
  return {{entries}};
}

template <int Rows, int Cols, Pattern<Rows, Cols> Known, class Values>
KALMAN_INLINE auto to_matrix(const Patterned<Rows, Cols, Known, Values>& A) {
  return tabulate<Rows, Cols, decltype(A(0, 0))>(A);
}

/// Refuses values that lack the declared zeros and ones. For a model that the compiler can see, this costs nothing.
template <class Values>
KALMAN_INLINE void check_pattern(const Values& A, Status non_finite, auto& checks) {
  if constexpr (!Values::is_full) {
    bool obeys = true;
    bool differs = false;
    for_entries<Values::rows, Values::cols>([&](int i, int j) KALMAN_LAMBDA {
      if (!A.is_zero(i, j) && !A.is_one(i, j)) return;
      const decltype(A(i, j)) known = A.is_one(i, j);
      if (usually(A(i, j) >= known && A(i, j) <= known)) return;
      obeys = false;
      differs |= A(i, j) < known || A(i, j) > known;
    });
    if (rarely(!obeys)) checks.require(false, differs ? Status::pattern_mismatch : non_finite);
  }
}

/// Whether a product should skip the pattern's zeros. That pays where a row has few nonzeros and, if the dense product
/// could use SIMD registers, where at least half of all entries are zeros.
template <class T, int Rows, int Cols>
consteval bool is_sparse(const Pattern<Rows, Cols>& pattern) {
  int nonzeros = 0;
  for (const Bits row : pattern.nonzeros_) nonzeros += std::popcount(row);
  return nonzeros <= 4 * Rows && (2 * nonzeros <= Rows * Cols || Cols <= 2 || register_width<T> == 1);
}

/// Whether it is also small enough to give each nonzero an instruction of its own.
template <class T, int Rows, int Cols>
consteval bool is_small_and_sparse(const Pattern<Rows, Cols>& pattern) {
  return Rows <= max_unrolled && Cols <= max_unrolled && is_sparse<T>(pattern);
}

/// Whether each row is a single 1.
template <int Rows, int Cols>
consteval bool reads_single_states(const Pattern<Rows, Cols>& pattern) {
  for (int i = 0; i < Rows; ++i) {
    if (!std::has_single_bit(pattern.nonzeros_[i]) || pattern.ones_[i] == 0) return false;
  }
  return true;
}

template <int N>
consteval bool is_diagonal(const Pattern<N>& pattern) {
  for (int i = 0; i < N; ++i) {
    if ((pattern.nonzeros_[i] & ~one_bit(i)) != 0) return false;
  }
  return true;
}

template <class T, int Width = 1, class Values>
KALMAN_INLINE Column<Values::cols, T, Width> row_of(const Values& A, int i) {
  return Column<Values::cols, T, Width>::generate([&](int j) KALMAN_LAMBDA { return A(i, j); });
}

}  // namespace kalman::inline KALMAN_ABI::detail
