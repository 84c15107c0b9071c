// Predicts of large models that declare none of their zeros, against dense products.

#include <kalman/kalman.hpp>

#include "baselines/steps.hpp"
#include "race.hpp"

namespace {

using namespace kalman;

constexpr int N = 63;

/// A position, its rate and its acceleration, and 60 constants.
struct ByFunction {
  template <class T>
  Vector<N, T> propagate(const Vector<N, T>& x, double dt) const {
    Vector<N, T> next = x;
    next(0) += x(1) * dt;
    next(1) += x(2) * dt;
    next(2) *= 1 - dt;
    return next;
  }
  static auto noise() { return SpectralDensity{1e-3}; }
};

/// The same as a policy of the user's own, whose matrices may change at any time.
struct ByMatrices {
  Matrix<N> A;
  Matrix<N> Q;

  [[nodiscard]] const Matrix<N>& transition() const { return A; }
  [[nodiscard]] const Matrix<N>& noise() const { return Q; }
};

const bool entered = [] {
  const double dt = race::at_run_time(0.01);
  Matrix<N> A = Matrix<N>::Identity();
  A(0, 1) = A(1, 2) = dt;
  A(2, 2) = 1 - dt;
  const Matrix<N> Q = Matrix<N>::Identity() * (1e-3 * dt);
  const DirectMeasurement<N, 1> sensor{StdDev{1.0}};
  const Estimate start{race::random_matrix<N, 1>(), Variance{1.0}};
  const Textbook<N, 1> plain{A, Q, sensor.observation(), sensor.noise(), start.state(), start.covariance()};

  const auto enter = [&](const char* job, const auto& filter, auto... step) {
    race::enter(job, "kalman", filter, [=](auto& ours, unsigned) { ours.predict(step...); });
    race::enter(job, "textbook", plain, [](auto& theirs, unsigned) { theirs.predict(); });
  };
  enter("predict, 3 of 63 move: LinearProcess", KalmanFilter{LinearProcess{A, Q}, sensor, start});
  enter("predict, 3 of 63 move: own matrices", KalmanFilter{ByMatrices{A, Q}, sensor, start});
  enter("predict, 3 of 63 move: own f", ExtendedKalmanFilter{ByFunction{}, sensor, start}, dt);
  return true;
}();

}  // namespace
