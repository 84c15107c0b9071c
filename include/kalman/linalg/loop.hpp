#pragma once

#include <kalman/core/pattern.hpp>
#include <utility>

namespace kalman::inline KALMAN_ABI::detail {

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

/// Runs `body(i, j)` over a whole matrix, or only its `Lower` triangle, column by column from the `first`.
template <int Rows, int Cols, bool Lower = false, int Limit = max_unrolled, class Body>
KALMAN_INLINE void for_entries(const Body& body, int first = 0) {
  if constexpr (Rows <= Limit && Cols <= Limit) {
    KALMAN_UNROLL
    for (int j = 0; j < Cols; ++j) {
      KALMAN_UNROLL
      for (int i = 0; i < Rows; ++i) {
        if (j >= first && (!Lower || i >= j)) body(i, j);
      }
    }
  } else {
    for (int j = first; j < Cols; ++j) {
      for (int i = Lower ? j : 0; i < Rows; ++i) body(i, j);
    }
  }
}

template <int N, class Body>
KALMAN_INLINE void for_lower(const Body& body) {
  for_entries<N, N, true>(body);
}

/// Runs `body(i)` for each i in the set, in rising order.
KALMAN_INLINE void for_bits(Bits set, const auto& body) {
  for (; set != 0; set &= set - 1) body(std::countr_zero(set));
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
  loop<(count + 7) / 8>(0, (count + 7) / 8, [&](int group) KALMAN_LAMBDA {
    loop<8>(0, count - 8 * group, [&](int k) KALMAN_LAMBDA { to[8 * group + k] = from[8 * group + k]; });
  });
}

template <int Count>
inline constexpr std::make_integer_sequence<int, Count> each_below{};

/// Runs `body(i)` for each index, with i as a compile-time constant.
template <int... Index>
KALMAN_INLINE void static_loop(std::integer_sequence<int, Index...> /*indices*/, const auto& body) {
  (body(std::integral_constant<int, Index>{}), ...);
}

/// The aggregate `Result{value(0), value(1), …}`, with each index as a compile-time constant.
template <class Result, int Count, class Function>
KALMAN_INLINE Result from_each(const Function& value) {
  return [&]<int... Index>(std::integer_sequence<int, Index...>)
             KALMAN_LAMBDA { return Result{value(std::integral_constant<int, Index>{})...}; }(each_below<Count>);
}

}  // namespace kalman::inline KALMAN_ABI::detail
