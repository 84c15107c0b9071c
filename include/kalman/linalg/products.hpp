#pragma once

/// The products that the equations name. Each chooses from the pattern of the model's matrix whether to skip zeros,
/// and whether to work on single numbers or on SIMD columns. P is a `Symmetric` or a `WideSymmetric`.

#include <kalman/linalg/sparse.hpp>
#include <kalman/linalg/wide_symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Whether work on P goes number by number through its lower triangle. Whole columns do twice the arithmetic, which
/// pays for a sparse model only in wide registers that are well filled.
template <class T, int Rows, int Cols>
consteval bool works_on_triangle(const Pattern<Rows, Cols>& pattern) {
  constexpr int width = column_width<Cols, T>;
  return is_small_and_sparse<T>(pattern) && (width < 4 || Cols < (width < 8 ? 8 : 6));
}

/// A x
template <int Rows, int Cols, Pattern<Rows, Cols> Known, class Values, class T, int Width>
KALMAN_INLINE Column<Rows, T> operator*(const Patterned<Rows, Cols, Known, Values>& A,
                                        const Column<Cols, T, Width>& x) {
  Column<Rows, T> result;
  if constexpr (is_sparse<T>(Known)) {
    combine_by_rows<T>(result, A, x);
  } else {
    result = repacked<1>(columns_of<T>(A) * x);
  }
  return result;
}

template <class Values, class Found, int Cols, class T, int Width>
KALMAN_INLINE Column<Values::rows, T> operator*(const Searched<Values, T, Found>& A, const Column<Cols, T, Width>& x) {
  Column<Values::rows, T> result;
  if (!has_few_nonzeros(A)) return static_cast<const Values&>(A) * x;
  combine_by_rows<T>(result, A, x);
  return result;
}

/// Σₖ hₖ² Pₖₖ. Rounding changes hᵀ P h by about ε times this. Each term is hₖ (hₖ Pₖₖ), because the square alone may
/// underflow.
template <class Row, int N, class T, int Width>
KALMAN_INLINE T term_size(const Row& h, const Column<N, T, Width>& variances) {
  return dot(h, product(h, repacked<Row::width>(variances)));
}

/// The same for each row of A.
template <class Values, class T>
KALMAN_INLINE Column<Values::rows, T> term_sizes(const Values& A, const Column<Values::cols, T>& variances) {
  constexpr int cols = Values::cols;
  Column<Values::rows, T> sizes;
  if constexpr (KnowsNonzeros<Values> || (is_sparse<T>(Values::pattern) && cols > max_unrolled)) {
    if (has_few_nonzeros(A)) {
      for (int i = 0; i < Values::rows; ++i)
        sizes[i] = row_sum(A, i, [&](int k) KALMAN_LAMBDA { return variances[k] * nonzero_entry(A, i, k); });
      return sizes;
    }
  }
  if constexpr (is_small_and_sparse<T>(Values::pattern)) {
    static_loop(each_below<Values::rows>, [&](auto i) KALMAN_LAMBDA {
      sizes[i] = term_size(sparse_row<Values::pattern, i>(row_of<T>(A, i)), variances);
    });
  } else {
    const auto& columns = columns_of<T>(A);
    // Even and odd terms are summed apart, so that the processor can overlap them.
    using Wide = std::remove_cvref_t<decltype(columns[0])>;
    Wide sums[]{Wide::zero(), Wide::zero()};
    loop<cols>(0, cols, [&](int k) KALMAN_LAMBDA { sums[k % 2] += product(columns[k], columns[k] * variances[k]); });
    sizes = repacked<1>(sums[0] + sums[1]);
  }
  return sizes;
}

/// B Aᵀ, for the columns of B. These are sums of whole columns, so B may be any `Columns`, or a `Symmetric`.
template <int Rows, class T, int Width, class Values>
KALMAN_INLINE Columns<Rows, Values::rows, T, Width> sparse_times_transposed(const auto& B, const Values& A) {
  Columns<Rows, Values::rows, T, Width> result;
  combine_by_rows<T>(result, A, B);
  return result;
}

/// A B, where that is symmetric.
template <class T, class Values>
KALMAN_INLINE Symmetric<Values::rows, T> sparse_product(const Values& A, const auto& B) {
  Columns<Values::rows, Values::rows, T, 1> result;
  KALMAN_UNROLL
  for (int j = 0; j < Values::rows; ++j) combine_by_rows<T>(result[j], A, B[j]);
  return lower_triangle<Values::rows, T>(result);
}

/// P Hᵀ
template <class T, class Values>
KALMAN_INLINE auto times_transposed(const auto& P, const Values& H) {
  constexpr int N = Values::cols;
  if constexpr (works_on_triangle<T>(Values::pattern)) {
    return sparse_times_transposed<N, T, 1>(load_lower<N, T>(P), H);
  } else {
    Columns<N, N, T> spare;
    if constexpr (is_sparse<T>(Values::pattern)) {
      return sparse_times_transposed<N, T, column_width<N, T>>(both_triangles(P, spare), H);
    } else {
      const auto& whole = both_triangles(P, spare);
      if constexpr (KnowsNonzeros<Values>) {
        if (has_few_nonzeros(H)) return sparse_times_transposed<N, T, column_width<N, T>>(whole, H);
      }
      return multiply_add<Values::rows, Sum{.transposed = true}>(Zeros{}, whole, H);
    }
  }
}

