#pragma once

/// What the library asks of the compiler. Only this file and `linalg/register.hpp` go beyond standard C++. Neither does
/// with a compiler other than GCC or Clang, or if the user defines KALMAN_STANDARD_CPP. The macros that this file
/// defines are internal.

#include <cstdlib>

#if !defined(__GNUC__) || defined(KALMAN_STANDARD_CPP)
#define KALMAN_EXTENSIONS 0
#define KALMAN_ABI_WITH(bytes) array_##bytes
#elif defined(__CUDA_ARCH__)
// nvcc reads host code a second time for the GPU, where it allows no vector types. It generates nothing from it there.
#define KALMAN_EXTENSIONS 0
#define KALMAN_ABI_WITH(bytes) simd_##bytes
#else
#define KALMAN_EXTENSIONS 1
#define KALMAN_ABI_WITH(bytes) simd_##bytes
#endif

// The size of a SIMD register decides the layout of estimates, banks and Eigen's matrices. So the library lives in an
// inline namespace that is named after it, and the linker cannot mix up the code of files built for different
// processors. Only types that have the same layout everywhere, such as `Status`, stand outside it.
#if defined(__AVX512F__)
#define KALMAN_REGISTER_BYTES 64
#elif defined(__AVX__)
#define KALMAN_REGISTER_BYTES 32
#elif defined(__SSE2__) || defined(__ARM_NEON)
#define KALMAN_REGISTER_BYTES 16  // NOLINT(modernize-macro-to-enum): the name is made of it
#else
#define KALMAN_REGISTER_BYTES 0
#endif
#define KALMAN_ABI_OF(bytes) KALMAN_ABI_WITH(bytes)
#define KALMAN_ABI KALMAN_ABI_OF(KALMAN_REGISTER_BYTES)

namespace kalman {
#if KALMAN_EXTENSIONS
// The tag also marks the user's variables of our types, and functions that return them.
inline namespace KALMAN_ABI __attribute__((abi_tag)) {}
#else
inline namespace KALMAN_ABI {}
#endif
}  // namespace kalman

#if KALMAN_EXTENSIONS
#define KALMAN_NOINLINE [[gnu::noinline]]
#define KALMAN_COLD [[gnu::cold, gnu::noinline]]
#define KALMAN_FLATTEN [[gnu::flatten]]
#define KALMAN_PURE [[gnu::pure]]
#else
#define KALMAN_NOINLINE
#define KALMAN_COLD
#define KALMAN_FLATTEN
#define KALMAN_PURE
#endif

// The kernels are many small functions over small arrays. They are fast only once they have been merged
// and unrolled, so that the arrays become registers, and -O2 does neither unasked.
#if KALMAN_EXTENSIONS && defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define KALMAN_LAMBDA __attribute__((always_inline))
#define KALMAN_UNROLL _Pragma("GCC unroll 16")
#else
#define KALMAN_LAMBDA
#define KALMAN_UNROLL
#endif
#define KALMAN_INLINE KALMAN_LAMBDA inline

// A call of such a function is an error that prints the sentence. Other compilers leave this undefined.
#if KALMAN_EXTENSIONS && (defined(__clang__) || __GNUC__ >= 12)
#define KALMAN_UNAVAILABLE(sentence) __attribute__((unavailable(sentence)))
#endif

/// One link in a chain of compile-time checks that ends in `return true`. The first to fail prints its
/// sentence, and the rest, which could only add noise, are not compiled.
#define KALMAN_REQUIRE(condition, sentence)        \
  if constexpr (!(condition)) {                    \
    static_assert(condition, "kalman: " sentence); \
    return false;                                  \
  } else

namespace kalman::inline KALMAN_ABI::detail {

/// Whether the optimizer takes it that no number is NaN or infinite, as under -ffast-math.
#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
inline constexpr bool assumes_finite = true;
#else
inline constexpr bool assumes_finite = false;
#endif

/// Whether the user asked for small code, as by -Os.
#ifdef __OPTIMIZE_SIZE__
inline constexpr bool optimizes_size = true;
#else
inline constexpr bool optimizes_size = false;
#endif

/// Whether a product comes free with a sum.
#if defined(__FP_FAST_FMAF) || defined(__FMA__)
inline constexpr bool has_fused_multiply_add = true;
#else
inline constexpr bool has_fused_multiply_add = false;
#endif

/// The condition, which is almost never true. `[[unlikely]]` means one time in ten to GCC, so that after a step's dozen
/// checks it would take the usual path for the rare one.
KALMAN_INLINE constexpr bool rarely(bool condition) {
#if KALMAN_EXTENSIONS
  return __builtin_expect_with_probability(static_cast<long>(condition), 0, 0.99) != 0;
#else
  return condition;
#endif
}

KALMAN_INLINE constexpr bool usually(bool condition) { return !rarely(!condition); }

/// Ends the program. On a microcontroller, `std::abort` would link malloc.
[[noreturn]] inline void trap() {
#if KALMAN_EXTENSIONS
  __builtin_trap();
#else
  std::abort();
#endif
}

/// Asks for the cache line at this address ahead of its use.
KALMAN_INLINE void prefetch([[maybe_unused]] const void* address) {
#if KALMAN_EXTENSIONS
  __builtin_prefetch(address);
#endif
}

/// Makes later reads of this value come from memory. From there a number fills a register for free, whereas taking
/// it out of another register costs a shuffle.
template <class Value>
KALMAN_INLINE void keep_in_memory([[maybe_unused]] Value& value) {
#if KALMAN_EXTENSIONS
  asm("" : "+m"(value));
#endif
}

/// Keeps the branch that it stands in from becoming a selection. The processor guesses a branch and works on, whereas
/// it has to wait for a selection.
KALMAN_INLINE void keep_branch() {
#if KALMAN_EXTENSIONS
  asm volatile("");
#endif
}

/// The same object, of which the compiler reuses nothing that it has read before.
template <class Value>
KALMAN_INLINE const Value& read_anew(const Value& value) {
  const Value* address = &value;
#if KALMAN_EXTENSIONS
  asm("" : "+r"(address));
#endif
  return *address;
}

}  // namespace kalman::inline KALMAN_ABI::detail
