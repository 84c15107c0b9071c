#pragma once

/// (1.11) and (1.13) for a single component with row h and variance r, in the Joseph form
/// P = (I − k hᵀ) P⁻ (I − k hᵀ)ᵀ + k r kᵀ. It keeps the digits that the short form loses where P⁻ is far above r.

#include <kalman/equations.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Takes P⁻ to P, and returns the gain. The form is two passes, and multiplying it out would lose its benefit.
template <int N, class T, int Width>
auto joseph_update(Columns<N, N, T, Width>& P, const Column<N, T, Width>& h, const T& r) {
  Column<N, T, Width> Ph = P * h;
  const T s = dot(h, Ph) + r;
  Column<N, T, Width> k = Ph / s;
  subtract_outer(P, k, Ph);
  // In exact arithmetic P h is now k r. What it differs by is the rounding of the first pass, which this takes back.
  subtract_outer(P, P * h - k * r, k);
  return ComponentGain<Column<N, T, Width>, T>{k, s, T{1} / s};
}

/// The same on a triangle, for a sparse row.
template <int N, class T, Bits Nonzeros, Bits Ones>
KALMAN_INLINE auto joseph_update(Symmetric<N, T>& P, const SparseRow<N, T, Nonzeros, Ones>& h, const T& r) {
  constexpr bool one_state = reads_one_state<SparseRow<N, T, Nonzeros, Ones>>;
  Column<N, T> Ph = P * h;
  const T s = dot(h, Ph) + r;
  const T weight = T{1} / s;
  // The second pass needs a true division in the states that h reads, so that a gain that should round to 1 is 1.
  auto k = Column<N, T>::generate(
      [&](int i) KALMAN_LAMBDA { return has(Nonzeros, i) && !one_state ? Ph[i] / s : Ph[i] * weight; });
  P.subtract_outer(k, Ph);
  if constexpr (one_state) {
    // Only that state's column has cancelled. It is P h, and so can simply be set to k r.
    loop<N>(0, N, [&](int i) KALMAN_LAMBDA { P(i, std::countr_zero(Nonzeros)) = k[i] * r; });
  } else {
    P.subtract_outer(P * h - k * r, k);
  }
  return ComponentGain<Column<N, T>, T>{k, s, weight};
}

/// The same in SIMD columns, for a row that reads the single state j. Row j is cleared, and then set to r kᵀ.
template <int N, class T, int Width, Bits Ones>
KALMAN_INLINE auto joseph_update(Columns<N, N, T, Width>& P, const SparseRow<N, T, Ones, Ones>& /*h*/, const T& r) {
  constexpr int j = std::countr_zero(Ones);
  const T s = P(j, j) + r;
  const T weight = T{1} / s;
  auto k = P[j] * weight;
  auto Ph = P[j];
  auto factors = P[j];
  keep_in_memory(Ph);
  factors.packs[j / Width] = blend(one_bit(j % Width), -r, factors.packs[j / Width]);
  factors = factors * weight;
  KALMAN_UNROLL
  for (int i = 0; i < N; ++i) {
    P[i].packs[j / Width] = blend(one_bit(j % Width), T{0}, P[i].packs[j / Width]);
    P[i] = i == j ? k * r : P[i] - factors * Ph.at(i);
  }
  return ComponentGain<Column<N, T, Width>, T>{k, s, weight};
}

}  // namespace kalman::inline KALMAN_ABI::detail
