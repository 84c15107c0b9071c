#pragma once

/// What a filter works out once about matrices that never change, so that its steps need not.

#include <kalman/equations.hpp>
#include <kalman/policies/concepts.hpp>
#include <optional>

namespace kalman::inline KALMAN_ABI::detail {

template <int Rows, int Cols, class T>
PaddedMatrix<Rows, Cols, T> padded_copy(const Matrix<Rows, Cols, T>& A) {
  PaddedMatrix<Rows, Cols, T> copy{};
  for (int j = 0; j < Cols; ++j) {
    for (int i = 0; i < Rows; ++i) copy.padded[j].at(i) = A.coeff(i, j);
  }
  return copy;
}

template <int N, class T>
struct PreparedProcessNoise : PaddedMatrix<N, N, T> {
  bool has_positive_diagonal;

  PreparedProcessNoise(const Matrix<N, N, T>& /*A*/, const Matrix<N, N, T>& Q)
      : PaddedMatrix<N, N, T>(padded_copy(Q)), has_positive_diagonal(is_above(diagonal_of<N, T>(Q), 0)) {}
};

/// R, with the constant part of the test of the short form.
template <int M, int N, class T>
struct PreparedSensorNoise : PaddedMatrix<M, M, T> {
  /// Hᵢₖ² / Rᵢᵢ. Its product with the variances of P says how far the prior is above the noise of each component.
  Columns<M, N, T> sensitivity{};
  /// The most that the short form allows for that product. It is negative unless R is definite beyond rounding.
  T limit = -1;

  PreparedSensorNoise(const Matrix<M, N, T>& H, const Matrix<M, M, T>& R) : PaddedMatrix<M, M, T>(padded_copy(R)) {
    if (!is_above(diagonal_of<M, T>(R), 0)) return;
    for (int k = 0; k < N; ++k) {
      for (int i = 0; i < M; ++i) sensitivity[k].at(i) = H.coeff(i, k) / R.coeff(i, i) * H.coeff(i, k);
    }
    // Correlations make R smaller in some direction. It is then at least some share of its own diagonal.
    for (T share = 1; limit < 0 && share > 4 * rounding<M * M, T>; share /= 2) {
      Symmetric<M, T> rest = lower_triangle<M, T>(R);
      for (int i = 0; i < M; ++i) rest(i, i) *= 1 - share;
      if (is_semidefinite(rest)) limit = share * short_form_limit;
    }
  }
};

/// What is kept of one matrix. `Values` is `Absent` if that has no padded copy.
template <int Rows, int Cols, class T, class Values>
struct PreparedMatrix {
  Values values;
  [[no_unique_address]] std::conditional_t<(Cols >= least_searched), Nonzeros<Rows>, Absent> nonzeros{};

  PreparedMatrix(const Matrix<Rows, Cols, T>& A, const Values& copy) : values(copy) {
    if constexpr (Cols >= least_searched) nonzeros = find_nonzeros<T>(view(A));
  }
};

/// Padded copies save a fifth of a small step. They would save little in a large one, and a processor without SIMD is
/// short of memory.
template <int Rows, int Cols, class T>
inline constexpr bool is_worth_padding = Rows <= max_unrolled && Cols <= max_unrolled && register_width<T> > 1;

/// A and Q, or H and R.
template <int Rows, int Cols, class T, class Noise>
struct PreparedMatrices {
  static constexpr bool padded = is_worth_padding<Rows, Cols, T>;

  PreparedMatrix<Rows, Cols, T, std::conditional_t<padded, PaddedMatrix<Rows, Cols, T>, Absent>> matrix;
  PreparedMatrix<Rows, Rows, T, std::conditional_t<padded, Noise, Absent>> noise;

  PreparedMatrices(const Matrix<Rows, Cols, T>& A, const Matrix<Rows, Rows, T>& Q)
    requires padded
      : matrix(A, padded_copy(A)), noise(Q, {A, Q}) {}
  PreparedMatrices(const Matrix<Rows, Cols, T>& A, const Matrix<Rows, Rows, T>& Q) : matrix(A, {}), noise(Q, {}) {}
};

/// A `Preparation` that stays empty.
struct NeverPrepared {
  static void emplace(const auto&... /*matrices*/) {}
};

/// The room in a policy that a filter fills.
template <int Rows, int Cols, class T, class Noise>
using Preparation = std::conditional_t<(is_worth_padding<Rows, Cols, T> || Cols >= least_searched),
                                       std::optional<PreparedMatrices<Rows, Cols, T, Noise>>, NeverPrepared>;

/// Reaches the `Preparation` that a policy keeps private.
struct Preparer {
  static auto prepare(auto& policy) -> decltype(policy.prepare()) { policy.prepare(); }
  KALMAN_INLINE static auto prepared(const auto& policy) -> decltype(policy.prepared()) { return policy.prepared(); }
};

template <class Policy>
concept Preparable = stays_valid<Policy> && requires(const Policy& policy) { Preparer::prepared(policy)->matrix; };

}  // namespace kalman::inline KALMAN_ABI::detail
