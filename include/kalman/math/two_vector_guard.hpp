#pragma once

/// Eigen casts the two arguments of `Vector2d(a, b)` itself, where its other constructors refuse a dual number. That
/// would drop the derivatives in silence, so those calls are taken away. A function template has no partial
/// specializations, which is why each size of dual number is listed.

#include <kalman/math/dual_in_eigen.hpp>

// This names a private function of Eigen's, and so is kept to the versions that are known to have it.
#if defined(KALMAN_UNAVAILABLE) && !EIGEN_VERSION_AT_LEAST(5, 1, 0)

namespace kalman::inline KALMAN_ABI::detail {

/// A name for a dual number without the comma at which a macro would split it.
template <class T>
struct DualsOf {
  template <int N>
  using With = Dual<T, N>;
};

}  // namespace kalman::inline KALMAN_ABI::detail

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define KALMAN_REFUSE_PAIR(T, A, B)            \
  template <>                                  \
  template <>                                  \
  KALMAN_UNAVAILABLE(KALMAN_DROPS_DERIVATIVES) \
  void Eigen::PlainObjectBase<Eigen::Matrix<T, 2, 1>>::_init2<A, B>(const A&, const B&, A*);
#define KALMAN_REFUSE_DUAL(T, D) \
  KALMAN_REFUSE_PAIR(T, D, D)    \
  KALMAN_REFUSE_PAIR(T, D, T) KALMAN_REFUSE_PAIR(T, T, D) KALMAN_REFUSE_PAIR(T, D, int) KALMAN_REFUSE_PAIR(T, int, D)
#define KALMAN_REFUSE_1(N)                                           \
  KALMAN_REFUSE_DUAL(float, kalman::detail::DualsOf<float>::With<N>) \
  KALMAN_REFUSE_DUAL(double, kalman::detail::DualsOf<double>::With<N>)
#define KALMAN_REFUSE_4(N) KALMAN_REFUSE_1(N) KALMAN_REFUSE_1(N + 1) KALMAN_REFUSE_1(N + 2) KALMAN_REFUSE_1(N + 3)
#define KALMAN_REFUSE_16(N) KALMAN_REFUSE_4(N) KALMAN_REFUSE_4(N + 4) KALMAN_REFUSE_4(N + 8) KALMAN_REFUSE_4(N + 12)
// NOLINTEND(bugprone-macro-parentheses)

KALMAN_REFUSE_16(1)
KALMAN_REFUSE_16(17)
KALMAN_REFUSE_16(33)
KALMAN_REFUSE_16(49)

#undef KALMAN_REFUSE_16
#undef KALMAN_REFUSE_4
#undef KALMAN_REFUSE_1
#undef KALMAN_REFUSE_DUAL
#undef KALMAN_REFUSE_PAIR

#endif
