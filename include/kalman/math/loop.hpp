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

/// The copy operations of a class with one array, of `T`. GCC keeps a large array of registers in memory if it is ever
/// copied whole, so all but plain numbers are copied one by one.
#define KALMAN_COPY_BY_ENTRY(Class, array)                                            \
  Class(const Class&)                                                                 \
    requires std::floating_point<T>                                                   \
  = default;                                                                          \
  auto operator=(const Class&)                                                        \
      ->Class& /* NOLINT(bugprone-macro-parentheses) */                               \
    requires std::floating_point<T>                                                   \
  = default;                                                                          \
  KALMAN_INLINE Class(const Class& other) { copy_entries(array, other.array); }       \
  KALMAN_INLINE auto operator=(const Class& other)->Class& { /* NOLINT(bugprone-*) */ \
    copy_entries(array, other.array);                                                 \
    return *this;                                                                     \
  }

template <class T, std::size_t Count>
KALMAN_INLINE void copy_entries(T (&to)[Count], const T (&from)[Count]) {
  constexpr int count = Count;
  loop<(count + 7) / 8>(0, (count + 7) / 8, [&](int group) KALMAN_INLINE_LAMBDA {
    loop<8>(0, count - 8 * group, [&](int k) KALMAN_INLINE_LAMBDA { to[8 * group + k] = from[8 * group + k]; });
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

/// The aggregate `Result{value(0), value(1), …}`, with each index as a compile-time constant.
template <class Result, int Count, class Function>
KALMAN_INLINE Result from_each(const Function& value) {
  return [&]<int... Index>(std::integer_sequence<int, Index...>) KALMAN_INLINE_LAMBDA {
    return Result{value(std::integral_constant<int, Index>{})...};
  }(std::make_integer_sequence<int, Count>{});
}

}  // namespace kalman::detail
