#pragma once

#include <kalman/linalg/columns.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Sets the upper triangle of P from the lower one, in square blocks of one register a side. The blocks on the diagonal
/// may be left as they are.
template <bool WithDiagonal, int N, class T, int Width>
KALMAN_INLINE void mirror(Columns<N, N, T, Width>& P) {
  constexpr int blocks = Column<N, T, Width>::count;
  for_entries<blocks, blocks, true, unrolled_blocks<N, Width>>([&](int p, int q) KALMAN_LAMBDA {
    if (p == q && !WithDiagonal) return;
    auto block = transposed_block(P, p, q);
    loop<Width>(0, N - p * Width, [&](int k) KALMAN_LAMBDA {
      auto& place = P[p * Width + k].packs[q];
      if constexpr (Width > 1) {
        if (p == q) block[k] = blend(first_bits(k), block[k], place);
      }
      place = block[k];
    });
  });
}

/// A symmetric matrix that stays in whole columns between steps, because packing and unpacking a triangle would cost
/// more than their arithmetic. Its lower triangle is the truth, so that asymmetry cannot build up.
template <int N, class T>
struct WideSymmetric;

/// Both triangles of a symmetric matrix, from its lower one.
template <int N, class T>
KALMAN_INLINE Columns<N, N, T> mirrored(const Symmetric<N, T>& P) {
  return Columns<N, N, T>::generate([&](int j) KALMAN_LAMBDA {
    return Column<N, T, column_width<N, T>>::generate([&](int i) KALMAN_LAMBDA { return P(i, j); });
  });
}

template <int N, class T>
KALMAN_INLINE Columns<N, N, T> mirrored(const WideSymmetric<N, T>& P) {
  Columns<N, N, T> result;
  copy_lower(result, P.whole);
  mirror<true>(result);
  return result;
}

template <int N, class T>
struct WideSymmetric {
  Columns<N, N, T> whole;
  /// Whether the upper triangle is good too: it was copied from the lower one, or both are fresh from a product.
  bool complete;

  WideSymmetric() = default;
  WideSymmetric(const Symmetric<N, T>& P) : whole{}, complete(false) {
    for (int j = 0; j < N; ++j) {
      for (int i = j; i < N; ++i) whole[j].at(i) = P(i, j);
    }
  }

  KALMAN_INLINE const T& operator()(int i, int j) const { return i >= j ? whole[j].at(i) : whole[i].at(j); }
  KALMAN_INLINE T& operator()(int i, int j) {
    complete = false;
    return i >= j ? whole[j].at(i) : whole[i].at(j);
  }
};

/// How a lone filter stores P. Without SIMD registers to fill, half of it is less to keep and to compute.
template <int N, class T>
using SymmetricStorage = std::conditional_t<(N > 2 && register_width<T> > 1), WideSymmetric<N, T>, Symmetric<N, T>>;

template <int N, class T>
KALMAN_NOINLINE void mirror_into(Columns<N, N, T>& place, const auto& P) {
  place = mirrored(P);
}

/// Both triangles of P: its own if they are complete, and otherwise a mirrored copy in `spare`.
template <int N, class T>
KALMAN_INLINE const Columns<N, N, T>& both_triangles(const auto& P, Columns<N, N, T>& spare) {
  if constexpr (requires { P.complete; }) {
    if (usually(P.complete)) return P.whole;
  }
  // A small step has no other call in it, and so need not save its registers.
  if constexpr (N <= column_width<N, T>) {
    spare = mirrored(P);
  } else {
    mirror_into<N, T>(spare, P);
  }
  return spare;
}

/// The lower triangle of a stored P, as separate numbers.
template <int N, class T>
KALMAN_INLINE Symmetric<N, T> load_lower(const auto& P) {
  Symmetric<N, T> lower;
  for_entries<N, N, true>([&](int i, int j) KALMAN_LAMBDA { lower(i, j) = load(P(i, j)); });
  return lower;
}

}  // namespace kalman::inline KALMAN_ABI::detail
