#pragma once

/// The one factorization for covariances that may lack rank, and the exact readings that take rank away. All of it is
/// off the usual path of a step, so it is written in plain loops, which compile quickly and stay small.

#include <kalman/linalg/symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The gain of a single component.
template <class Vector, class T>
struct ComponentGain {
  Vector k;
  T s;       ///< the variance of its innovation
  T weight;  ///< 1 / s, or 0 if the innovation could not be predicted at all
};

/// aᵀ b, or exactly 0 if its terms have cancelled.
template <int N, class T>
T dot_unless_cancelled(const Column<N, T>& a, const Column<N, T>& b, T limit = cancellation_limit<T>) {
  T total = 0;
  T size = 0;
  for (int i = 0; i < N; ++i) {
    total += a[i] * b[i];
    size += magnitude(a[i] * b[i]);
  }
  return unless_cancelled(total, size, limit);
}

template <int N, class T>
Column<N, T> unit_column(int i) {
  Column<N, T> unit{};
  unit[i] = 1;
  return unit;
}

/// b − gain f, where f = hᵀ b and hᵀ gain = 1: the part of b that h does not see. The entry with the largest terms in
/// that sum cancels most, and is found from the others instead.
template <int N, class T>
Column<N, T> unseen_part(const Column<N, T>& b, const Column<N, T>& h, const Column<N, T>& gain, T f, T limit) {
  if (f == 0) return b;
  Column<N, T> rest;
  Column<N, T> terms;
  for (int i = 0; i < N; ++i) {
    const T explained = gain[i] * f;
    rest[i] = unless_cancelled(b[i] - explained, magnitude(explained), limit);
    terms[i] = magnitude(h[i]) * (magnitude(b[i]) + magnitude(explained));
  }
  const auto j = static_cast<int>(std::max_element(terms.packs, terms.packs + N) - terms.packs);
  rest[j] = 0;
  rest[j] = -dot_unless_cancelled(h, rest, limit) / h[j];
  return rest;
}

/// A covariance as Σ weights[k] columns[k] columns[k]ᵀ. What is known exactly stays exact in this form, because it is a
/// column that is missing, and not a difference that should be 0.
template <int N, class T, int Count = N>
struct Root {
  Column<N, T> columns[std::size_t{Count}]{};
  Column<Count, T> weights{};
  T resolution = rounding<N, T>;  ///< an entry that cancels to this share of its terms is 0

  /// Takes in the reading of hᵀ x with the variance r, by Bierman's update. If r is 0, one weight becomes 0. If none
  /// does, the reading was redundant, and its s is 0.
  KALMAN_NOINLINE ComponentGain<Column<N, T>, T> condition(const Column<N, T>& h, T r) {
    ComponentGain<Column<N, T>, T> gain{{}, r, 0};
    Column<Count, T> f;
    Column<Count, T> seen;
    for (int k = 0; k < Count; ++k) {
      f[k] = weights[k] == 0 ? 0 : dot_unless_cancelled(h, columns[k], resolution);
      seen[k] = f[k] * weights[k] * f[k];
    }
    // The column that the reading sees most goes first, so that none of the others grows or loses its weight.
    const auto first = static_cast<int>(std::max_element(seen.packs, seen.packs + Count) - seen.packs);
    for (int step = 0; step < Count; ++step) {
      const int k = step == 0 ? first : step == first ? 0 : step;
      if (f[k] == 0 || gain.s + seen[k] < underflow<T>) continue;
      const T s = gain.s + seen[k];
      const T kept = gain.s / s;
      const T pull = f[k] * weights[k] / s;
      for (int i = 0; i < N; ++i) {
        const T explained = gain.k[i] * f[k];
        const T rest = unless_cancelled(columns[k][i] - explained, magnitude(explained), resolution);
        gain.k[i] = gain.k[i] * kept + columns[k][i] * pull;
        columns[k][i] = rest;
      }
      weights[k] *= kept;
      gain.s = s;
    }
    gain.weight = reciprocal_or_zero(gain.s);
    return gain;
  }

