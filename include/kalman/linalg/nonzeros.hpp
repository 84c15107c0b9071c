#pragma once

/// Finds the zeros of a large matrix at run time, where no pattern declares them.

#include <kalman/linalg/columns.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// With fewer columns than this, a dense product takes no longer than the search for zeros.
inline constexpr int least_searched = 12;

/// A bit for each lane that is not 0. NaN counts.
template <class Pack>
KALMAN_INLINE Bits nonzero_lanes(const Pack& numbers) {
  if constexpr (std::floating_point<Pack>) {
    return numbers != 0 || (assumes_finite && !is_finite(numbers)) ? 1 : 0;
  } else if constexpr (assumes_finite) {
    return (!(magnitude(numbers) <= Pack{0}) || !is_finite(numbers)).bits;
  } else {
    return (!(magnitude(numbers) <= Pack{0})).bits;
  }
}

template <int Rows>
struct Nonzeros {
  /// It is set only if they are few, and not all on the diagonal.
  Bits in_row[std::size_t{Rows}];
  /// Whether there are so few that skipping the rest pays.
  bool are_few;
  bool are_on_diagonal;
};

/// The rows in which column j is not 0.
template <class T>
KALMAN_INLINE Bits nonzeros_in_column(const auto& A, int j) {
  const auto column = column_of<T>(A, j);
  Bits set = 0;
  KALMAN_UNROLL
  for (int p = 0; p < column.count; ++p) set |= nonzero_lanes(column.packs[p]) << (p * column.width);
  return set;
}

/// Whether a square matrix is 0 off its diagonal, as most noises are. In memory, that leaves runs of N zeros.
template <class T, class Values>
KALMAN_INLINE bool has_runs_of_zeros([[maybe_unused]] const Values& A) {
  constexpr int N = Values::rows;
  using Run = Column<N, T, column_width<N, T>>;
  if constexpr (N == Values::cols && Run::width > 1 && requires { A.values.data(); }) {
    const T* const numbers = A.values.data();
    // The numbers are all 0 if none has any bit set but its sign.
    using Integer = SameSizeInteger<T>;
    using Integers = typename Register<Integer, Run::width>::Raw;
    const auto bits_in_run = [&](int j) KALMAN_LAMBDA {
      const Run run = Run::load(numbers + j * (N + 1) + 1, 1, 1);
      Integers bits{};
      loop<Run::count>(0, Run::count,
                       [&](int p) KALMAN_LAMBDA { bits = bits | std::bit_cast<Integers>(run.packs[p]); });
      return bits;
    };
    const auto are_zeros = [](Integers bits) KALMAN_LAMBDA {
      Integer in_any_lane = 0;
      for (int lane = 0; lane < Run::width; ++lane) in_any_lane |= bits[lane];
      return (in_any_lane & std::numeric_limits<Integer>::max()) == 0;
    };
    Integers bits = bits_in_run(0);
    if (!are_zeros(bits)) return false;
    for (int j = 1; j + 1 < N; ++j) bits = bits | bits_in_run(j);
    return are_zeros(bits);
  }
  return false;
}

/// Few nonzeros are at most a third of all entries. The search ends as soon as it has seen more, and a dense matrix
/// gives itself away by its first and last columns.
template <class T, class Values>
KALMAN_INLINE Nonzeros<Values::rows> find_nonzeros(const Values& A) {
  constexpr int rows = Values::rows;
  constexpr int cols = Values::cols;
  Nonzeros<rows> found;
  found.are_on_diagonal = has_runs_of_zeros<T>(A);
  found.are_few = found.are_on_diagonal || rows == 1 ||
                  (nonzeros_in_column<T>(A, 0) & nonzeros_in_column<T>(A, cols - 1)) != first_bits(rows);
  if (found.are_on_diagonal || !found.are_few) return found;

  std::fill_n(found.in_row, rows, Bits{0});
  for (int j = 0, count = 0; j < cols && found.are_few; ++j) {
    for_bits(nonzeros_in_column<T>(A, j), [&](int i) KALMAN_LAMBDA {
      found.in_row[i] |= one_bit(j);
      ++count;
    });
    found.are_few = 3 * count <= rows * cols;
  }
  return found;
}

/// A `Patterned` matrix with its nonzeros. `Found` may be a reference to those of an earlier search.
template <class Matrix, class T, class Found = Nonzeros<Matrix::rows>>
struct Searched : Matrix {
  Found nonzeros = find_nonzeros<T, Matrix>(*this);
};

/// Whether a matrix with this pattern is searched.
template <class T, int Rows, int Cols>
consteval bool is_worth_searching(const Pattern<Rows, Cols>& pattern) {
  return Cols >= least_searched && !is_sparse<T>(pattern);
}

/// A matrix whose nonzeros were found at run time, by a search or by differentiation.
template <class Matrix>
concept KnowsNonzeros = requires(Matrix A) { A.nonzeros; } || requires(Matrix A) { A.values.nonzeros; };

/// The columns in which row i may be other than 0.
template <class Matrix>
KALMAN_INLINE Bits nonzeros_in_row(const Matrix& A, int i) {
  if constexpr (requires { A.nonzeros; }) {
    if (A.nonzeros.are_on_diagonal) return one_bit(i);
    return A.nonzeros.are_few ? A.nonzeros.in_row[i] : Matrix::pattern.nonzeros_[i];
  } else if constexpr (KnowsNonzeros<Matrix>) {
    return A.values.nonzeros[i];
  } else {
    return Matrix::pattern.nonzeros_[i];
  }
}

/// One of those entries.
KALMAN_INLINE auto nonzero_entry(const auto& A, int i, int j) {
  if constexpr (requires { A.values.nonzero(i, j); }) {
    return A.values.nonzero(i, j);
  } else {
    return A(i, j);
  }
}

KALMAN_INLINE bool has_few_nonzeros([[maybe_unused]] const auto& A) {
  if constexpr (requires { A.nonzeros; }) return A.nonzeros.are_few;
  return true;
}

/// The states that a square matrix may tie to others.
template <class Matrix>
KALMAN_INLINE Bits coupled_states(const Matrix& C) {
  if constexpr (requires { C.nonzeros; }) {
    if (C.nonzeros.are_on_diagonal) return 0;
  }
  Bits coupled = 0;
  for (int i = 0; i < Matrix::rows && !is_diagonal(Matrix::pattern); ++i) {
    if ((nonzeros_in_row(C, i) & ~one_bit(i)) != 0) coupled |= one_bit(i) | nonzeros_in_row(C, i);
  }
  return coupled;
}

/// Σ A(i, k) term(k) over the nonzeros of row i. The terms are numbers or columns.
KALMAN_INLINE auto row_sum(const auto& A, int i, const auto& term) {
  using Term = std::remove_cvref_t<decltype(term(0))>;
  const Bits nonzeros = nonzeros_in_row(A, i);
  if (rarely(nonzeros == 0)) return Term{};
  const int first = std::countr_zero(nonzeros);
  Term total = term(first) * nonzero_entry(A, i, first);
  for_bits(nonzeros & (nonzeros - 1), [&](int k) KALMAN_LAMBDA { total += term(k) * nonzero_entry(A, i, k); });
  return total;
}

}  // namespace kalman::inline KALMAN_ABI::detail
