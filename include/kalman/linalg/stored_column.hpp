#pragma once

/// How a state gets from an estimate into SIMD registers, and back.

#include <kalman/linalg/column.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A column of numbers, with zeros after them up to a whole register.
template <int N, class T, int Width = column_width<N, T>>
struct alignas(Width * sizeof(T)) PaddedColumn : Column<N, T> {
  T padding[std::size_t{Width - N % Width}]{};

  PaddedColumn() = default;
  KALMAN_INLINE PaddedColumn(const Column<N, T>& a) : Column<N, T>(a) {}
};

/// A state that stands before a `Wide` covariance has that room anyway.
template <int N, class T, bool Wide>
using StoredColumn = std::conditional_t<(Wide && N % column_width<N, T> != 0), PaddedColumn<N, T>, Column<N, T>>;

template <int Width, int N, class T>
KALMAN_INLINE Column<N, T, Width> in_registers(const Column<N, T>& x) {
  return Column<N, T, Width>::load(x.packs);
}

template <int Width, int N, class T>
KALMAN_INLINE Column<N, T, Width> in_registers(const PaddedColumn<N, T, Width>& x) {
  Column<N, T, Width> result;
  loop<Column<N, T, Width>::count>(0, result.count, [&](int p) KALMAN_LAMBDA {
    result.packs[p] = Lanes<T, Width>::template load<Width>(reinterpret_cast<const T*>(&x) + p * Width, 0, 0);
  });
  return result;
}

template <int N, class T>
KALMAN_INLINE void store(Column<N, T>& place, const Column<N, T>& a) {
  loop<N>(0, N, [&](int i) KALMAN_LAMBDA { store(place[i], a[i]); });
}

/// `place` is a column of numbers, padded or not.
template <int N, class T, int Width>
  requires(Width > 1)
KALMAN_INLINE void store(auto& place, const Column<N, T, Width>& a) {
  constexpr int room = sizeof(place) / sizeof(T);
  loop<Column<N, T, Width>::count>(0, a.count, [&](int p) KALMAN_LAMBDA {
    a.packs[p].store(reinterpret_cast<T*>(&place) + p * Width, std::min(Width, room - p * Width));
  });
}

}  // namespace kalman::inline KALMAN_ABI::detail
