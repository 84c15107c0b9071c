#pragma once

/// Policies that are simply their matrices.

#include <kalman/core/arguments.hpp>
#include <kalman/policies/concepts.hpp>
#include <kalman/policies/prepared.hpp>

namespace kalman::inline KALMAN_ABI {

/// A process that is simply its matrices: x⁻ = A x + B u, and each step adds noise of the covariance Q. Its predict
/// takes u and no `dt`. A filter checks the matrices once, and shows a fault in its `health()`.
/// @tparam N The number of states.
/// @tparam Controls The size of u. With 0 there is no B.
/// @tparam Scalar `float`, `double` or `long double`.
template <int N, int Controls = 0, class Scalar = double>
class LinearProcess {
 public:
  /// Copies the matrices. Their sizes give the template arguments.
  /// @param A The N×N transition matrix.
  /// @param B The N×`Controls` matrix by which u moves the state.
  /// @param Q The covariance that one step adds, as a matrix, a `StdDev` or a `Variance`.
  template <MatrixLike Transition, MatrixLike Control, CovarianceLike Covariance>
  LinearProcess(const Transition& A, const Control& B, const Covariance& Q)
      : free_motion_(A, Q), B_(detail::matrix_argument<N, Controls, Scalar>(B)) {}

  /// The transition matrix A.
  [[nodiscard]] const Matrix<N, N, Scalar>& transition() const { return free_motion_.transition(); }
  /// The control matrix B.
  [[nodiscard]] const Matrix<N, Controls, Scalar>& control() const { return B_; }
  /// The process noise Q.
  [[nodiscard]] const Matrix<N, N, Scalar>& noise() const { return free_motion_.noise(); }

 private:
  friend struct detail::Preparer;
  void prepare() { detail::Preparer::prepare(free_motion_); }
  [[nodiscard]] KALMAN_INLINE const auto& prepared() const { return detail::Preparer::prepared(free_motion_); }

  LinearProcess<N, 0, Scalar> free_motion_;
  Matrix<N, Controls, Scalar> B_;
};

/// A `LinearProcess` without a control input: x⁻ = A x. Its predict takes no arguments.
template <int N, class Scalar>
class LinearProcess<N, 0, Scalar> {
 public:
  /// Copies the matrices. Their sizes give the template arguments.
  /// @param A The N×N transition matrix.
  /// @param Q The covariance that one step adds, as a matrix, a `StdDev` or a `Variance`.
  template <MatrixLike Transition, CovarianceLike Covariance>
  LinearProcess(const Transition& A, const Covariance& Q)
      : A_(detail::matrix_argument<N, N, Scalar>(A)), Q_(detail::covariance_argument<N, Scalar>(Q)) {}

  /// The transition matrix A.
  [[nodiscard]] const Matrix<N, N, Scalar>& transition() const { return A_; }
  /// The process noise Q.
  [[nodiscard]] const Matrix<N, N, Scalar>& noise() const { return Q_; }

 private:
  friend struct detail::Preparer;
  void prepare() { prepared_.emplace(A_, Q_); }
  [[nodiscard]] KALMAN_INLINE const auto& prepared() const { return prepared_; }

  [[no_unique_address]] detail::Preparation<N, N, Scalar, detail::PreparedProcessNoise<N, Scalar>> prepared_;
  Matrix<N, N, Scalar> A_;
  Matrix<N, N, Scalar> Q_;
};

template <MatrixLike A, CovarianceLike Q>
LinearProcess(A, Q) -> LinearProcess<detail::usable(detail::rows_of<A>), 0, detail::ScalarOf<A>>;

template <MatrixLike A, MatrixLike B, CovarianceLike Q>
LinearProcess(A, B, Q)
    -> LinearProcess<detail::usable(detail::rows_of<A>), detail::usable(detail::cols_of<B>), detail::ScalarOf<A>>;

/// A sensor that is simply its matrices: it reads z = H x, with noise of the covariance R. There are N states, and a
/// reading has M components. A filter checks the matrices once, and shows a fault in its `health()`.
template <int N, int M, class Scalar = double>
class LinearMeasurement {
 public:
  /// Copies the matrices. Their sizes give the template arguments.
  /// @param H The M×N observation matrix.
  /// @param R The covariance of a reading's noise, as a matrix, a `StdDev` or a `Variance`. It may be 0, for an exact
  ///   sensor.
  template <MatrixLike Observation, CovarianceLike Covariance>
  LinearMeasurement(const Observation& H, const Covariance& R)
      : H_(detail::matrix_argument<M, N, Scalar>(H)), R_(detail::covariance_argument<M, Scalar>(R)) {}

  /// The observation matrix H.
  [[nodiscard]] const Matrix<M, N, Scalar>& observation() const { return H_; }
  /// The sensor noise R.
  [[nodiscard]] const Matrix<M, M, Scalar>& noise() const { return R_; }

 private:
  friend struct detail::Preparer;
  void prepare() { prepared_.emplace(H_, R_); }
  [[nodiscard]] KALMAN_INLINE const auto& prepared() const { return prepared_; }

  [[no_unique_address]] detail::Preparation<M, N, Scalar, detail::PreparedSensorNoise<M, N, Scalar>> prepared_;
  Matrix<M, N, Scalar> H_;
  Matrix<M, M, Scalar> R_;
};

template <MatrixLike H, CovarianceLike R>
LinearMeasurement(H, R)
    -> LinearMeasurement<detail::usable(detail::cols_of<H>), detail::usable(detail::rows_of<H>), detail::ScalarOf<H>>;

template <int N, int Controls, class Scalar>
inline constexpr bool detail::stays_valid<LinearProcess<N, Controls, Scalar>> = true;
template <int N, int M, class Scalar>
inline constexpr bool detail::stays_valid<LinearMeasurement<N, M, Scalar>> = true;

}  // namespace kalman::inline KALMAN_ABI
