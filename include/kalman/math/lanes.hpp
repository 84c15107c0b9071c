#pragma once

/// One SIMD register as a number. It holds either a piece of a matrix column, or one value from each of several
/// filters. It rests on the compiler's vector types: Eigen keeps its packets internal, and does not vectorize the
/// comparisons and selections of its arrays.

#include <kalman/math/scalar.hpp>
#include <utility>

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

/// One truth per lane: all bits set, or none.
template <class Integer, int Width>
struct LaneTruth {
  typename RawVector<Integer, Width>::Type raw;

  KALMAN_INLINE bool operator[](int lane) const { return raw[lane] != 0; }
  KALMAN_INLINE friend LaneTruth operator&&(LaneTruth a, LaneTruth b) { return {a.raw & b.raw}; }
  KALMAN_INLINE friend LaneTruth operator||(LaneTruth a, LaneTruth b) { return {a.raw | b.raw}; }
  KALMAN_INLINE LaneTruth& operator|=(LaneTruth other) { return *this = *this || other; }
  KALMAN_INLINE friend LaneTruth operator!(LaneTruth a) { return {~a.raw}; }
  KALMAN_INLINE friend bool all(LaneTruth a) { return !any(!a); }
  KALMAN_INLINE friend bool any(LaneTruth a) {
    Integer merged = 0;
    KALMAN_UNROLL
    for (int lane = 0; lane < Width; ++lane) merged |= a.raw[lane];
    return merged != 0;
  }
};

template <std::floating_point T, int Width>
struct Lanes {
  using Raw = typename RawVector<T, Width>::Type;
  using Integer = SameSizeInteger<T>;
  using Truth = LaneTruth<Integer, Width>;
  using RawTruth = decltype(Truth::raw);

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
    return generate(value, std::make_integer_sequence<int, Width>{});
  }

  KALMAN_INLINE T operator[](int lane) const { return raw[lane]; }

  KALMAN_INLINE friend Lanes operator-(Lanes a) { return of(-a.raw); }
  KALMAN_INLINE friend Lanes operator+(Lanes a, Lanes b) { return of(a.raw + b.raw); }
  KALMAN_INLINE friend Lanes operator-(Lanes a, Lanes b) { return of(a.raw - b.raw); }
  KALMAN_INLINE friend Lanes operator*(Lanes a, Lanes b) { return of(a.raw * b.raw); }
  KALMAN_INLINE friend Lanes operator/(Lanes a, Lanes b) { return of(a.raw / b.raw); }
  KALMAN_INLINE Lanes& operator+=(Lanes other) { return *this = *this + other; }
  KALMAN_INLINE Lanes& operator-=(Lanes other) { return *this = *this - other; }

  KALMAN_INLINE friend Truth operator<(Lanes a, Lanes b) { return {RawTruth(a.raw < b.raw)}; }
  KALMAN_INLINE friend Truth operator<=(Lanes a, Lanes b) { return {RawTruth(a.raw <= b.raw)}; }
  KALMAN_INLINE friend Truth operator>(Lanes a, Lanes b) { return b < a; }
  KALMAN_INLINE friend Truth operator>=(Lanes a, Lanes b) { return b <= a; }

  KALMAN_INLINE friend Truth differ(Lanes a, Lanes b) { return {RawTruth(RawTruth(a.raw) != RawTruth(b.raw))}; }
  KALMAN_INLINE friend Lanes select(Truth condition, Lanes a, Lanes b) { return of(condition.raw ? a.raw : b.raw); }
  KALMAN_INLINE friend Lanes magnitude(Lanes a) { return of(Raw(a.magnitude_bits())); }
  KALMAN_INLINE friend Lanes root(Lanes a) {
    return generate([&](int lane) { return std::sqrt(a[lane]); });
  }
  KALMAN_INLINE friend Truth is_finite(Lanes a) {
    return {RawTruth(a.magnitude_bits() <= std::bit_cast<Integer>(std::numeric_limits<T>::max()))};
  }

 private:
  template <class Function, int... Lane>
  KALMAN_INLINE static Lanes generate(const Function& value, std::integer_sequence<int, Lane...> /*lanes*/) {
    return of(Raw{value(Lane)...});
  }

  [[nodiscard]] KALMAN_INLINE RawTruth magnitude_bits() const {
    return RawTruth(raw) & std::numeric_limits<Integer>::max();
  }
};

template <class T, int Width>
struct ScalarTraits<Lanes<T, Width>> {
  using Element = T;
  using Truth = typename Lanes<T, Width>::Truth;
};

}  // namespace kalman::detail
