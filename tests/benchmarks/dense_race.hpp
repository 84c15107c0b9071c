#pragma once

#include "linear_race.hpp"

namespace race {

template <int N, class Scalar>
kalman::Matrix<N, N, Scalar> random_covariance() {
  const auto G = random_matrix<N, N, Scalar>();
  return G.lazyProduct(G.transpose()) / N + kalman::Matrix<N, N, Scalar>::Identity() / 3;
}

/// A, H, Q and R are all full. A is stable, because the textbook filter's P drifts from symmetry otherwise.
template <int N, int M, class Scalar = double>
auto dense_filter(Scalar noise = 1) {
  using namespace kalman;
  const Matrix<N, N, Scalar> A = random_matrix<N, N, Scalar>() * static_cast<Scalar>(0.6 / std::sqrt(N));
  return KalmanFilter{LinearProcess{A, random_covariance<N, Scalar>()},
                      LinearMeasurement{random_matrix<M, N, Scalar>(), random_covariance<M, Scalar>() * noise},
                      Estimate{Vector<N, Scalar>::Zero(), Variance{10.0}}};
}

}  // namespace race
