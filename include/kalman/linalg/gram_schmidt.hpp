#pragma once

#include <kalman/linalg/symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A covariance as W diag(weights) Wᵀ, for a W with N rows and 2 N columns.
template <int N, class T>
struct WeightedRows {
  static constexpr int unrolled = 6;

  Column<2 * N, T> W[std::size_t{N}];
  Column<2 * N, T> weights;

  /// Its factors L D Lᵀ, by Gram–Schmidt on the rows, which it uses up. The covariance itself is never formed, and so
  /// twice as many digits survive. With `Triangular`, row j is 0 beyond column N + j.
  template <bool Triangular>
  KALMAN_INLINE Symmetric<N, T> factor(Column<N, T>& variances) {
    Symmetric<N, T> LD;
    variances = Column<N, T>::zero();
    loop<N, unrolled>(0, N, [&](int j) KALMAN_LAMBDA {
      const int end = Triangular ? N + j + 1 : 2 * N;
      const auto weighted_dot = [&](int i) KALMAN_LAMBDA {
        T sums[3] = {-T{0}, -T{0}, -T{0}};
        loop<2 * N, 2 * unrolled>(0, end, [&](int k) KALMAN_LAMBDA { sums[k % 3] += W[j][k] * weights[k] * W[i][k]; });
        return sums[0] + sums[1] + sums[2];
      };
      T d = weighted_dot(j);
      T reciprocal = 1 / d;
      if (rarely(d <= rounding<N, T> * rounding<N, T> * variances[j] + std::numeric_limits<T>::min())) {
        d = reciprocal = 0;
      }
      LD(j, j) = d;
      variances[j] += d;
      loop<N, unrolled>(j + 1, N, [&](int i) KALMAN_LAMBDA {
        const T overlap = weighted_dot(i);
        const T l = LD(i, j) = overlap * reciprocal;
        variances[i] += l * overlap;
        loop<2 * N, 2 * unrolled>(0, end, [&](int k) KALMAN_LAMBDA { W[i][k] -= l * W[j][k]; });
      });
    });
    return LD;
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
