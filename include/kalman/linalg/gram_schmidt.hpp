#pragma once

#include <kalman/linalg/root.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A covariance as W diag(weights) Wᵀ, for a W with N rows and 2 N columns. Row j is 0 beyond column N + j.
template <int N, class T>
struct WeightedRows {
  static constexpr int unrolled = 6;

  Column<2 * N, T> W[std::size_t{N}];
  Column<2 * N, T> weights;

  struct Factors {
    Symmetric<N, T> LD;
    Column<N, T> variances;
    /// False if a row has cancelled so far that its rounding may outweigh what is left. A `Root` can tell them apart.
    bool sound;
  };

  /// Its factors L D Lᵀ, by Gram–Schmidt on the rows, which it uses up. The covariance itself is never formed, and so
  /// twice as many digits survive.
  KALMAN_INLINE Factors factor() {
    Factors result;
    result.variances = Column<N, T>::zero();
    result.sound = true;
    loop<N, unrolled>(0, N, [&](int j) KALMAN_LAMBDA {
      const auto weighted_dot = [&](int i) KALMAN_LAMBDA {
        T sums[3] = {-T{0}, -T{0}, -T{0}};
        loop<2 * N, 2 * unrolled>(0, N + j + 1,
                                  [&](int k) KALMAN_LAMBDA { sums[k % 3] += W[j][k] * weights[k] * W[i][k]; });
        return sums[0] + sums[1] + sums[2];
      };
      const T d = result.LD(j, j) = weighted_dot(j);
      const T reciprocal = reciprocal_or_zero(d);
      result.sound &= d >= epsilon<T> * result.variances[j];
      result.variances[j] += d;
      loop<N, unrolled>(j + 1, N, [&](int i) KALMAN_LAMBDA {
        const T overlap = weighted_dot(i);
        const T l = result.LD(i, j) = overlap * reciprocal;
        result.variances[i] += l * overlap;
        loop<2 * N, 2 * unrolled>(0, N + j + 1, [&](int k) KALMAN_LAMBDA { W[i][k] -= l * W[j][k]; });
      });
    });
    return result;
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
