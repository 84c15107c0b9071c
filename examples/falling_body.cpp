// A simulated falling body, with gravity as the control input and policies written by the user.
// Only its velocity is read, so the variance of velocity settles while that of distance grows without end.

#include <Eigen/Cholesky>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>

using namespace kalman;

/// The state is (velocity, distance).
struct FallingBody {
  static constexpr double dt = 0.25;

  Matrix<2> transition() const { return Matrix<2>{{1, 0}, {dt, 1}}; }
  Matrix<2, 1> control() const { return {dt, dt * dt / 2}; }
  Matrix<2> noise() const { return Matrix<2>{{2, 2.5}, {2.5, 4}}; }
};

struct Speedometer {
  Matrix<1, 2> observation() const { return {1, 0}; }
  Matrix<1> noise() const { return Matrix<1>{8.0}; }
};

int main() {
  const FallingBody body;
  const Vector<1> gravity{9.8};
  KalmanFilter filter{body, Speedometer{}, Estimate{Vector<2>::Zero(), Variance{Vector<2>{80, 10}}}};

  std::mt19937 random{4};
  std::normal_distribution<double> normal;
  const Matrix<2> gusts = body.noise().llt().matrixL();
  Vector<2> truth = Vector<2>::Zero();

  std::ofstream csv{"falling_body.csv"};
  csv << "time,reading,true_velocity,true_distance,velocity,distance,velocity_variance,distance_variance\n";
  for (int step = 1; step <= 40; ++step) {
    truth = body.transition() * truth + body.control() * gravity + gusts * Vector<2>{normal(random), normal(random)};
    const double reading = truth(0) + std::sqrt(8.0) * normal(random);

    filter.predict(gravity);
    filter.correct(reading);

    const double time = step * FallingBody::dt;
    const Vector<2> x = filter.state();
    const Matrix<2> P = filter.covariance();
    csv << time << ',' << reading << ',' << truth(0) << ',' << truth(1) << ',' << x(0) << ',' << x(1) << ',' << P(0, 0)
        << ',' << P(1, 1) << '\n';
    if (step % 10 == 0) {
      std::printf("%4.1f s: velocity %5.1f m/s (variance %.3f), distance %5.1f m (variance %.2f)\n", time, x(0),
                  P(0, 0), x(1), P(1, 1));
    }
  }
}
