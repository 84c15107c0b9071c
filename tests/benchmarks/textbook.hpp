#pragma once

#include <Eigen/Core>
#include <Eigen/LU>

/// The baseline: the filter as most people write it, on fixed-size matrices. It checks nothing, and its matrices are
/// built once, outside the timed steps.
template <int N, int M, class Scalar = double>
struct Textbook {
  template <int Rows, int Cols = Rows>
  using Matrix = Eigen::Matrix<Scalar, Rows, Cols>;

  Matrix<N> A;
  Matrix<N> Q;
  Matrix<M, N> H;
  Matrix<M> R;
  Matrix<N, 1> x;
  Matrix<N> P;

  void predict() {
    x = A * x;
    P = A * P * A.transpose() + Q;
  }

  void correct(const Matrix<M, 1>& z) {
    const Matrix<M> S = H * P * H.transpose() + R;
    const Matrix<N, M> K = P * H.transpose() * S.inverse();
    x += K * (z - H * x);
    P = (Matrix<N>::Identity() - K * H) * P;
  }

  [[nodiscard]] Matrix<N, 1> state() const { return x; }
  [[nodiscard]] Matrix<N> covariance() const { return P; }
};
