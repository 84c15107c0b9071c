#pragma once

/// A SIMD register, as the compiler's vector type or as a plain array in standard C++. Eigen cannot supply it: it keeps
/// its packets internal, and does not vectorize the comparisons and selections of its arrays.

#include <cstring>
#include <kalman/linalg/loop.hpp>
#include <kalman/linalg/scalar.hpp>

#if KALMAN_EXTENSIONS && defined(__AVX__)
#include <immintrin.h>
#elif KALMAN_EXTENSIONS && defined(__SSE2__)
#include <emmintrin.h>
#endif

namespace kalman::inline KALMAN_ABI::detail {

/// How many `T` fit in a register.
template <class T>
inline constexpr int register_width =
    std::floating_point<T> && sizeof(T) <= 8 && KALMAN_REGISTER_BYTES > 0 ? KALMAN_REGISTER_BYTES / int{sizeof(T)} : 1;

/// The type `Raw`, which has arithmetic and a subscript, and the operations on it that compilers do not find alone.
template <class T, int Width>
struct Register {
#if KALMAN_EXTENSIONS
  using Raw [[gnu::vector_size(Width * sizeof(T))]] = T;
#else
  struct Raw {
    T lanes[std::size_t{Width}];

    T operator[](int lane) const { return lanes[lane]; }
    friend Raw operator-(Raw a) { return Raw{} - a; }
    friend Raw operator+(Raw a, Raw b) {
      return generate([&](int i) { return a[i] + b[i]; });
    }
    friend Raw operator-(Raw a, Raw b) {
      return generate([&](int i) { return a[i] - b[i]; });
    }
    friend Raw operator*(Raw a, Raw b) {
      return generate([&](int i) { return a[i] * b[i]; });
    }
    friend Raw operator/(Raw a, Raw b) {
      return generate([&](int i) { return a[i] / b[i]; });
    }
    friend Raw operator|(Raw a, Raw b) {
      return generate([&](int i) { return a[i] | b[i]; });
    }
  };
#endif
  static constexpr int bytes = Width * sizeof(T);
  static constexpr bool single = sizeof(T) == sizeof(float);

  /// Lane i holds `value(i)`.
  template <int... Lane>
  KALMAN_INLINE static Raw generate(const auto& value, std::integer_sequence<int, Lane...> /*lanes*/) {
    return Raw{static_cast<T>(value(Lane))...};
  }
  KALMAN_INLINE static Raw generate(const auto& value) { return generate(value, each_below<Width>); }

  KALMAN_INLINE static Raw load(const void* numbers) {
    Raw raw;
    std::memcpy(&raw, numbers, sizeof(Raw));
    return raw;
  }

  /// The same value, held in a register. On x86 the compiler would load it anew in every instruction that uses it.
  KALMAN_INLINE static Raw held(Raw a) {
#if KALMAN_EXTENSIONS && defined(__AVX__)
    if constexpr (bytes >= 16) asm("" : "+v"(a));
#endif
    return a;
  }

  /// Lane i holds lane `Source(i)` of a, counting on into b.
  template <auto Source, int... Lane>
  KALMAN_INLINE static Raw shuffle(Raw a, Raw b, std::integer_sequence<int, Lane...> /*lanes*/) {
#if KALMAN_EXTENSIONS && defined(__clang__)
    return __builtin_shufflevector(a, b, Source(Lane)...);
#elif KALMAN_EXTENSIONS
    return __builtin_shuffle(a, b, typename Integers::Raw{Source(Lane)...});
#else
    return Raw{(Source(Lane) < Width ? a : b)[Source(Lane) % Width]...};
#endif
  }

  /// A bit for each lane in which a < b, or a ≤ b.
  template <bool OrEqual>
  KALMAN_INLINE static unsigned less(Raw a, Raw b) {
#if KALMAN_EXTENSIONS && defined(__AVX512F__)
    if constexpr (bytes == 64 && single) return _mm512_cmp_ps_mask(a, b, OrEqual ? _CMP_LE_OQ : _CMP_LT_OQ);
    if constexpr (bytes == 64 && !single) return _mm512_cmp_pd_mask(a, b, OrEqual ? _CMP_LE_OQ : _CMP_LT_OQ);
#endif
#if KALMAN_EXTENSIONS && defined(__SSE2__)
    [[maybe_unused]] const auto holds = Raw(OrEqual ? a <= b : a < b);
    if constexpr (bytes == 16 && single) return static_cast<unsigned>(_mm_movemask_ps(holds));
    if constexpr (bytes == 16 && !single) return static_cast<unsigned>(_mm_movemask_pd(holds));
#endif
#if KALMAN_EXTENSIONS && defined(__AVX__)
    if constexpr (bytes == 32 && single) return static_cast<unsigned>(_mm256_movemask_ps(holds));
    if constexpr (bytes == 32 && !single) return static_cast<unsigned>(_mm256_movemask_pd(holds));
#endif
    unsigned bits = 0;
    KALMAN_UNROLL
    for (int i = 0; i < Width; ++i) bits |= unsigned{OrEqual ? a[i] <= b[i] : a[i] < b[i]} << i;
    return bits;
  }

#if KALMAN_EXTENSIONS
  /// a in the lanes whose bit is set, and b in the others.
  KALMAN_INLINE static Raw select(unsigned bits, Raw a, Raw b) {
    // It works in 32-bit pieces, the widest that SSE2 can compare.
    using Words = Register<unsigned, bytes / 4>;
    const auto own_bit = Words::generate([](unsigned k) KALMAN_LAMBDA { return 1U << (k * 4 / sizeof(T)); });
    return Raw((own_bit & bits) == own_bit ? typename Words::Raw(a) : typename Words::Raw(b));
  }
  /// The same for bits that the optimizer knows.
  KALMAN_INLINE static Raw blend(unsigned bits, Raw a, Raw b) {
    const auto chosen = [&](int i) KALMAN_LAMBDA { return ((bits >> i) & 1U) != 0 ? -1 : 0; };
    return Integers::generate(chosen, each_below<Width>) < 0 ? a : b;
  }
  /// Number i in an array of objects that each hold one register, as `raw`.
  KALMAN_INLINE static const T& number(const auto* packs, int i) { return reinterpret_cast<const T*>(packs)[i]; }
  KALMAN_INLINE static Raw broadcast(T value) { return value - Raw{}; }
  KALMAN_INLINE static Raw smaller(Raw a, Raw b) { return a < b ? a : b; }
  KALMAN_INLINE static Raw magnitude(Raw a) {
    return Raw(typename Integers::Raw(a) & std::numeric_limits<SameSizeInteger<T>>::max());
  }
#else
  static Raw select(unsigned bits, Raw a, Raw b) {
    return generate([&](int i) { return (bits >> i) & 1U ? a[i] : b[i]; });
  }
  static const T& number(const auto* packs, int i) { return packs[i / Width].raw.lanes[i % Width]; }
  static Raw blend(unsigned bits, Raw a, Raw b) { return select(bits, a, b); }
  static Raw broadcast(T value) {
    return generate([&](int) { return value; });
  }
  static Raw smaller(Raw a, Raw b) { return select(less<false>(a, b), a, b); }
  static Raw magnitude(Raw a) {
    return generate([&](int i) { return std::abs(a[i]); });
  }
#endif

 private:
  using Integers = Register<SameSizeInteger<T>, Width>;
};

}  // namespace kalman::inline KALMAN_ABI::detail
