#pragma once

/// P ← A P Aᵀ + Q, where A is diagonal and Q is given as a root. This predict takes N² operations, and as many again
/// for each column of the root, on P itself as on its factors.

#include <kalman/linalg/ldl.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <int N, class T, int Count = 1>
struct Rescaling {
  Column<N, T> scales = Column<N, T>::generate([](int) { return T{1}; });  ///< the diagonal of A
  Root<N, T, Count> noise{};

  /// Whether A drops any state.
  [[nodiscard]] bool forgets() const { return !is_above(scales, 0); }

  [[nodiscard]] Symmetric<N, T> covariance_after(Symmetric<N, T> P) const {
    for (int j = 0; j < N; ++j) {
      for (int i = j; i < N; ++i) P(i, j) = P(i, j) * scales[i] * scales[j];
    }
    for (int k = 0; k < Count; ++k) {
      const Column<N, T>& v = noise.columns[k];
      for (int j = 0; j < N && noise.weights[k] != 0; ++j) {
        for (int i = j; i < N && v[j] != 0; ++i) P(i, j) += v[i] * noise.weights[k] * v[j];
      }
    }
    return P;
  }

  /// It goes from the last column to the first, so that a dropped state can hand its column on to finished ones.
  [[nodiscard]] Symmetric<N, T> factors_after(Symmetric<N, T> LD) const {
    for (int j = N - 1; j >= 0; --j) {
      const T weight = LD(j, j);
      LD(j, j) = weight * scales[j] * scales[j];
      const T reciprocal = LD(j, j) < underflow<T> ? 0 : 1 / scales[j];
      Column<N, T> column{};
      for (int i = j + 1; i < N; ++i) {
        column[i] = LD(i, j) * scales[i];
        LD(i, j) = column[i] * reciprocal;
      }
      if (reciprocal == 0) add_to_factors(LD, column, weight);
    }
    for (int k = 0; k < Count; ++k) add_to_factors(LD, noise.columns[k], noise.weights[k]);
    return LD;
  }
};

/// The rescaling that only adds `factor` times this noise.
template <int N, class T, int Count>
Rescaling<N, T, Count> adding(const Root<N, T, Count>& noise, T factor) {
  Rescaling<N, T, Count> rescaling{.noise = noise};
  rescaling.noise.weights = noise.weights * factor;
  return rescaling;
}

}  // namespace kalman::inline KALMAN_ABI::detail
