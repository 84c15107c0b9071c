#pragma once

/// The few operations that kernels need beyond arithmetic. `Lanes` has the same ones, so one kernel serves both.

#include <algorithm>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <kalman/core/compiler.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI::detail {

template <class T>
struct ScalarTraits {
  using Element = T;
  using Truth = bool;
  static constexpr int lanes = 1;
};

/// `T` itself, or the type of one of its lanes.
template <class T>
using Element = typename ScalarTraits<T>::Element;

/// What comparing two `T` gives.
template <class T>
using Truth = typename ScalarTraits<T>::Truth;

template <class T>
using SameSizeInteger = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;

/// The bits of |value|, which order numbers by size, then infinity, then NaN.
template <std::floating_point T>
KALMAN_INLINE SameSizeInteger<T> magnitude_bits(T value) {
  if constexpr (assumes_finite) {
    // The optimizer would otherwise reason that no number has the bits of a NaN.
    const volatile T opaque = value;
    value = opaque;
  }
  return std::bit_cast<SameSizeInteger<T>>(value) & std::numeric_limits<SameSizeInteger<T>>::max();
}

/// Unlike `std::isfinite`, this survives -ffast-math.
template <std::floating_point T>
KALMAN_INLINE bool is_finite(T value) {
  if constexpr (sizeof(T) > sizeof(double)) {
    const volatile auto narrowed = static_cast<double>(value);
    return is_finite<double>(narrowed);
  } else if constexpr (!assumes_finite) {
    return std::abs(value) <= std::numeric_limits<T>::max();
  } else {
    return magnitude_bits(value) <= std::bit_cast<SameSizeInteger<T>>(std::numeric_limits<T>::max());
  }
}

template <std::floating_point T>
KALMAN_INLINE bool is_nan(T value) {
  if constexpr (sizeof(T) > sizeof(double)) {
    return is_nan(static_cast<double>(value));
  } else {
    return magnitude_bits(value) > std::bit_cast<SameSizeInteger<T>>(std::numeric_limits<T>::max()) + 1;
  }
}

/// The `float` with these bits, of which the optimizer knows nothing.
inline float opaque_float(std::uint32_t bits) {
  const volatile std::uint32_t hidden = bits;
  return std::bit_cast<float>(std::uint32_t{hidden});
}

// Under -ffast-math, Clang takes a constant that is infinite or NaN for a value that never occurs, and drops the code
// that uses it. So there these two are made at run time.

template <std::floating_point T>
KALMAN_INLINE T infinity() {
  if constexpr (assumes_finite) {
    return static_cast<T>(opaque_float(0x7f800000U));
  } else {
    return std::numeric_limits<T>::infinity();
  }
}

template <std::floating_point T>
KALMAN_INLINE T not_a_number() {
  if constexpr (assumes_finite) {
    return static_cast<T>(opaque_float(0x7fc00000U));
  } else {
    return std::numeric_limits<T>::quiet_NaN();
  }
}

/// Whether a and b differ in any bit. Unlike a != b, this costs nothing where the compiler sees one value twice.
template <std::floating_point T>
KALMAN_INLINE bool differ(T a, T b) {
  if constexpr (sizeof(T) > sizeof(double)) {
    return !(a >= b && a <= b);
  } else {
    return std::bit_cast<SameSizeInteger<T>>(a) != std::bit_cast<SameSizeInteger<T>>(b);
  }
}

/// A store that the compiler does not merge with its neighbours. Merged stores first shuffle the numbers into a
/// vector, and the next step has to wait for that.
template <class T>
KALMAN_INLINE void store(T& place, const T& value) {
  if constexpr (std::floating_point<T>) {
    static_cast<volatile T&>(place) = value;
  } else {
    place = value;
  }
}

/// The load to match: one that spans two recent stores has to wait until both have reached the cache.
template <class T>
KALMAN_INLINE T load(const T& place) {
  if constexpr (std::floating_point<T>) {
    return static_cast<const volatile T&>(place);
  } else {
    return place;
  }
}

/// A number without its derivatives.
template <std::floating_point T>
KALMAN_INLINE T value_of(T value) {
  return value;
}

/// The number in one lane. A plain number has only one.
template <std::floating_point T>
KALMAN_INLINE T& in_lane(T& value, int /*lane*/) {
  return value;
}

KALMAN_INLINE bool any(bool truth) { return truth; }
KALMAN_INLINE bool all(bool truth) { return truth; }

template <std::floating_point T>
KALMAN_INLINE T select(bool condition, T if_true, T if_false) {
  return condition ? if_true : if_false;
}

template <std::floating_point T>
KALMAN_INLINE T magnitude(T value) {
  return std::abs(value);
}

template <std::floating_point T>
KALMAN_INLINE T root(T value) {
  return std::sqrt(value);
}

/// 1 / √value to within a tenth, and finite at 0. Halving and negating the bits does the same to the exponent.
template <std::floating_point T>
KALMAN_INLINE T rough_reciprocal_root(T value) {
  if constexpr (sizeof(T) > sizeof(double)) {
    return 1 / root(value + std::numeric_limits<T>::min());
  } else {
    return std::bit_cast<T>(std::bit_cast<SameSizeInteger<T>>(T{1}) / 2 * 3 - magnitude_bits(value) / 2);
  }
}

// These two do the work of `std::ilogb` and `std::ldexp`, which would add 400 bytes to a microcontroller's program.

/// The exponent of a positive number. A denormal one counts as the least normal number.
template <std::floating_point T>
KALMAN_INLINE int exponent_of(T value) {
  using Limits = std::numeric_limits<T>;
  if constexpr (sizeof(T) > sizeof(double)) {
    return std::ilogb(value);
  } else {
    return std::max(static_cast<int>(magnitude_bits(value) >> (Limits::digits - 1)), 1) - (Limits::max_exponent - 1);
  }
}

/// 2 to the power of such an exponent, or 0 for one below their range.
template <std::floating_point T>
KALMAN_INLINE T power_of_two(int exponent) {
  using Limits = std::numeric_limits<T>;
  if constexpr (sizeof(T) > sizeof(double)) {
    return std::ldexp(T{1}, exponent);
  } else {
    return std::bit_cast<T>(SameSizeInteger<T>{std::max(exponent + Limits::max_exponent - 1, 0)}
                            << (Limits::digits - 1));
  }
}

template <class T>
KALMAN_INLINE T smaller(const T& a, const T& b) {
  return select(a < b, a, b);
}

/// Sets a denormal number to 0. It has lost its digits to underflow, and arithmetic on it is many times slower.
template <class T>
void flush_denormal(T& value) {
  value = select(magnitude(value) < std::numeric_limits<Element<T>>::min(), T{0}, value);
}

}  // namespace kalman::inline KALMAN_ABI::detail
