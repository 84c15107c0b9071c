#pragma once

/// The products that the equations name. Each has a sparse form, which skips the declared zeros and ones, and a
/// dense form, which works on SIMD columns.

#include <kalman/math/patterned.hpp>
#include <kalman/math/symmetric.hpp>

namespace kalman::detail {

/// Σ terms[k] weights[k] over the k in `Nonzeros`.
template <Bits Nonzeros, Bits Ones>
KALMAN_INLINE auto sparse_sum(const auto& terms, const auto& weights) {
  using Term = std::remove_cvref_t<decltype(terms[0])>;
  constexpr int k = static_cast<int>(std::bit_width(Nonzeros)) - 1;
  if constexpr (Nonzeros == 0) {
    return Term{};
  } else if constexpr (std::popcount(Nonzeros) >= 4) {
    // Two chains, which the processor can overlap.
    constexpr Bits last_two = bit(k) | std::bit_floor(Nonzeros ^ bit(k));
    return sparse_sum<Nonzeros ^ last_two, Ones>(terms, weights) + sparse_sum<last_two, Ones>(terms, weights);
  } else if constexpr (Nonzeros != bit(k)) {
    return sparse_sum<Nonzeros ^ bit(k), Ones>(terms, weights) + sparse_sum<bit(k), Ones>(terms, weights);
  } else if constexpr (has(Ones, k)) {
    return Term(terms[k]);
  } else {
    return Term(terms[k] * weights[k]);
  }
}

/// Σ terms[k] weights[k] over all k < N, in two chains that the processor can overlap.
template <int N, int Limit = max_unrolled>
KALMAN_INLINE auto dense_sum(const auto& terms, const auto& weights) {
  auto even = terms[0] * weights[0];
  if constexpr (N == 1) {
    return even;
  } else {
    auto odd = terms[1] * weights[1];
    loop<N / 2, Limit / 2>(1, N / 2, [&](int k) KALMAN_INLINE_LAMBDA {
      even = even + terms[2 * k] * weights[2 * k];
      odd = odd + terms[2 * k + 1] * weights[2 * k + 1];
    });
    if constexpr (N % 2 == 1) even = even + terms[N - 1] * weights[N - 1];
    return even + odd;
  }
}

/// hᵀ v
template <int N, class T, Bits Nonzeros, Bits Ones>
KALMAN_INLINE T dot(const SparseRow<N, T, Nonzeros, Ones>& h, const Column<N, T>& v) {
  return sparse_sum<Nonzeros, Ones>(v, h);
}

/// P h
template <int N, class T, Bits Nonzeros, Bits Ones>
KALMAN_INLINE Column<N, T> operator*(const Symmetric<N, T>& P, const SparseRow<N, T, Nonzeros, Ones>& h) {
  return sparse_sum<Nonzeros, Ones>(P, h);
}

template <int N, class T, int Width>
KALMAN_INLINE Column<N, T, Width> operator*(const Unpacked<N, T>& P, const Column<N, T, Width>& h) {
  return dense_sum<N>(P, h);
}

/// v / s. One reciprocal serves for most entries. Those that h reads get a true division, so that a gain that
/// should round to 1 is 1, however large the prior.
template <int N, class T, Bits Nonzeros, Bits Ones>
KALMAN_INLINE Column<N, T> quotient(const Column<N, T>& v, const T& s, const SparseRow<N, T, Nonzeros, Ones>& /*h*/) {
  const T reciprocal = T{1} / s;
  return Column<N, T>::generate(
      [&](int i) KALMAN_INLINE_LAMBDA { return N <= 2 || has(Nonzeros, i) ? v[i] / s : v[i] * reciprocal; });
}

template <int N, class T, int Width>
KALMAN_INLINE Column<N, T, Width> quotient(const Column<N, T, Width>& v, const T& s, const Column<N, T, Width>& /*h*/) {
  return v / s;
}

/// Subtracts w kᵀ from P, where w is the rounding error that an update left in P h.
KALMAN_INLINE void subtract_residual(auto& P, const auto& w, const auto& k, const auto& /*h*/) {
  P.subtract_outer(w, k);
}

/// If h reads a single state, only that state's column has cancelled down to the size of w kᵀ. Elsewhere the term is
/// no larger than the rounding of the entry's own update, so it is left out.
template <int N, class T, Bits Nonzeros, Bits Ones>
  requires(std::has_single_bit(Nonzeros))
KALMAN_INLINE void subtract_residual(Symmetric<N, T>& P, const Column<N, T>& w, const Column<N, T>& k,
                                     const SparseRow<N, T, Nonzeros, Ones>& /*h*/) {
  constexpr int j = std::countr_zero(Nonzeros);
  loop<N>(0, N, [&](int i) KALMAN_INLINE_LAMBDA { P(i, j) -= w[i] * k[j]; });
}

/// The columns of a dense matrix in SIMD registers.
template <int Rows, int Cols, class T>
struct WideColumns {
  Column<Rows, T, column_width<Rows, T>> columns[std::size_t{Cols}];

