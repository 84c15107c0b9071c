// With constant models the gain settles, so it can be computed once. A filter with that gain then updates only x.

#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>

using namespace kalman;

int main() {
  constexpr double dt = 0.1;
  const ConstantVelocity<1> process{StdDev{5.0}};
  const DirectMeasurement<2, 1> sensor{StdDev{0.5}};

  const auto steady = steady_state(process, sensor, dt);
  if (!steady) {
    std::puts(steady.message());
    return 1;
  }
  SteadyStateFilter constant{process, sensor, steady, Vector<2>::Zero()};
  KalmanFilter running{process, sensor, Estimate{Vector<2>::Zero(), StdDev{5.0}}};

  std::mt19937 random{1};
  std::normal_distribution<double> noise{0, 0.5};
  std::ofstream csv{"steady_state.csv"};
  csv << "step,gain_0,gain_1,steady_0,steady_1,truth,reading,running,variance,constant\n";
  int settled = 0;
  for (int step = 1; step <= 50; ++step) {
    const double truth = 3 + 2 * std::sin(step * dt);
    const double reading = truth + noise(random);
    running.predict(dt);
    const Vector<2> gain = running.predict_measurement().gain();
    running.correct(reading);
    constant.predict(dt);
    constant.correct(reading);

    if (!gain.isApprox(steady->gain, 0.01)) settled = step;
    csv << step << ',' << gain(0) << ',' << gain(1) << ',' << steady->gain(0) << ',' << steady->gain(1) << ',' << truth
        << ',' << reading << ',' << running.state()(0) << ',' << running.covariance()(0, 0) << ','
        << constant.state()(0) << '\n';
  }
  std::printf("The steady gain: %.4f for position, %.4f /s for velocity\n", steady->gain(0), steady->gain(1));
  std::printf("The running filter's gain is within 1 %% of it after %d steps\n", settled);
}
