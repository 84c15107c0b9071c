#include "support/testing.hpp"

TEST_CASE("On the falling body, distance is hidden") {
  const auto seen =
      observability(LinearProcess{Matrix<2>{{1, 0}, {0.25, 1}}, Variance{1}}, DirectMeasurement<2, 1>{StdDev{1}});
  CHECK((!seen->observable && !seen->detectable && !seen->is_hidden(0) && seen->is_hidden(1)));
  CHECK(error(seen->unseen.cwiseAbs(), Vector<2>{0, 1}) == 0);
}

TEST_CASE("Observability does not depend on the time step or the units") {
  for (const double dt : {1e-9, 1.0, 1e9}) {
    CHECK(observability(ConstantAcceleration<2>{StdDev{1}}, DirectMeasurement<6, 2>{StdDev{1}}, dt)->observable);
    CHECK(observability(ConstantAcceleration<2>{StdDev{1}}, DirectMeasurement<6, 1>{StdDev{1}}, dt)->unseen.cols() ==
          3);
  }
}

TEST_CASE("A hidden subspace is found in any basis, and is detectable if it decays") {
  Random random{1};
  for (int trial = 0; trial < 40; ++trial) {
    // The last two states feed no other and are not read.
    Exact A = random.transition(5, 1.1);
    A.rightCols(2).setZero();
    A.bottomRightCorner(2, 2) = random.transition(2, trial % 2 == 0 ? 0.9 : 1.05);
    Exact H = random.matrix(1, 5);
    H.rightCols(2).setZero();
    const Exact basis = random.covariance(5);
    const Exact back = inverse(basis);
    const auto seen = observability(fixed<5>(times(times(basis, A), back)), fixed<1, 5>(times(H, back)));
    REQUIRE(seen->unseen.cols() == 2);
    CHECK(error(times(back.topRows(3), exact(seen->unseen)), Exact::Zero(3, 2)) < 1e-9);
    CHECK(seen->detectable == (trial % 2 == 0));
  }
  CHECK(observability(Matrix<2>{{1, 0}, {0, -5}}, Matrix<1, 2>{1, 0}, Time::continuous)->detectable);
  CHECK_FALSE(observability(Matrix<2>{{1, 0}, {0, -5}}, Matrix<1, 2>{1, 0})->detectable);
}

TEST_CASE("A slow bias is told from a random walk in float") {
  CHECK(observability(Matrix<2, 2, float>{{1, 0}, {0, 0.99999F}}, Matrix<1, 2, float>{1, 1})->observable);
}

TEST_CASE("A hidden oscillation is detectable only if it is damped") {
  const auto detectable = [](double real, double imaginary, Time time) {
    const Matrix<3> A{{0.5, 0, 0}, {0, real, 4 * imaginary}, {0, -imaginary / 4, real}};
    return observability(A, Matrix<1, 3>{1, 0, 0}, time)->detectable;
  };
  CHECK(detectable(0.6, 0.79, Time::discrete));
  CHECK_FALSE(detectable(0.6, 0.8, Time::discrete));
  CHECK(detectable(-0.01, 30, Time::continuous));
  CHECK_FALSE(detectable(0, 30, Time::continuous));
}

TEST_CASE("Two modes are told apart, and one is seen to decay, only beyond rounding") {
  const auto told_apart = [](double gap) {
    return observability(Matrix<2>{{1, 0}, {0, 1 - gap}}, Matrix<1, 2>{1, 1})->observable;
  };
  CHECK((told_apart(1e-9) && !told_apart(1e-12)));
  const auto decays = [](double gap) {
    return observability(Matrix<2>{{1, 0}, {0, 1 - gap}}, Matrix<1, 2>{1, 0})->detectable;
  };
  CHECK((decays(1e-13) && !decays(1e-15)));
}
