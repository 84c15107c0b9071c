#pragma once

/// One SIMD register as a number. It holds either a piece of a matrix column, or one value from each of several
/// filters. It rests on the compiler's vector types: Eigen keeps its packets internal, and does not vectorize the
/// comparisons and selections of its arrays.

#include <cstring>
#include <kalman/math/loop.hpp>
#include <kalman/math/scalar.hpp>
#include <utility>

#if defined(__AVX__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#endif

namespace kalman::detail {

#if defined(__AVX512F__)
inline constexpr int register_bytes = 64;
#elif defined(__AVX__)
inline constexpr int register_bytes = 32;
#elif defined(__SSE2__) || defined(__ARM_NEON)
inline constexpr int register_bytes = 16;
#else
inline constexpr int register_bytes = 0;
#endif

/// How many `T` fit in a register.
template <class T>
inline constexpr int register_width = sizeof(T) <= 8 && register_bytes > 0 ? register_bytes / int{sizeof(T)} : 1;

template <class T, int Width>
struct RawVector {
  using Type [[gnu::vector_size(Width * sizeof(T))]] = T;
};

/// One truth per lane, as a bit each.
template <int Width>
struct LaneTruth {
  static constexpr unsigned every = (1U << Width) - 1;

  unsigned bits;

  KALMAN_INLINE bool operator[](int lane) const { return ((bits >> lane) & 1U) != 0; }
  KALMAN_INLINE friend LaneTruth operator&&(LaneTruth a, LaneTruth b) { return {a.bits & b.bits}; }
  KALMAN_INLINE friend LaneTruth operator||(LaneTruth a, LaneTruth b) { return {a.bits | b.bits}; }
  KALMAN_INLINE LaneTruth& operator|=(LaneTruth other) { return *this = *this || other; }
  KALMAN_INLINE friend LaneTruth operator!(LaneTruth a) { return {a.bits ^ every}; }
  KALMAN_INLINE friend bool all(LaneTruth a) { return a.bits == every; }
  KALMAN_INLINE friend bool any(LaneTruth a) { return a.bits != 0; }
};

/// A bit for each lane in which a < b, or a ≤ b. The compilers do not find these instructions by themselves.
template <bool OrEqual, class Raw>
KALMAN_INLINE unsigned less_bits(Raw a, Raw b) {
  [[maybe_unused]] constexpr bool single = sizeof(a[0]) == sizeof(float);
  const auto holds = OrEqual ? a <= b : a < b;
#if defined(__AVX512F__)
  if constexpr (sizeof(Raw) == 64 && single) return _mm512_cmp_ps_mask(a, b, OrEqual ? _CMP_LE_OQ : _CMP_LT_OQ);
  if constexpr (sizeof(Raw) == 64 && !single) return _mm512_cmp_pd_mask(a, b, OrEqual ? _CMP_LE_OQ : _CMP_LT_OQ);
#endif
#if defined(__AVX__)
  if constexpr (sizeof(Raw) == 32 && single) return static_cast<unsigned>(_mm256_movemask_ps(Raw(holds)));
  if constexpr (sizeof(Raw) == 32 && !single) return static_cast<unsigned>(_mm256_movemask_pd(Raw(holds)));
#endif
#if defined(__SSE2__)
  if constexpr (sizeof(Raw) == 16 && single) return static_cast<unsigned>(_mm_movemask_ps(Raw(holds)));
  if constexpr (sizeof(Raw) == 16 && !single) return static_cast<unsigned>(_mm_movemask_pd(Raw(holds)));
#endif
  unsigned bits = 0;
  KALMAN_UNROLL
  for (unsigned lane = 0; lane < sizeof(Raw) / sizeof(a[0]); ++lane) {
    bits |= static_cast<unsigned>(holds[lane]) & (1U << lane);
  }
  return bits;
}

template <std::floating_point T, int Width>
struct Lanes {
  static constexpr int width = Width;
  using Raw = typename RawVector<T, Width>::Type;
  using Truth = LaneTruth<Width>;

  Raw raw;

  Lanes() = default;
  KALMAN_INLINE Lanes(T value) : raw(value - Raw{}) {}

  KALMAN_INLINE static Lanes of(Raw raw) {
    Lanes lanes;
    lanes.raw = raw;
    return lanes;
  }

  /// Lane i holds `value(i)`.
  template <class Function>
  KALMAN_INLINE static Lanes generate(const Function& value) {
    return of(from_each<Raw, Width>([&](int lane) KALMAN_INLINE_LAMBDA -> T { return value(lane); }));
  }