/// H C + R, where C = P Hᵀ makes it symmetric.
template <class Values, int N, int M, class T, int Width>
KALMAN_INLINE Symmetric<M, T> symmetric_product(const Values& H, Columns<N, M, T, Width>& C, const auto& R) {
  if constexpr (is_sparse<T>(Values::pattern)) {
    return sparse_product<T>(H, C) + R;
  } else {
    keep_in_memory(C);
    if constexpr (KnowsNonzeros<Values>) {
      if (has_few_nonzeros(H)) {
        Symmetric<M, T> S;
        for_entries<M, M, true, 0>([&](int i, int j) KALMAN_LAMBDA {
          S(i, j) = row_sum(H, i, [&](int k) KALMAN_LAMBDA { return std::as_const(C)[j].at(k); }) + R(i, j);
        });
        return S;
      }
    }
    auto S = multiply_add<M, Sum{.symmetric = true}>(
        columns_of<T>(R), columns_of<T>(H), [&](int k, int j) KALMAN_LAMBDA { return std::as_const(C)[j].at(k); });
    if constexpr (column_width<M, T> > 2) keep_in_memory(S);
    return lower_triangle<M, T>(S);
  }
}

/// P + Q, for a symmetric Q.
template <int N, Pattern<N, N> Known, class Values, class T>
KALMAN_INLINE Symmetric<N, T> operator+(const Symmetric<N, T>& P, const Patterned<N, N, Known, Values>& Q) {
  return Symmetric<N, T>::generate([&](int i, int j)
                                       KALMAN_LAMBDA { return Q.is_zero(i, j) ? P(i, j) : P(i, j) + Q(i, j); });
}

/// A P, in columns. It reads only the lower triangle of P.
template <class T, class Values>
KALMAN_INLINE Columns<Values::rows, Values::cols, T> times_symmetric(const Values& A, const auto& P) {
  constexpr int N = Values::cols;
  if constexpr (is_unrolled_product<Values::rows, N, N, T>) {
    return multiply_add<N>(Zeros{}, columns_of<T>(A), P);
  } else if constexpr (is_sparse<T>(Values::pattern) && Values::rows == N) {
    return transposed(sparse_times_transposed<N, T, column_width<N, T>>(mirrored(P), A));
  } else {
    const auto whole = mirrored(P);
    return multiply_add<N>(Zeros{}, columns_of<T>(A), [&](int k, int j) KALMAN_LAMBDA { return whole[j].at(k); });
  }
}

/// A P Aᵀ + Q, as a `Symmetric` or as the lower triangle of `Columns`.
template <class T, class Values>
KALMAN_INLINE auto congruence_plus(const Values& A, const auto& P, const auto& Q) {
  constexpr int Rows = Values::rows;
  if constexpr (works_on_triangle<T>(Values::pattern)) {
    Symmetric<Values::cols, T> lower = load_lower<Values::cols, T>(P);
    auto PAt = sparse_times_transposed<Values::cols, T, 1>(lower, A);
    return sparse_product<T>(A, PAt) + Q;
  } else if constexpr (is_sparse<T>(Values::pattern)) {
    auto APAt = sparse_times_transposed<Rows, T, column_width<Rows, T>>(times_symmetric<T>(A, P), A);
    auto noise = columns_of<T>(Q);
    return Columns<Rows, Rows, T>::generate([&](int j) KALMAN_LAMBDA { return APAt[j] + noise[j]; });
  } else {
    return multiply_add<Rows, Sum{.symmetric = true, .transposed = true}>(columns_of<T>(Q), times_symmetric<T>(A, P),
                                                                          A);
  }
}

/// A model's noise that is symmetric by its storage.
template <int N, class T>
KALMAN_INLINE auto as_noise(const Symmetric<N, T>& C) {
  return Patterned<N, N, Pattern<N>::full(), Symmetric<N, T>>{lower_triangle<N, T>(C)};
}

template <class T>
struct ZeroEntries {
  KALMAN_INLINE static T coeff(int /*i*/, int /*j*/) { return T{0}; }
};

template <int N>
inline constexpr Pattern<N> empty_pattern{[](int, int) { return Entry::zero; }};

/// The noise of a map that has none.
template <int N, class T>
using NoNoise = Patterned<N, N, empty_pattern<N>, ZeroEntries<T>>;

/// A P Aᵀ
template <class Values, int N, class T>
KALMAN_INLINE Symmetric<Values::rows, T> congruence(const Values& A, const Symmetric<N, T>& P) {
  return lower_triangle<Values::rows, T>(congruence_plus<T>(A, P, NoNoise<Values::rows, T>{}));
}

/// P − a bᵀ, for an a and a b of M columns that make it symmetric.
template <int N, int M, class T, int Width>
KALMAN_INLINE auto minus_product(const auto& P, const Columns<N, M, T, Width>& a, const Columns<N, M, T, Width>& b) {
  if constexpr (Width == 1) {
    Symmetric<N, T> result = load_lower<N, T>(P);
    loop<M>(0, M, [&](int m) KALMAN_LAMBDA { result.subtract_outer(a[m], b[m]); });
    return result;
  } else {
    auto stored = Columns<N, M, T, Width>::generate([&](int m) KALMAN_LAMBDA { return b[m]; });
    keep_in_memory(stored);
    const auto transposed = [&](int m, int j) KALMAN_LAMBDA { return std::as_const(stored)[m].at(j); };
    if constexpr (requires { P.whole; }) {
      return multiply_add<N, Sum{.subtract = true, .symmetric = true}>(P.whole, a, transposed);
    } else {
      return multiply_add<N, Sum{.subtract = true, .symmetric = true}>(mirrored(P), a, transposed);
    }
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