  KALMAN_INLINE explicit WideColumns(const auto& A) {
    loop<Cols, 8>(0, Cols, [&](int j) KALMAN_INLINE_LAMBDA { columns[j] = column_of<T, column_width<Rows, T>>(A, j); });
  }
};

/// A x
template <int Rows, int Cols, Pattern<Rows, Cols> Known, class Values, class T>
KALMAN_INLINE Column<Rows, T> operator*(const Patterned<Rows, Cols, Known, Values>& A, const Column<Cols, T>& x) {
  if constexpr (is_sparse(Known)) {
    Column<Rows, T> result;
    static_loop<Rows>([&](auto i) KALMAN_INLINE_LAMBDA { result[i] = dot(sparse_row<Known, i>(row_of<T>(A, i)), x); });
    return result;
  } else {
    return repacked<1>(dense_sum<Cols>(WideColumns<Rows, Cols, T>{A}.columns, x));
  }
}

/// Entry k of a row or a column, read in place.
template <class Function>
struct Slice {
  Function entry;
  KALMAN_INLINE auto operator[](int k) const { return entry(k); }
};
template <class Function>
Slice(Function) -> Slice<Function>;

/// A P Aᵀ
template <int Rows, int Cols, Pattern<Rows, Cols> Known, class Values, class T>
KALMAN_INLINE Symmetric<Rows, T> congruence(const Patterned<Rows, Cols, Known, Values>& A,
                                            const Symmetric<Cols, T>& P) {
  Symmetric<Rows, T> result;
  if constexpr (is_sparse(Known)) {
    static_loop<Rows>([&](auto j) KALMAN_INLINE_LAMBDA {
      const Column<Rows, T> column = A * (P * sparse_row<Known, j>(row_of<T>(A, j)));
      loop<Rows>(j, Rows, [&](int i) KALMAN_INLINE_LAMBDA { result(i, j) = column[i]; });
    });
  } else {
    const WideColumns<Rows, Cols, T> wide{A};
    Column<Rows, T, column_width<Rows, T>> AP[std::size_t{Cols}];
    loop<Cols, 8>(0, Cols, [&](int j) KALMAN_INLINE_LAMBDA {
      AP[j] = dense_sum<Cols>(wide.columns, Slice{[&](int k) KALMAN_INLINE_LAMBDA { return P(k, j); }});
    });
    Unpacked<Rows, T> APAt;
    loop<Rows, 8>(0, Rows, [&](int j) KALMAN_INLINE_LAMBDA {
      APAt.columns[j] = dense_sum<Cols>(AP, Slice{[&](int k) KALMAN_INLINE_LAMBDA { return A(j, k); }});
    });
    result = Symmetric<Rows, T>(APAt);
  }
  return result;
}

/// P + Q, for a symmetric Q.
template <int N, Pattern<N, N> Known, class Values, class T>
KALMAN_INLINE Symmetric<N, T> operator+(const Symmetric<N, T>& P, const Patterned<N, N, Known, Values>& Q) {
  return Symmetric<N, T>::generate([&](int i, int j)
                                       KALMAN_INLINE_LAMBDA { return Q.is_zero(i, j) ? P(i, j) : P(i, j) + Q(i, j); });
}

}  // namespace kalman::detail
