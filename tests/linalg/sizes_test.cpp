// Sizes on both sides of where the kernels change their layout.
#include "support/testing.hpp"

namespace {

template <int N, int M, class Scalar>
double dense_error() {
  Random random{N};
  const Exact A = random.transition(N, 0.9);
  const Exact Q = random.covariance(N);
  const Exact H = random.matrix(M, N) / N;
  const Exact R = random.covariance(M);
  PlainFilter plain{random.matrix(N, 1), random.covariance(N)};
  KalmanFilter filter{LinearProcess{fixed<N, N, Scalar>(A), fixed<N, N, Scalar>(Q)},
                      LinearMeasurement{fixed<M, N, Scalar>(H), fixed<M, M, Scalar>(R)},
                      Estimate{fixed<N, 1, Scalar>(plain.x), fixed<N, N, Scalar>(plain.P)}};
  for (int k = 0; k < 5; ++k) {
    const Exact z = random.matrix(M, 1);
    filter.predict();
    filter.correct(fixed<M, 1, Scalar>(z));
    plain.predict(A, Q);
    plain.correct(H, R, z);
  }
  return estimate_error(filter, plain.x, plain.P);
}

}  // namespace

TEST_CASE("Dense filters work up to the size limit") {
  CHECK(dense_error<2, 3, long double>() < 1e-15);
  CHECK(dense_error<9, 1, float>() < 1e-4);
  CHECK(dense_error<30, 10, double>() < 1e-12);
  CHECK(dense_error<max_size, max_size, double>() < 1e-12);
}
