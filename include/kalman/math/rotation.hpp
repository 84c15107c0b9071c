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
  const T square = dot(v, v);
  const T half = sinc_of_root(square / 4) / 2;
  const T quarter = sinc_of_root(square / 16);
  return {v[0] * half, v[1] * half, v[2] * half, 1 - square / 8 * quarter * quarter};  // cos 2a = 1 − 2 sin² a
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

}  // namespace detail

/// The rotation by |v| radians about v. Unlike a rotation from an axis and an angle, it has a derivative at v = 0.
/// Its user includes <Eigen/Geometry>.
template <class Derived>
Eigen::Quaternion<typename Derived::Scalar> rotation(const Eigen::MatrixBase<Derived>& v) {
  static_assert(detail::Sized<Derived, 3, 1>, "kalman: wrong size: a rotation vector has 3 components");
  const auto q = detail::quaternion_from(detail::to_column<typename Derived::Scalar>(v.derived()));
  return {q[3], q[0], q[1], q[2]};
}

/// The inverse of `rotation`, with an angle of at most π.
template <class Derived>
Vector<3, typename Derived::Scalar> rotation_vector(const Eigen::QuaternionBase<Derived>& q) {
  return detail::to_vector(detail::rotation_vector_from(detail::to_column<typename Derived::Scalar>(q.coeffs())));
}

}  // namespace kalman::inline KALMAN_ABI
