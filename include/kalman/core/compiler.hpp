#pragma once

/// What the library asks of the compiler. None of these macros is for users.

// The kernels are many small functions over small arrays. They are fast only once they have been merged
// and unrolled, so that the arrays become registers, and -O2 does neither unasked.
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define KALMAN_INLINE_LAMBDA __attribute__((always_inline))
#define KALMAN_UNROLL _Pragma("GCC unroll 16")
#else
#define KALMAN_INLINE_LAMBDA
#define KALMAN_UNROLL
#endif
#define KALMAN_INLINE KALMAN_INLINE_LAMBDA inline

/// One link in a chain of compile-time checks that ends in `return true`. The first to fail prints its
/// sentence, and the rest, which could only add noise, are not compiled.
#define KALMAN_REQUIRE(condition, sentence)        \
  if constexpr (!(condition)) {                    \
    static_assert(condition, "kalman: " sentence); \
    return false;                                  \
  } else
