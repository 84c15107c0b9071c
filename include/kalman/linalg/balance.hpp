#pragma once

/// Units for the states that make a matrix's entries comparable, so that later decisions depend on no user's units.

#include <algorithm>
#include <cmath>
#include <kalman/core/matrix.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI::detail {

/// The fastest growth along any cycle of A's entries: the largest geometric mean of their sizes, by Karp's method.
/// It does not depend on the states' units, and N times it bounds every eigenvalue.
template <class Square>
typename Square::Scalar cycle_growth(const Square& A) {
  using T = typename Square::Scalar;
  constexpr T none = -std::numeric_limits<T>::max() / 1024;
  const int n = static_cast<int>(A.rows());
  Square logs = A;
  Square paths = A;  // (i, k) is the largest logarithm of a path of k + 1 entries that ends in i
  for (int i = 0; i < A.size(); ++i) logs(i) = A(i) != 0 ? std::log(std::abs(A(i))) : none;
  for (int k = 0; k < n; ++k) {
    for (int i = 0; i < n; ++i) {
      paths(i, k) = none;
      for (int j = 0; j < n; ++j) paths(i, k) = std::max(paths(i, k), logs(i, j) + (k > 0 ? paths(j, k - 1) : 0));
    }
  }
  T growth = 0;
  for (int i = 0; i < n; ++i) {
    T mean = paths(i, n - 1) / static_cast<T>(n);
    for (int k = 1; k < n; ++k) mean = std::min(mean, (paths(i, n - 1) - paths(i, k - 1)) / static_cast<T>(n - k));
    growth = std::max(growth, std::exp(mean));
  }
  return growth;
}

/// The least powers of two s, from `start` up, for which |Aᵢⱼ| sⱼ / sᵢ is at most about `growth`. That must be no less
/// than `cycle_growth(A)`. A state that is left with no scale gets 1.
template <class Scales>
Scales balance(const auto& A, typename Scales::Scalar growth, Scales start) {
  const auto n = A.rows();
  for (int round = 0; round < n; ++round) {
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) start(i) = std::max(start(i), std::abs(A(i, j)) / growth * start(j));
    }
  }
  for (int i = 0; i < n; ++i) start(i) = start(i) > 0 ? std::exp2(std::round(std::log2(start(i)))) : 1;
  return start;
}

}  // namespace kalman::inline KALMAN_ABI::detail
