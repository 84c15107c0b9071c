#pragma once

#include <cmath>
#include <kalman/core/policies.hpp>
#include <kalman/math/column.hpp>
#include <numbers>

namespace kalman::detail {

/// The same direction, within [−π, π].
template <std::floating_point T>
KALMAN_INLINE T wrapped(T angle) {
  constexpr T pi = std::numbers::pi_v<T>;
  return magnitude(angle) <= pi ? angle : std::remainder(angle, 2 * pi);
}

/// Where a state or a reading lives: it defines x + δ and a − b. `Angles` are the components that wrap.
template <Bits Angles = 0>
struct Space {
  template <int N, class T>
  KALMAN_INLINE static Column<N, T> normalized(Column<N, T> x) {
    if constexpr (Angles != 0) {
      loop<N>(0, N, [&](int i) KALMAN_INLINE_LAMBDA {
        if (has(Angles, i)) x[i] = wrapped(x[i]);
      });
    }
    return x;
  }

  template <int N, class T>
  KALMAN_INLINE static Column<N, T> plus(const Column<N, T>& x, const Column<N, T>& delta) {
    return normalized(x + delta);
  }

  template <int N, class T>
  KALMAN_INLINE static Column<N, T> minus(const Column<N, T>& a, const Column<N, T>& b) {
    return normalized(a - b);
  }
};

template <class Policy>
consteval Bits angles_of() {
  Bits angles = 0;
  if constexpr (HasAngles<Policy>) {
    // An index out of range is masked here and reported by the policy's checks.
    for (const auto index : Policy::angles) angles |= bit(static_cast<int>(index) & 63);
  }
  return angles;
}

/// The space of a process's states or of a sensor's readings.
template <class Policy>
using SpaceOf = Space<angles_of<Policy>()>;

}  // namespace kalman::detail
