#pragma once

/// The limits by which the library tells a number from rounding. Each is a share of the terms that the number is made
/// of, so that no decision depends on units. docs/numerics.md lists where each one is used.

#include <kalman/linalg/scalar.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class T>
inline constexpr Element<T> epsilon = std::numeric_limits<Element<T>>::epsilon();

/// The share that is left of a number once this fraction of its digits has cancelled, to a power of 2.
template <class T>
consteval Element<T> share_of_digits(int numerator, int denominator) {
  Element<T> share = 1;
  for (int k = 0; k < (std::numeric_limits<Element<T>>::digits - 1) * numerator / denominator; ++k) share /= 2;
  return share;
}

/// The relative error that rounding may leave in a sum of N products, with a margin.
template <int N, class T>
inline constexpr Element<T> rounding = 8 * N * epsilon<T>;

/// Below this, a number has underflowed and its rounding is no longer relative.
template <class T>
inline constexpr Element<T> underflow = std::numeric_limits<Element<T>>::min();

/// About √ε. A result that has cancelled this far has lost half of its digits.
template <class T>
inline constexpr Element<T> half_precision = share_of_digits<T>(1, 2);

/// About ε to the power ⅔. A sum that has cancelled this far counts as 0 wherever a rank hangs on it. The terms of such
/// a sum come out of earlier sums, which may have lost the other third of the digits.
template <class T>
inline constexpr Element<T> cancellation_limit = share_of_digits<T>(2, 3);

/// A result's precision is at risk once its rounding is more than one part in this many of it.
inline constexpr int precision_margin = 100;

/// An exact reading is at risk while its variance is within this factor of its rounding. That allows for a P that was a
/// thousand times larger when it took on its errors.
inline constexpr int repetition_margin = 1000;

/// The sum of `size` worth of terms, or exactly 0 if they have cancelled.
template <class T>
KALMAN_INLINE T unless_cancelled(T total, T size, T limit = cancellation_limit<T>) {
  return magnitude(total) <= limit * size && is_finite(size) ? 0 : total;
}

/// 1 / value, or 0 where a value that should be positive is 0 or has underflowed. It never divides by 0.
template <class T>
KALMAN_INLINE T reciprocal_or_zero(const T& value) {
  const Truth<T> zero = value < T{underflow<T>};
  return select(zero, T{0}, T{1} / select(zero, T{underflow<T>}, value));
}

}  // namespace kalman::inline KALMAN_ABI::detail
