#pragma once

#include <kalman/linalg/root.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Takes column j out of the later columns, and leaves in its place that column of L.
template <int Unrolled, int N, class T>
KALMAN_INLINE void eliminate(Symmetric<N, T>& S, int j, const T& reciprocal) {
  Column<N, T> l;
  loop<N, Unrolled>(j + 1, N, [&](int k) KALMAN_LAMBDA { l[k] = S(k, j) * reciprocal; });
  for_entries<N, N, true, Unrolled>([&](int i, int k) KALMAN_LAMBDA { S(i, k) -= S(i, j) * l[k]; }, j + 1);
  loop<N, Unrolled>(j + 1, N, [&](int k) KALMAN_LAMBDA { S(k, j) = l[k]; });
}

/// Whether S is positive semidefinite but for rounding, which is whether raising its variances by that much makes
/// it definite. Unlike a tolerance on the pivots, this holds up for any rank and in any mix of units.
template <int N, class T>
KALMAN_COLD bool is_semidefinite(const Symmetric<N, T>& S) {
  Symmetric<N, T> raised = S;
  for (int j = 0; j < N; ++j) raised(j, j) += S(j, j) * 2 * rounding<N, T> + 2 * underflow<T>;
  for (int j = 0; j < N; ++j) {
    if (!(raised(j, j) > rounding<N, T> * magnitude(S(j, j)) + underflow<T>)) return false;
    bool is_coupled = false;
    for (int i = j + 1; i < N; ++i) {
      if (raised(i, j) == 0) continue;
      // This much would make a later pivot negative, and could overflow on the way.
      if (magnitude(raised(i, j)) > root(raised(j, j)) * root(magnitude(raised(i, i)))) return false;
      is_coupled = true;
    }
    if (is_coupled) eliminate<0>(raised, j, 1 / raised(j, j));
  }
  return true;
}

/// Adds `weight` v vᵀ to the factors L D Lᵀ, by Gentleman's rotations. What cancels in v is dropped, so that a P which
/// lacks rank gains no direction that is made of rounding.
template <int N, class T>
KALMAN_NOINLINE void add_to_factors(Symmetric<N, T>& LD, Column<N, T> v, T weight) {
  for (int j = 0; j < N && weight > 0; ++j) {
    const T pivot = LD(j, j) + v[j] * weight * v[j];
    if (v[j] == 0 || pivot < underflow<T>) continue;
    const T kept = LD(j, j) / pivot;
    const T pull = v[j] * weight / pivot;
    for (int i = j + 1; i < N; ++i) {
      const T explained = v[j] * LD(i, j);
      LD(i, j) = kept * LD(i, j) + pull * v[i];
      v[i] = unless_cancelled(v[i] - explained, magnitude(explained), rounding<N, T>);
    }
    LD(j, j) = pivot;
    weight *= kept;
  }
}

/// The factors of S = L D Lᵀ, with a unit lower triangular L. Eigen's own cost several times as much at these
/// sizes, pass NaN as a success and cannot work on lanes.
template <int N, class T, int Unrolled = 6>
class Ldl {
 public:
  Ldl() = default;

  /// Where S lacks rank, a pivot is 0, and so is its column of L.
  KALMAN_INLINE explicit Ldl(const Symmetric<N, T>& S) : factors_(S), semidefinite_(T{0} < T{1}) {
    Truth<T> sound = semidefinite_;
    loop<N, Unrolled>(0, N, [&](int j) KALMAN_LAMBDA {
      sound = sound && is_sound(factors_(j, j), S(j, j));
      eliminate<Unrolled>(factors_, j, reciprocal_or_zero(factors_(j, j)));
    });
    // The copies keep S and the factors in registers on the usual path.
    if (rarely(!all(sound))) *this = with_pivots(copy_of(S), copy_of(factors_));
  }

  /// Whether S is a covariance. If not, the factors are those of some other matrix.
  [[nodiscard]] KALMAN_INLINE Truth<T> semidefinite() const { return semidefinite_; }

  /// Whether it has full rank too.
  [[nodiscard]] KALMAN_INLINE Truth<T> definite() const { return semidefinite_ && is_above(pivots(), 0); }

  /// Whether this pivot has kept half the digits of its variance. Otherwise its error is magnified so much in the later
  /// pivots that they no longer show the rank.
  KALMAN_INLINE static Truth<T> is_sound(const T& pivot, const T& variance) {
    return pivot > magnitude(variance) * half_precision<T> + underflow<T>;
  }

  /// Whether any pivot is unsound, other than that of a state with no variance and no covariances.
  static bool needs_pivots(const Symmetric<N, T>& S, const Symmetric<N, T>& unpivoted) {
    for (int j = 0; j < N; ++j) {
      for (int i = 0; i < N && !is_sound(unpivoted(j, j), S(j, j)); ++i) {
        if (S(i, j) != 0) return true;
      }
    }
    return false;
  }

  /// L below the diagonal, and D on it.
  [[nodiscard]] KALMAN_INLINE const Symmetric<N, T>& packed() const { return factors_; }

  /// The diagonal of D.
  [[nodiscard]] KALMAN_INLINE Column<N, T> pivots() const { return factors_.diagonal(); }

  [[nodiscard]] KALMAN_INLINE T pivot(int j) const { return factors_(j, j); }

  /// Makes these the factors of S plus another covariance.
  void add(const Root<N, Element<T>>& other) {
    for (int k = 0; k < N; ++k) add_to_factors(factors_, other.columns[k], other.weights[k]);
  }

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
  KALMAN_INLINE static Symmetric<N, T> copy_of(const Symmetric<N, T>& S) { return lower_triangle<N, T>(S); }

  /// Takes the factors from the pivoted root, in each lane where those without pivots are in doubt.
  KALMAN_COLD static Ldl with_pivots(Symmetric<N, T> S, const Symmetric<N, T>& unpivoted) {
    using Number = Element<T>;
    Ldl result;
    result.factors_ = unpivoted;
    T semidefinite{1};
    for (int lane = 0; lane < ScalarTraits<T>::lanes; ++lane) {
      const Symmetric<N, Number> matrix = lane_of(S, lane);
      if (!Ldl<N, Number>::needs_pivots(matrix, lane_of(result.factors_, lane))) continue;
      const PivotedRoot<N, Number> root{matrix};
      set_lane(result.factors_, lane, root.triangular());
      in_lane(semidefinite, lane) = root.reproduces || is_semidefinite(matrix) ? 1 : 0;
    }
    result.semidefinite_ = semidefinite > T{0};
    return result;
  }

  Symmetric<N, T> factors_;
  Truth<T> semidefinite_;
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
  loop<N, 6>(0, N, [&](int k) KALMAN_LAMBDA {
    const auto l = [&](int i) KALMAN_LAMBDA { return i == k ? T{1} : LD(i, k); };
    for_entries<N, N, true, 6>([&](int i, int j) KALMAN_LAMBDA { S(i, j) += l(j) * LD(k, k) * l(i); }, k);
  });
  return S;
}

/// The same as a root.
template <int N, class T>
Root<N, T> root_of(const Symmetric<N, T>& LD) {
  Root<N, T> root{{}, LD.diagonal()};
  for (int k = 0; k < N; ++k) root.columns[k] = unit_lower_column(LD, k);
  return root;
}

}  // namespace kalman::inline KALMAN_ABI::detail