  /// Lane i holds number `First + Stride i` of those in memory. Whole registers are loaded, and then shuffled.
  template <int Stride, int First>
  KALMAN_INLINE static Lanes load_every(const void* numbers) {
    Raw result{};
    static_loop<Stride>([&](auto part) KALMAN_INLINE_LAMBDA {
      Raw next;
      std::memcpy(&next, static_cast<const char*>(numbers) + part * sizeof(Raw), sizeof(Raw));
      result = merge<Stride, First, part>(part == 0 ? next : result, next, std::make_integer_sequence<int, Width>{});
    });
    return of(result);
  }

  /// Writes the first `count` lanes.
  KALMAN_INLINE void store(T* numbers, int count) const {
    if (count == Width) {
      std::memcpy(numbers, &raw, sizeof(Raw));
    } else {
      for (int lane = 0; lane < count; ++lane) numbers[lane] = raw[lane];
    }
  }

  KALMAN_INLINE T operator[](int lane) const { return raw[lane]; }
  /// Sets all lanes, or one.
  KALMAN_INLINE void set(T value) { *this = value; }
  KALMAN_INLINE void set(int lane, T value) {
    std::memcpy(reinterpret_cast<char*>(&raw) + static_cast<unsigned>(lane) * sizeof(T), &value, sizeof(T));
  }

  KALMAN_INLINE friend Lanes operator-(Lanes a) { return of(-a.raw); }
  KALMAN_INLINE friend Lanes operator+(Lanes a, Lanes b) { return of(a.raw + b.raw); }
  KALMAN_INLINE friend Lanes operator-(Lanes a, Lanes b) { return of(a.raw - b.raw); }
  KALMAN_INLINE friend Lanes operator*(Lanes a, Lanes b) { return of(a.raw * b.raw); }
  KALMAN_INLINE friend Lanes operator/(Lanes a, Lanes b) { return of(a.raw / b.raw); }
  KALMAN_INLINE Lanes& operator+=(Lanes other) { return *this = *this + other; }
  KALMAN_INLINE Lanes& operator-=(Lanes other) { return *this = *this - other; }

  KALMAN_INLINE friend Truth operator<(Lanes a, Lanes b) { return {less_bits<false>(a.raw, b.raw)}; }
  KALMAN_INLINE friend Truth operator<=(Lanes a, Lanes b) { return {less_bits<true>(a.raw, b.raw)}; }
  KALMAN_INLINE friend Truth operator>(Lanes a, Lanes b) { return b < a; }
  KALMAN_INLINE friend Truth operator>=(Lanes a, Lanes b) { return b <= a; }

  KALMAN_INLINE friend Lanes select(Truth condition, Lanes a, Lanes b) {
    // In 32-bit pieces, the widest that SSE2 can compare.
    using Words = typename RawVector<unsigned, int{sizeof(Raw) / 4}>::Type;
    const auto own_bit = from_each<Words, int{sizeof(Raw) / 4}>([](unsigned k) { return 1U << (k * 4 / sizeof(T)); });
    return of(Raw((own_bit & condition.bits) == own_bit ? Words(a.raw) : Words(b.raw)));
  }
  KALMAN_INLINE friend Lanes smaller(Lanes a, Lanes b) { return of(a.raw < b.raw ? a.raw : b.raw); }
  KALMAN_INLINE friend Lanes magnitude(Lanes a) {
    using Integers = typename RawVector<SameSizeInteger<T>, Width>::Type;
    return of(Raw(Integers(a.raw) & std::numeric_limits<SameSizeInteger<T>>::max()));
  }
  KALMAN_INLINE friend Truth is_finite(Lanes a) {
#if __FINITE_MATH_ONLY__
    Truth finite{};
    for (int lane = 0; lane < Width; ++lane) finite.bits |= unsigned{is_finite(a[lane])} << lane;
    return finite;
#else
    return magnitude(a) <= Lanes{std::numeric_limits<T>::max()};
#endif
  }

 private:
  /// `sofar`, with the wanted numbers that `next`, the register number `Part` in memory, holds.
  template <int Stride, int First, int Part, int... Lane>
  KALMAN_INLINE static Raw merge(Raw sofar, Raw next, std::integer_sequence<int, Lane...> /*lanes*/) {
    return __builtin_shufflevector(
        sofar, next, ((First + Stride * Lane) / Width == Part ? Width + (First + Stride * Lane) % Width : Lane)...);
  }
};

template <class T, int Width>
struct ScalarTraits<Lanes<T, Width>> {
  using Element = T;
  using Truth = typename Lanes<T, Width>::Truth;
};

}  // namespace kalman::detail
