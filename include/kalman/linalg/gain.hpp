#pragma once

#include <kalman/linalg/columns.hpp>
#include <kalman/linalg/ldl.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The gain K = P Hᵀ S⁻¹ and the innovation covariance S, in factors: S = L D Lᵀ and K = G L⁻¹.
///
/// The components of L⁻¹ y are independent, with the variances D, and each moves the state along its column of G. So no
/// inverse is ever formed. Row j of `Moves` shows which states column j can move.
template <int N, int M, class T, int Width = 1, Pattern<M, N> Moves = Pattern<M, N>::full()>
struct Gain {
  Columns<N, M, T, Width> G;
  Symmetric<M, T> LD;    ///< L below the diagonal, and D on it
  Column<M, T> weights;  ///< D⁻¹, or 0 for a component that is left out or could not be predicted at all

  /// Whether entry (i, j) of L can be other than 0.
  KALMAN_INLINE static bool are_coupled(int i, int j) {
    return Moves == Pattern<M, N>::full() || (Moves.nonzeros_[i] & Moves.nonzeros_[j]) != 0;
  }

  /// L⁻¹ y
  [[nodiscard]] KALMAN_INLINE Column<M, T> independent(Column<M, T> y) const {
    for_lower<M>([&](int i, int j) KALMAN_LAMBDA {
      if (i > j && are_coupled(i, j)) y[i] -= LD(i, j) * y[j];
    });
    return y;
  }

  /// yᵀ S⁻¹ y
  [[nodiscard]] KALMAN_INLINE T nis(const Column<M, T>& y) const {
    Column<M, T> e = independent(y);
    return dot(product(e, weights), e);
  }

  /// K y
  KALMAN_INLINE Column<N, T, Width> operator*(const Column<M, T>& y) const {
    Column<M, T> e = independent(y);
    if constexpr (Width > 1) {
      return G * e;
    } else {
      auto change = Column<N, T>::zero();
      for_entries<N, M>([&](int i, int j) KALMAN_LAMBDA {
        if (has(Moves.nonzeros_[j], i)) change[i] += G(i, j) * e[j];
      });
      return change;
    }
  }

  /// The diagonal of D, whose product is det S.
  [[nodiscard]] KALMAN_INLINE Column<M, T> pivots() const { return LD.diagonal(); }

  /// K itself.
  [[nodiscard]] Matrix<N, M, T> matrix() const {
    Columns<N, M, T, Width> K = G;
    for (int i = M - 1; i > 0; --i) {
      for (int j = 0; j < i; ++j) K[j] = K[j] - K[i] * LD(i, j);
    }
    return tabulate<N, M, T>(K);
  }
};

/// A gain with W = G D beside it, so that K S Kᵀ = G Wᵀ.
template <int N, int M, class T, int Width>
struct WholeGain : Gain<N, M, T, Width> {
  Columns<N, M, T, Width> W;
  Truth<T> definite;  ///< whether S was
};

/// C S⁻¹, where C = P Hᵀ.
template <int N, int M, class T, int Width>
KALMAN_INLINE WholeGain<N, M, T, Width> operator/(const Columns<N, M, T, Width>& C, const DefiniteLdl<M, T>& S) {
  WholeGain<N, M, T, Width> K;
  K.LD = S.LD;
  K.weights = S.reciprocals;
  K.definite = S.definite;
  loop<M, 8>(0, M, [&](int i) KALMAN_LAMBDA {
    Column<N, T, Width> w = C[i];
    loop<M, 8>(0, i, [&](int j) KALMAN_LAMBDA { w = w - K.W[j] * S.LD(i, j); });
    K.W[i] = w;
    K.G[i] = w * K.weights[i];
  });
  return K;
}

}  // namespace kalman::inline KALMAN_ABI::detail
