#pragma once

/// Turns the matrices that users pass to constructors into plain ones, or says in a sentence what is wrong.

#include <algorithm>
#include <kalman/core/noise.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The size to deduce from an argument. It is always usable, so that the checks below get to speak first.
constexpr int usable(int size) { return std::clamp(size, 1, max_size); }

template <class Value, int Rows, int Cols, class Scalar>
consteval bool check_argument() {
  if constexpr (check_matrix<Value, Scalar>()) {
    KALMAN_REQUIRE((Sized<Value, Rows, Cols>),
                   "wrong size: with N states, M measured components and U controls, x is N x 1; A, P and Q are "
                   "N x N; B is N x U; H is M x N; R is M x M (for a quaternion state, write Estimate{x, P, "
                   "StateSpace<Process>{}})")
    return true;
  }
  return false;
}

template <int Rows, int Cols, class Scalar, class Value>
Matrix<Rows, Cols, Scalar> matrix_argument(const Value& value) {
  if constexpr (check_argument<Value, Rows, Cols, Scalar>()) {
    return evaluated<Scalar>(value);
  } else {
    return {};
  }
}

template <int N, class Scalar, class Value>
Matrix<N, N, Scalar> covariance_argument(const Value& value) {
  if constexpr (Spread<Value>) {
    return per_axis<N, Scalar>(value).asDiagonal();
  } else {
    return matrix_argument<N, N, Scalar>(value);
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
