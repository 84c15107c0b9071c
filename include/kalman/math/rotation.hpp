#pragma once

/// Angles and unit quaternions, with values and derivatives that are right at zero. `T` may be a dual number.

#include <cmath>
#include <kalman/linalg/column.hpp>
#include <numbers>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The same direction, within [−π, π].
template <class T>
KALMAN_INLINE T wrapped(const T& angle) {
  using std::remainder;
  constexpr auto pi = std::numbers::pi_v<Element<T>>;
  return magnitude(value_of(angle)) <= pi ? angle : remainder(angle, 2 * pi);
}

template <class T, int Width>
KALMAN_INLINE Lanes<T, Width> wrapped(const Lanes<T, Width>& angles) {
  if (all(magnitude(angles) <= std::numbers::pi_v<T>)) return angles;
  return Lanes<T, Width>::generate([&](int lane) { return wrapped(angles[lane]); });
}

/// sin(a) / a, given a².
template <class T>
KALMAN_INLINE T sinc_of_root(const T& square) {
  using std::sin, std::sqrt;
  if (value_of(square) > Element<T>{1} / 16) return sin(sqrt(square)) / sqrt(square);
  // Up to a = ¼, the next term of the series is below 1e-17.
  const auto term = [&](int factorial) KALMAN_LAMBDA { return square * (1 / static_cast<Element<T>>(factorial)); };
  const T fourth = square * square;
  return (1 - term(6)) +
         fourth * ((Element<T>{1} / 120 - term(5040)) + fourth * (Element<T>{1} / 362880 - term(39916800)));
}

/// f(a), by the quicker way that a dual number has.
template <class T>
KALMAN_INLINE T applied(const auto& f, const T& a) {
  if constexpr (requires { a.passed_through(f); }) {
    return a.passed_through(f);
  } else {
    return f(a);
  }
}

/// In Eigen's order: x, y, z, w.
template <class T>
using Quaternion = Column<4, T>;

template <class T>
KALMAN_INLINE Quaternion<T> compose(const Quaternion<T>& a, const Quaternion<T>& b) {
  return {a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1], a[3] * b[1] + a[1] * b[3] + a[2] * b[0] - a[0] * b[2],
          a[3] * b[2] + a[2] * b[3] + a[0] * b[1] - a[1] * b[0], a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]};
}

/// The rotation by |v| radians about v.
template <class T>
KALMAN_INLINE Quaternion<T> quaternion_from(const Column<3, T>& v) {
  // For the angle a, these are sin(a / 2) / a, and cos(a / 2) = 1 − 2 sin²(a / 4).
  const auto sine_per_angle = [](const auto& square) KALMAN_LAMBDA { return sinc_of_root(square / 4) / 2; };
  const auto cosine = [](const auto& square) KALMAN_LAMBDA {
    const auto sinc = sinc_of_root(square / 16);
    return 1 - square / 8 * sinc * sinc;
  };
  const T angle_squared = dot(v, v);
  const T scale = applied(sine_per_angle, angle_squared);
  return {v[0] * scale, v[1] * scale, v[2] * scale, applied(cosine, angle_squared)};
}

/// a I + b [v]× + c v vᵀ, which is the form of every matrix that belongs to the rotation vector v.
template <class T>
KALMAN_INLINE Matrix<3, 3, T> about_axis(const Column<3, T>& v, T a, T b, T c) {
  return tabulate<3, 3, T>([&](int i, int j) KALMAN_LAMBDA {
    return c * v[i] * v[j] + (i == j ? a : (j - i + 3) % 3 == 1 ? -b * v[3 - i - j] : b * v[3 - i - j]);
  });
}

/// R(v)ᵀ, which takes a vector from a body's frame to the frame that the body has after turning by v.
template <class T>
KALMAN_INLINE Matrix<3, 3, T> frame_change(const Column<3, T>& v) {
  const T square = dot(v, v);
  const T half = sinc_of_root(square / 4);
  return about_axis(v, 1 - square * half * half / 2, -sinc_of_root(square), half * half / 2);
}

/// The right Jacobian J: exp(v + e) = exp(v) exp(J e) for a small e.
template <class T>
Matrix<3, 3, T> right_jacobian(const Column<3, T>& v) {
  const T square = dot(v, v);
  const T half = sinc_of_root(square / 4);
  const T sinc = sinc_of_root(square);
  // The last term is of the size of `square`, so its own rounding does not show.
  return about_axis(v, sinc, -half * half / 2, (1 - sinc) * reciprocal_or_zero(square));
}

/// The inverse of `quaternion_from`, the short way round. The length of q does not matter.
template <class T>
KALMAN_INLINE Column<3, T> rotation_vector_from(const Quaternion<T>& q) {
  using std::atan2, std::sqrt;
  const Column<3, T> axis{q[0], q[1], q[2]};
  const T square = dot(axis, axis);
  if (value_of(square) <= epsilon<T> * value_of(q[3] * q[3])) return axis * (2 / q[3]);
  const T sine = value_of(q[3]) < 0 ? -sqrt(square) : sqrt(square);
  return axis * (2 * atan2(sqrt(square), value_of(q[3]) < 0 ? -q[3] : q[3]) / sine);
}

/// q and −q are the same attitude. This gives each quaternion in z, of those that begin at `starts`, the sign that is
/// nearer to what was expected. Masked components are 0, and the more of the length they hold, the clearer it must be.
template <int M, class T>
KALMAN_INLINE Column<M, T> with_nearest_signs(Column<M, T> z, const Column<M, T>& expected, Bits starts) {
  for (int first = 0; first + 4 <= M && rarely(starts != 0); ++first) {
    if (!has(starts, first)) continue;
    T agreement = 0;
    T missing = 1;
    for (int i = first; i < first + 4; ++i) {
      agreement += z[i] * expected[i];
      missing -= z[i] * z[i];
    }
    for (int i = first; i < first + 4 && agreement < -std::max(missing, T{0}) / 2; ++i) z[i] = -z[i];
  }
  return z;
}

}  // namespace detail

/// The unit quaternion of a rotation vector. Unlike a rotation from an axis and an angle, it has a derivative at v = 0,
/// so a model may use it on a turn rate. Include `<Eigen/Geometry>` to call it.
/// @param v The axis, scaled so that its length is the angle in radians.
template <class Derived>
Eigen::Quaternion<typename Derived::Scalar> rotation(const Eigen::MatrixBase<Derived>& v) {
  static_assert(detail::Sized<Derived, 3, 1>, "kalman: wrong size: a rotation vector has 3 components");
  const auto q = detail::quaternion_from(detail::to_column<typename Derived::Scalar>(v.derived()));
  return {q[3], q[0], q[1], q[2]};
}

/// The rotation vector of a quaternion, in radians and no longer than π. It is the inverse of `rotation`.
/// @param q The rotation. Its length does not matter.
template <class Derived>
Vector<3, typename Derived::Scalar> rotation_vector(const Eigen::QuaternionBase<Derived>& q) {
  return detail::to_vector(detail::rotation_vector_from(detail::to_column<typename Derived::Scalar>(q.coeffs())));
}

}  // namespace kalman::inline KALMAN_ABI
