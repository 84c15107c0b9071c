#pragma once

/// A model's matrices together with what is known of them at compile time.

#include <kalman/core/pattern.hpp>
#include <kalman/core/status.hpp>
#include <kalman/math/column.hpp>

namespace kalman::detail {

/// `Values` is an Eigen matrix or a reference to one.
template <int Rows, int Cols, Pattern<Rows, Cols> Known, class Values>
struct Patterned {
  static constexpr int rows = Rows;
  static constexpr int cols = Cols;
  static constexpr Pattern<Rows, Cols> pattern = Known;

  Values values;

  KALMAN_INLINE auto operator()(int i, int j) const { return values.coeff(i, j); }
  KALMAN_INLINE static bool is_zero(int i, int j) { return !has(pattern.nonzeros_[i], j); }
  KALMAN_INLINE static bool is_one(int i, int j) { return has(pattern.ones_[i], j); }
};

/// What `source()` returns, with a pattern. A matrix is neither copied nor moved.
template <auto Known, class Scalar, class Source>
KALMAN_INLINE auto with_pattern(const Source& source) {
  using Value = decltype(source());
  using Plain = Matrix<rows_of<Value>, cols_of<Value>, Scalar>;
  if constexpr (std::same_as<std::remove_cvref_t<Value>, Plain>) {
    return Patterned<rows_of<Value>, cols_of<Value>, Known, Value>{source()};
  } else {
    return Patterned<rows_of<Value>, cols_of<Value>, Known, Plain>{evaluated<Scalar>(source())};
  }
}

/// A matrix of which nothing is known.
template <class Values>
KALMAN_INLINE auto dense(const Values& values) {
  return Patterned<rows_of<Values>, cols_of<Values>, Pattern<rows_of<Values>, cols_of<Values>>::full(), Values>{values};
}

/// Refuses values that lack the declared zeros and ones. For a model that the compiler can see, this costs nothing.
template <class Values>
KALMAN_INLINE void check_pattern(const Values& A, Status non_finite, auto& verdict) {
  if constexpr (Values::pattern != Pattern<Values::rows, Values::cols>::full()) {
    bool obeys = true;
    bool differs = false;
    for_entries<Values::rows, Values::cols>([&](int i, int j) KALMAN_INLINE_LAMBDA {
      if (!A.is_zero(i, j) && !A.is_one(i, j)) return;
      const decltype(A(i, j)) known = A.is_one(i, j);
      obeys &= A(i, j) >= known && A(i, j) <= known;
      differs |= A(i, j) < known || A(i, j) > known;
    });
    if (!obeys) [[unlikely]]
      verdict.require(false, differs ? Status::pattern_mismatch : non_finite);
  }
}

/// Whether working entry by entry on the nonzeros beats SIMD on whole columns.
template <int Rows, int Cols>
consteval bool is_sparse(const Pattern<Rows, Cols>& pattern) {
  int nonzeros = 0;
  for (const Bits row : pattern.nonzeros_) nonzeros += std::popcount(row);
  return Rows <= max_unrolled && Cols <= max_unrolled && nonzeros <= 4 * Rows;
}

/// A row whose zeros and ones are in its type.
template <int N, class T, Bits Nonzeros, Bits Ones>
struct SparseRow : Column<N, T> {
  KALMAN_INLINE friend Column<N, T> operator*(const SparseRow& a, const T& factor) {
    return Column<N, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return has(Nonzeros, i) ? a[i] * factor : -T{0}; });
  }
};

/// Row `Index` of a matrix with that pattern.
template <auto Known, int Index, int N, class T>
KALMAN_INLINE auto sparse_row(const Column<N, T>& values) {
  constexpr Bits nonzeros = Known.nonzeros_[Index];
  constexpr Bits ones = Known.ones_[Index];
  SparseRow<N, T, nonzeros, ones> row;
  loop<N>(0, N, [&](int i) KALMAN_INLINE_LAMBDA {
    row[i] = has(ones, i) ? T{1} : has(nonzeros, i) ? values[i] : T{0};
  });
  return row;
}

template <class T, int Width = 1, class Values>
KALMAN_INLINE Column<Values::cols, T, Width> row_of(const Values& A, int i) {
  return Column<Values::cols, T, Width>::generate([&](int j) KALMAN_INLINE_LAMBDA { return A(i, j); });
}

template <class T, int Width = 1, class Values>
KALMAN_INLINE Column<Values::rows, T, Width> column_of(const Values& A, int j) {
  return Column<Values::rows, T, Width>::generate([&](int i) KALMAN_INLINE_LAMBDA { return A(i, j); });
}

}  // namespace kalman::detail
