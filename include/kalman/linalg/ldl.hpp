#pragma once

#include <kalman/linalg/symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Takes column j out of the later columns, and leaves in its place that column of L.
template <int Unrolled, int N, class T>
KALMAN_INLINE void eliminate(Symmetric<N, T>& S, int j, const T& reciprocal) {
  Column<N, T> l;
  loop<N, Unrolled>(j + 1, N, [&](int k) KALMAN_LAMBDA { l[k] = S(k, j) * reciprocal; });
  for_entries<N, N, true, Unrolled>([&](int i, int k) KALMAN_LAMBDA { S(i, k) -= S(i, j) * l[k]; }, j + 1);
  loop<N, Unrolled>(j + 1, N, [&](int k) KALMAN_LAMBDA { S(k, j) = l[k]; });
}

/// The factors of S = L D Lᵀ, with a unit lower triangular L. Eigen's own cost several times as much at these
/// sizes, pass NaN as a success and cannot work on lanes.
template <int N, class T, int Unrolled = 6>
class Ldl {
 public:
  Ldl() = default;

  /// A pivot that is not positive beyond rounding becomes 0, and so does its column of L.
  KALMAN_INLINE explicit Ldl(const Symmetric<N, T>& S) : factors_(S), definite_(T{0} < T{1}) {
    loop<N, Unrolled>(0, N, [&](int j) KALMAN_LAMBDA {
      const Truth<T> positive = factors_(j, j) > rounding<N, T> * magnitude(S(j, j));
      const T reciprocal = select(positive, T{1} / factors_(j, j), T{0});
      definite_ = definite_ && positive;
      factors_(j, j) = select(positive, factors_(j, j), T{0});
      eliminate<Unrolled>(factors_, j, reciprocal);
    });
  }

  /// Whether every pivot was positive. If not, S is singular or indefinite.
  [[nodiscard]] KALMAN_INLINE Truth<T> definite() const { return definite_; }

  /// L below the diagonal, and D on it.
  [[nodiscard]] KALMAN_INLINE const Symmetric<N, T>& packed() const { return factors_; }

  /// The diagonal of D.
  [[nodiscard]] KALMAN_INLINE Column<N, T> pivots() const { return factors_.diagonal(); }

  [[nodiscard]] KALMAN_INLINE T pivot(int j) const { return factors_(j, j); }

  /// Entry (i, j) of L, for i > j.
  [[nodiscard]] KALMAN_INLINE T lower(int i, int j) const { return factors_(i, j); }

  /// Replaces the N terms b, which may be numbers or rows, by L⁻¹ b.
  KALMAN_INLINE void solve_lower(auto& b) const {
    loop<N, Unrolled>(1, N, [&](int i) KALMAN_LAMBDA {
      loop<N, Unrolled>(0, i, [&](int j) KALMAN_LAMBDA { b[i] = b[i] - b[j] * factors_(i, j); });
    });
  }

  /// S⁻¹ b. For a singular S, it is one of the solutions.
  [[nodiscard]] Column<N, T> solve(Column<N, T> b) const {
    solve_lower(b);
    for (int j = N - 1; j >= 0; --j) {
      b[j] = factors_(j, j) > 0 ? b[j] / factors_(j, j) : 0;
      for (int i = j + 1; i < N; ++i) b[j] -= factors_(i, j) * b[i];
    }
    return b;
  }

 private:
  Symmetric<N, T> factors_;
  Truth<T> definite_;
};

/// The same factors of an S that should be definite, without any test for rounding. They mean nothing unless it is.
template <int N, class T>
struct DefiniteLdl {
  Symmetric<N, T> LD;
  Column<N, T> reciprocals;  ///< of the pivots
  bool definite;             ///< whether the pivots are positive and finite

  KALMAN_INLINE explicit DefiniteLdl(const Symmetric<N, T>& S, Absent /*guard*/ = {}) : LD(S) {
    loop<N, 8>(0, N, [&](int j) KALMAN_LAMBDA {
      reciprocals[j] = T{1} / LD(j, j);
      eliminate<8>(LD, j, reciprocals[j]);
    });
    definite = all(is_finite_above(LD.diagonal(), 0));
  }

  /// The result counts as definite only if the matrix `guard` is too. That is factored in a second SIMD lane, where it
  /// adds nothing to the chain of divisions.
  KALMAN_INLINE DefiniteLdl(const Symmetric<N, T>& S, const Symmetric<N, T>& guard) {
    if constexpr (register_width<T> > 1) {
      using Pair = Lanes<T, 16 / int{sizeof(T)}>;
      DefiniteLdl<N, Pair> both{Symmetric<N, Pair>::generate([&](int i, int j) KALMAN_LAMBDA {
        return Pair::generate([&](int lane) KALMAN_LAMBDA { return lane % 2 == 0 ? S(i, j) : guard(i, j); });
      })};
      for_lower<N>([&](int i, int j) KALMAN_LAMBDA { LD(i, j) = both.LD(i, j)[0]; });
      loop<N>(0, N, [&](int j) KALMAN_LAMBDA { reciprocals[j] = both.reciprocals[j][0]; });
      definite = both.definite;
    } else {
      *this = DefiniteLdl{S};
      definite = definite && DefiniteLdl{guard}.definite;
    }
  }
};

/// The product of two unit lower triangles, each given below a diagonal. The diagonal of `second` is kept.
template <int N, class T>
KALMAN_INLINE Symmetric<N, T> unit_lower_product(const Symmetric<N, T>& first, const Symmetric<N, T>& second) {
  Symmetric<N, T> result = second;
  loop<N, 8>(0, N, [&](int j) KALMAN_LAMBDA {
    loop<N, 8>(j + 1, N, [&](int i) KALMAN_LAMBDA {
      result(i, j) += first(i, j);
      loop<N, 8>(j + 1, i, [&](int m) KALMAN_LAMBDA { result(i, j) += first(i, m) * second(m, j); });
    });
  });
  return result;
}

/// Column k of L, from L below the diagonal and D on it.
template <int N, class T>
Column<N, T> unit_lower_column(const Symmetric<N, T>& LD, int k) {
  Column<N, T> column{};
  column[k] = 1;
  for (int i = k + 1; i < N; ++i) column[i] = LD(i, k);
  return column;
}

/// L D Lᵀ, from the same.
template <int N, class T>
Symmetric<N, T> expand(const Symmetric<N, T>& LD) {
  Symmetric<N, T> S{};
  for (int k = 0; k < N; ++k) {
    const Column<N, T> column = unit_lower_column(LD, k);
    S.subtract_outer(column * -LD(k, k), column);
  }
  return S;
}

/// Whether S is positive semidefinite but for rounding, which is whether raising its variances by that much makes
/// it definite. Unlike a tolerance on the pivots, this holds up for any rank and in any mix of units.
template <int N, class T>
KALMAN_COLD Truth<T> is_semidefinite(Symmetric<N, T> S) {
  for (int j = 0; j < N; ++j) {
    T column_size{0};
    for (int i = 0; i < N; ++i) column_size += magnitude(S(i, j));
    S(j, j) = select(column_size > T{0}, S(j, j) * (1 + 2 * rounding<N, T>), T{1});
  }
  return Ldl<N, T, 0>{S}.definite();
}

}  // namespace kalman::inline KALMAN_ABI::detail
