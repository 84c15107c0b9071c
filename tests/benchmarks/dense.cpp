#include "linear_race.hpp"

namespace {

using namespace kalman;

template <int N>
Matrix<N> random_covariance() {
  const Matrix<N> G = race::random_matrix<N, N>();
  return G.lazyProduct(G.transpose()) / N + 0.1 * Matrix<N>::Identity();
}

/// A, H, Q and R are all full. A is stable, because the textbook filter's P drifts from symmetry otherwise.
template <int N, int M>
auto enter(const char* job) {
  const Matrix<N> A = race::random_matrix<N, N>() * (0.6 / std::sqrt(N));
  const KalmanFilter filter{LinearProcess{A, random_covariance<N>()},
                            LinearMeasurement{race::random_matrix<M, N>(), random_covariance<M>()},
                            Estimate{Vector<N>::Zero(), Variance{10.0}}};
  race::enter_linear(job, filter, true);
  return filter;
}

const bool entered = [] {
  race::enter_other_forms("dense 6x3", enter<6, 3>("dense 6x3"));
  enter<15, 6>("dense 15x6");
  return true;
}();

}  // namespace
