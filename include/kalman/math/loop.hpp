#pragma once

#include <kalman/core/compiler.hpp>
#include <utility>

namespace kalman::detail {

/// The largest size for which nested loops are unrolled. Beyond it the code would grow faster than its speed.
inline constexpr int max_unrolled = 16;

/// Runs `body(i)` for i in [begin, end). The loop is unrolled if `Size`, which bounds its length, is small.
template <int Size, int Limit = max_unrolled, class Body>
KALMAN_INLINE void loop(int begin, int end, const Body& body) {
  if constexpr (Size <= Limit) {
    KALMAN_UNROLL
    for (int i = 0; i < Size; ++i) {
      if (i >= begin && i < end) body(i);
    }
  } else {
    for (int i = begin; i < end; ++i) body(i);
  }
}

/// Runs `body(i, j)` over the lower triangle of an N×N matrix, column by column.
template <int N, class Body>
KALMAN_INLINE void for_lower(const Body& body) {
  loop<N>(0, N, [&](int j) KALMAN_INLINE_LAMBDA { loop<N>(j, N, [&](int i) KALMAN_INLINE_LAMBDA { body(i, j); }); });
}

/// Runs `body(i, j)` over a whole matrix, column by column.
template <int Rows, int Cols, class Body>
KALMAN_INLINE void for_entries(const Body& body) {
  constexpr int limit = Rows <= max_unrolled && Cols <= max_unrolled ? max_unrolled : 0;
  loop<Cols, limit>(0, Cols, [&](int j) KALMAN_INLINE_LAMBDA {
    loop<Rows, limit>(0, Rows, [&](int i) KALMAN_INLINE_LAMBDA { body(i, j); });
  });
}

/// Runs `body(i)` for i in [0, Count), with i as a compile-time constant.
template <int Count, class Body>
KALMAN_INLINE void static_loop(const Body& body) {
  if constexpr (Count > 0) {
    static_loop<Count - 1>(body);
    body(std::integral_constant<int, Count - 1>{});
  }
}

}  // namespace kalman::detail