  [[nodiscard]] Symmetric<N, T> covariance() const {
    Symmetric<N, T> S{};
    for (int k = 0; k < Count; ++k) {
      for (int j = 0; j < N; ++j) {
        for (int i = j; i < N; ++i) S(i, j) += columns[k][i] * weights[k] * columns[k][j];
      }
    }
    return S;
  }

  [[nodiscard]] Column<N, T> variances() const {
    Column<N, T> sums{};
    for (int k = 0; k < Count; ++k) {
      for (int i = 0; i < N; ++i) sums[i] += columns[k][i] * weights[k] * columns[k][i];
    }
    return sums;
  }

  /// The same covariance as L D Lᵀ, with L below the diagonal and D on it. Column j of L is the gain of an exact
  /// reading of state j, after those of the states before it.
  [[nodiscard]] Symmetric<N, T> triangular() const {
    Root rest = *this;
    Symmetric<N, T> LD;
    for (int j = 0; j < N; ++j) {
      const auto gain = rest.condition(unit_column<N, T>(j), 0);
      for (int i = j; i < N; ++i) LD(i, j) = i == j ? gain.s : gain.k[i];
    }
    return LD;
  }
};

/// The root of a semidefinite matrix. Without pivots, a tiny early one would spoil the later columns.
template <int N, class T>
struct PivotedRoot : Root<N, T> {
  int pivots[std::size_t{N}]{};  ///< the state in which each column is 1; all later columns are 0 there
  int rank = 0;
  bool reproduces = true;  ///< whether only rounding was left over, which shows that the matrix is semidefinite

  PivotedRoot() = default;

  /// Each pivot is the state with the largest share of its variance left, which is the same in any units. A share
  /// within `rounding` is no more than the error of that variance itself, and counts as 0. The states that go
  /// `first` have one unit, and are taken by their largest variance.
  KALMAN_NOINLINE explicit PivotedRoot(const Symmetric<N, T>& S, Bits first = 0) {
    // Each pivot magnifies the rounding of S in the columns after it.
    this->resolution = std::max(rounding<N, T>, cancellation_limit<T>);
    Symmetric<N, T> rest = S;
    Symmetric<N, T> terms{};
    for (int pivot = 0; rank < N && (pivot = next_pivot(rest, S, first)) >= 0 && can_divide(rest, S, pivot); ++rank) {
      Column<N, T>& column = this->columns[rank];
      const T weight = this->weights[rank] = rest(pivot, pivot);
      pivots[rank] = pivot;
      for (int i = 0; i < N; ++i) column[i] = rest(i, pivot) / weight;
      for (int j = 0; j < N; ++j) {
        for (int i = j; i < N && column[j] != 0; ++i) {
          const T term = column[i] * weight * column[j];
          terms(i, j) += magnitude(term);
          const bool cancels = magnitude(rest(i, j) - term) <= rounding<N, T> * terms(i, j);
          rest(i, j) = cancels ? 0 : rest(i, j) - term;
        }
      }
    }
    for (const T entry : rest.entries) reproduces &= entry == 0;
  }

 private:
  /// Whether the pivot's covariances are about as small as its variance allows. If not, only errors are left, and
  /// dividing by the pivot would magnify them.
  static bool can_divide(const Symmetric<N, T>& rest, const Symmetric<N, T>& S, int pivot) {
    const T share = rest(pivot, pivot) / S(pivot, pivot);
    for (int i = 0; i < N; ++i) {
      const T room = magnitude(rest(i, i)) + share * S(i, i) + underflow<T>;
      if (magnitude(rest(i, pivot)) > 2 * root(rest(pivot, pivot)) * root(room)) return false;
    }
    return true;
  }

  static int next_pivot(const Symmetric<N, T>& rest, const Symmetric<N, T>& S, Bits first) {
    int by_share = -1;
    int by_variance = -1;
    T largest = 0;
    for (int j = 0; j < N; ++j) {
      if (!(rest(j, j) >= underflow<T>)) continue;
      const T share = rest(j, j) / S(j, j);
      if (share > largest) {
        largest = share;
        by_share = j;
      }
      if (has(first, j) && share > half_precision<T> &&
          (by_variance < 0 || rest(j, j) > rest(by_variance, by_variance)))
        by_variance = j;
    }
    return by_variance >= 0 ? by_variance : by_share;
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
