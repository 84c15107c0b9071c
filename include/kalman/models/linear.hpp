#pragma once

/// Policies that are simply their matrices.

#include <kalman/core/arguments.hpp>
#include <kalman/policies/concepts.hpp>
#include <kalman/policies/prepared.hpp>

namespace kalman::inline KALMAN_ABI {

/// x⁻ = A x + B u, with noise Q per step. Without `Controls` there is no B.
template <int N, int Controls = 0, class Scalar = double>
class LinearProcess {
 public:
  template <MatrixLike Transition, MatrixLike Control, CovarianceLike Covariance>
  LinearProcess(const Transition& A, const Control& B, const Covariance& Q)
      : free_motion_(A, Q), B_(detail::matrix_argument<N, Controls, Scalar>(B)) {}

  [[nodiscard]] const Matrix<N, N, Scalar>& transition() const { return free_motion_.transition(); }
  [[nodiscard]] const Matrix<N, Controls, Scalar>& control() const { return B_; }
  [[nodiscard]] const Matrix<N, N, Scalar>& noise() const { return free_motion_.noise(); }

 private:
  friend void prepare(LinearProcess& process) { prepare(process.free_motion_); }
  KALMAN_INLINE friend const auto& prepared(const LinearProcess& process) { return prepared(process.free_motion_); }

  LinearProcess<N, 0, Scalar> free_motion_;
  Matrix<N, Controls, Scalar> B_;
};

template <int N, class Scalar>
class LinearProcess<N, 0, Scalar> {
 public:
  template <MatrixLike Transition, CovarianceLike Covariance>
  LinearProcess(const Transition& A, const Covariance& Q)
      : A_(detail::matrix_argument<N, N, Scalar>(A)), Q_(detail::covariance_argument<N, Scalar>(Q)) {}

  [[nodiscard]] const Matrix<N, N, Scalar>& transition() const { return A_; }
  [[nodiscard]] const Matrix<N, N, Scalar>& noise() const { return Q_; }

 private:
  friend void prepare(LinearProcess& process) { process.prepared_.emplace(process.A_, process.Q_); }
  KALMAN_INLINE friend const auto& prepared(const LinearProcess& process) { return process.prepared_; }

  [[no_unique_address]] detail::Preparation<N, N, Scalar, detail::PreparedProcessNoise<N, Scalar>> prepared_;
  Matrix<N, N, Scalar> A_;
  Matrix<N, N, Scalar> Q_;
};

template <MatrixLike A, CovarianceLike Q>
LinearProcess(A, Q) -> LinearProcess<detail::usable(detail::rows_of<A>), 0, detail::ScalarOf<A>>;

template <MatrixLike A, MatrixLike B, CovarianceLike Q>
LinearProcess(A, B, Q)
    -> LinearProcess<detail::usable(detail::rows_of<A>), detail::usable(detail::cols_of<B>), detail::ScalarOf<A>>;

/// z = H x, with noise R, for N states and M measured components.
template <int N, int M, class Scalar = double>
class LinearMeasurement {
 public:
  template <MatrixLike Observation, CovarianceLike Covariance>
  LinearMeasurement(const Observation& H, const Covariance& R)
      : H_(detail::matrix_argument<M, N, Scalar>(H)), R_(detail::covariance_argument<M, Scalar>(R)) {}

  [[nodiscard]] const Matrix<M, N, Scalar>& observation() const { return H_; }
  [[nodiscard]] const Matrix<M, M, Scalar>& noise() const { return R_; }

 private:
  friend void prepare(LinearMeasurement& sensor) { sensor.prepared_.emplace(sensor.H_, sensor.R_); }
  KALMAN_INLINE friend const auto& prepared(const LinearMeasurement& sensor) { return sensor.prepared_; }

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
