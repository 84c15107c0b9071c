#pragma once

/// Products that skip a pattern's zeros and ones.

#include <kalman/linalg/nonzeros.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A row whose zeros and ones are in its type.
template <int N, class T, Bits Nonzeros, Bits Ones>
struct SparseRow : Column<N, T> {};

template <class Row>
inline constexpr bool reads_one_state = false;
template <int N, class T, Bits Nonzeros, Bits Ones>
inline constexpr bool reads_one_state<SparseRow<N, T, Nonzeros, Ones>> =
    std::has_single_bit(Nonzeros) && Ones == Nonzeros;

/// Row `Index` of a matrix with that pattern.
template <auto Known, int Index, int N, class T>
KALMAN_INLINE auto sparse_row(const Column<N, T>& values) {
  constexpr Bits nonzeros = Known.nonzeros_[Index];
  constexpr Bits ones = Known.ones_[Index];
  SparseRow<N, T, nonzeros, ones> row;
  KALMAN_UNROLL
  for (int i = 0; i < N; ++i) row[i] = has(ones, i) ? T{1} : has(nonzeros, i) ? values[i] : T{0};
  return row;
}

/// Σ terms[k] weights[k] over the k in `Nonzeros`. The terms are numbers or columns.
template <Bits Nonzeros, Bits Ones>
KALMAN_INLINE auto sparse_sum(const auto& terms, const auto& weights) {
  using Term = std::remove_cvref_t<decltype(terms[0])>;
  constexpr int k = static_cast<int>(std::bit_width(Nonzeros)) - 1;
  if constexpr (Nonzeros == 0) {
    return Term{};
  } else if constexpr (std::popcount(Nonzeros) >= 4) {
    // The processor can overlap two chains of sums.
    constexpr Bits last_two = one_bit(k) | std::bit_floor(Nonzeros ^ one_bit(k));
    return sparse_sum<Nonzeros ^ last_two, Ones>(terms, weights) + sparse_sum<last_two, Ones>(terms, weights);
  } else if constexpr (Nonzeros != one_bit(k)) {
    return sparse_sum<Nonzeros ^ one_bit(k), Ones>(terms, weights) + sparse_sum<one_bit(k), Ones>(terms, weights);
  } else if constexpr (has(Ones, k)) {
    return Term(terms[k]);
  } else {
    return Term(terms[k] * weights[k]);
  }
}

/// hᵀ v
template <int N, class T, Bits Nonzeros, Bits Ones, int Width>
KALMAN_INLINE T dot(const SparseRow<N, T, Nonzeros, Ones>& h, const Column<N, T, Width>& v) {
  return sparse_sum<Nonzeros, Ones>(v, h);
}

/// P h
template <int N, class T, Bits Nonzeros, Bits Ones>
KALMAN_INLINE Column<N, T> operator*(const Symmetric<N, T>& P, const SparseRow<N, T, Nonzeros, Ones>& h) {
  return sparse_sum<Nonzeros, Ones>(P, h);
}

template <class Values>
struct RowOf {
  const Values& A;
  int i;

  KALMAN_INLINE auto operator[](int k) const { return A(i, k); }
};

/// Sets `result[i]` to Σ A(i, k) terms[k]. For numbers that is A x, and for the columns of a matrix B it is B Aᵀ.
template <class T, class Values>
KALMAN_INLINE void combine_by_rows(auto& result, const Values& A, const auto& terms) {
  if constexpr (is_small_and_sparse<T>(Values::pattern)) {
    static_loop(each_below<Values::rows>, [&](auto i) KALMAN_LAMBDA {
      result[i] = sparse_sum<Values::pattern.nonzeros_[i], Values::pattern.ones_[i]>(terms, RowOf<Values>{A, i});
    });
  } else {
    for (int i = 0; i < Values::rows; ++i)
      result[i] = row_sum(A, i, [&](int k) KALMAN_LAMBDA -> decltype(auto) { return terms[k]; });
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
