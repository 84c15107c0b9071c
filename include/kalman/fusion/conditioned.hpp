#pragma once

#include <kalman/linalg/root.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A state of size N after up to M exact readings of it. Unlike a step, it takes a reading of what is already known
/// exactly, and only asks that the two agree.
template <int N, int M, class T>
struct Conditioned {
  Root<N, T> rest;       ///< the covariance that is left
  Column<N, T> delta{};  ///< x − x⁻
  Matrix<N, M, T> gain = Matrix<N, M, T>::Zero();
  T nis = 0;
  bool contradicted = false;
  Column<N, T> slack{};  ///< how far rounding may have moved δ

  /// The variance that hᵀ x still has.
  [[nodiscard]] T variance_of(const Column<N, T>& h) const {
    Column<N, T> seen{};
    for (int j = 0; j < N; ++j) {
      for (int k = 0; k < N && h[j] != 0; ++k) seen[k] += h[j] * rest.columns[k][j];
    }
    return term_size(seen, rest.weights);
  }

  /// Takes in that hᵀ δ = y, as component i. `size` is that of the values whose difference y is, and `variance` is
  /// what hᵀ x had before any of the readings. If less than `residue` is left of that, it is known already.
  void take(int i, const Column<N, T>& h, T y, T size = 0, T variance = 0, T residue = 0) {
    const auto component = variance_of(h) < residue ? ComponentGain<Column<N, T>, T>{} : rest.condition(h, 0);
    const T surprise = y - dot(h, delta);
    T allowed = rounding<N, T> * size;
    for (int j = 0; j < N; ++j) allowed += magnitude(h[j]) * (slack[j] + rounding<N, T> * magnitude(delta[j]));
    // A variance that seems to be 0 may be anything up to its own rounding.
    if (component.s <= 0)
      contradicted |= magnitude(surprise) > allowed + agreement_limit * root(rounding<N, T> * variance);

    nis += surprise * component.weight * surprise;
    delta += component.k * surprise;
    for (int j = 0; j < N; ++j) slack[j] += magnitude(component.k[j]) * rounding<N, T> * size;
    const Matrix<1, M, T> news = Matrix<1, M, T>::Unit(i) - to_vector(h).transpose().lazyProduct(gain);
    gain += to_vector(component.k).lazyProduct(news);
  }

  /// Two values contradict each other beyond this many standard deviations.
  static constexpr T agreement_limit = 4;
};

}  // namespace kalman::inline KALMAN_ABI::detail
