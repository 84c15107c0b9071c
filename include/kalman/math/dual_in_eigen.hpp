#pragma once

/// What Eigen needs to know of dual numbers, and how they mix with plain ones in its matrices and quaternions.

#include <kalman/math/dual.hpp>
#include <kalman/math/named.hpp>

#define KALMAN_DROPS_DERIVATIVES                                                                                       \
  "kalman: a value that depends on x or u cannot go into a plain vector or matrix such as Vector3d, which would drop " \
  "its derivatives; write Vector<3, T> or Matrix<3, 3, T>, at the line of your model that is named here"

namespace kalman::inline KALMAN_ABI::detail {

/// One of Eigen's rotations in space, such as a quaternion or an axis with an angle.
template <class T>
concept Rotation = std::derived_from<T, Eigen::RotationBase<T, 3>>;

/// Whether one is made of dual numbers, and the other of their plain scalar.
template <class A, class B, class Left = typename A::Scalar, class Right = typename B::Scalar>
concept Mixed = is_dual<Left> != is_dual<Right> && std::same_as<Element<Left>, Element<Right>>;

template <class A, class B>
using DualOf = std::conditional_t<is_dual<typename A::Scalar>, typename A::Scalar, typename B::Scalar>;

template <class D, class R>
Eigen::Quaternion<D> as_quaternion(const R& rotation) {
  return Eigen::Quaternion<typename R::Scalar>{rotation}.template cast<D>();
}

/// Eigen's formula v + w t + u × t, with t = 2 u × v, for q = (u, w). Its derivatives by q are plain numbers, so the
/// slopes take part in one product alone.
template <class T, int N>
KALMAN_INLINE Vector<3, Dual<T, N>> rotated(const Eigen::Quaternion<Dual<T, N>>& q, const Vector<3, T>& v) {
  const Dual<T, N>* const c = q.coeffs().data();
  const T u[]{c[0].value, c[1].value, c[2].value};
  const T w = c[3].value;
  const T d[]{2 * v.coeff(0), 2 * v.coeff(1), 2 * v.coeff(2)};
  const T t[]{u[1] * d[2] - u[2] * d[1], u[2] * d[0] - u[0] * d[2], u[0] * d[1] - u[1] * d[0]};
  const auto entry = [&](int i, int j, int k) KALMAN_LAMBDA {
    const auto first = combined(c[i].slope, u[j] * d[j] + u[k] * d[k], c[3].slope, t[i]);
    const auto second = combined(c[j].slope, w * d[k] + t[k] - u[j] * d[i], c[k].slope, -w * d[j] - t[j] - u[k] * d[i]);
    return Dual<T, N>{v.coeff(i) + w * t[i] + (u[j] * t[k] - u[k] * t[j]), combined(first, T{1}, second, T{1})};
  };
  return {entry(0, 1, 2), entry(1, 2, 0), entry(2, 0, 1)};
}

namespace autodiff {

// Eigen's own products of rotations take one scalar. These are found through the dual operand, and fit better. None
// is always inlined, because GCC would not flatten a model through it.

template <Rotation A, Rotation B>
  requires Mixed<A, B>
Eigen::Quaternion<DualOf<A, B>> operator*(const A& a, const B& b) {
  return as_quaternion<DualOf<A, B>>(a) * as_quaternion<DualOf<A, B>>(b);
}

template <Rotation A, class V>
  requires Sized<V, 3, 1> && Mixed<A, V>
Vector<3, DualOf<A, V>> operator*(const A& a, const V& v) {
  if constexpr (is_dual<typename A::Scalar>) {
    return rotated(as_quaternion<DualOf<A, V>>(a), Vector<3, typename V::Scalar>{v});
  } else {
    return as_quaternion<DualOf<A, V>>(a) * Vector<3, DualOf<A, V>>{v};
  }
}

}  // namespace autodiff

/// An operation of Eigen's that stores its right operand in its left one.
template <class Operation, class To, class From>
concept Assignment = std::same_as<Operation, Eigen::internal::assign_op<To, From>> ||
                     std::same_as<Operation, Eigen::internal::add_assign_op<To, From>> ||
                     std::same_as<Operation, Eigen::internal::sub_assign_op<To, From>> ||
                     std::same_as<Operation, Eigen::internal::mul_assign_op<To, From>> ||
                     std::same_as<Operation, Eigen::internal::div_assign_op<To, From>>;

}  // namespace kalman::inline KALMAN_ABI::detail

namespace Eigen {

template <class T, int N>
struct NumTraits<kalman::detail::Dual<T, N>> : NumTraits<T> {
  using Real = kalman::detail::Dual<T, N>;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = T;

  static Real epsilon() { return NumTraits<T>::epsilon(); }
  static Real dummy_precision() { return NumTraits<T>::dummy_precision(); }
  static Real highest() { return NumTraits<T>::highest(); }
  static Real lowest() { return NumTraits<T>::lowest(); }
  static Real infinity() { return NumTraits<T>::infinity(); }
  static Real quiet_NaN() { return NumTraits<T>::quiet_NaN(); }
};

// Matrices of plain numbers mix with matrices of these.
template <class T, int N, class Operation>
struct ScalarBinaryOpTraits<kalman::detail::Dual<T, N>, T, Operation> {
  using ReturnType = kalman::detail::Dual<T, N>;
};
template <class T, int N, class Operation>
struct ScalarBinaryOpTraits<T, kalman::detail::Dual<T, N>, Operation> {
  static_assert(!kalman::detail::Assignment<Operation, T, kalman::detail::Dual<T, N>>, KALMAN_DROPS_DERIVATIVES);
  using ReturnType = kalman::detail::Dual<T, N>;
};

// From size 8 on, Eigen would hand their products to blocked kernels, which cannot mix the two.
template <class Left, class Right>
  requires(kalman::detail::is_dual<typename internal::traits<std::remove_cvref_t<Left>>::Scalar> ||
           kalman::detail::is_dual<typename internal::traits<std::remove_cvref_t<Right>>::Scalar>)
struct internal::product_type<Left, Right> {
  static constexpr bool inner = traits<std::remove_cvref_t<Left>>::RowsAtCompileTime == 1 &&
                                traits<std::remove_cvref_t<Right>>::ColsAtCompileTime == 1;
  enum { value = inner ? InnerProduct : CoeffBasedProductMode, ret = value };
};

}  // namespace Eigen
