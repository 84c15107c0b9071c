// Velocity from simulated noisy positions along a sigmoid, beside two things that people try first.

#include <cmath>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>
#include <vector>

using namespace kalman;

int main() {
  constexpr double dt = 0.02;
  constexpr std::size_t steps = 600;
  constexpr std::size_t window = 25;  // about the best for this motion and noise
  const auto position = [](double t) { return 10 / (1 + std::exp(6 - t)); };
  std::mt19937 random{3};
  std::normal_distribution<double> noise{0, 0.05};

  std::vector<double> readings{position(0) + noise(random)};
  const DirectMeasurement<2, 1> sensor{StdDev{0.05}};
  KalmanFilter filter{ConstantVelocity<1>{SpectralDensity{0.1}}, sensor,
                      first_estimate(sensor, readings[0], StdDev{0.5})};

  std::ofstream csv{"velocity.csv"};
  csv << "time,position,reading,truth,kalman,variance,difference,average\n";
  Vector<3> squared_errors = Vector<3>::Zero();
  for (std::size_t k = 1; k <= steps; ++k) {
    const double t = static_cast<double>(k) * dt;
    const double truth = position(t) * (1 - position(t) / 10);
    readings.push_back(position(t) + noise(random));

    filter.predict(dt);
    filter.correct(readings[k]);

    // The mean of the last n differences is one difference across n steps.
    const auto slope = [&](std::size_t n) { return (readings[k] - readings[k - n]) / (static_cast<double>(n) * dt); };
    const Vector<3> velocities{filter.state()(1), slope(1), slope(std::min(k, window))};
    if (k > window) squared_errors += (velocities.array() - truth).square().matrix();
    csv << t << ',' << position(t) << ',' << readings[k] << ',' << truth << ',' << velocities(0) << ','
        << filter.covariance()(1, 1) << ',' << velocities(1) << ',' << velocities(2) << '\n';
  }

  const Vector<3> rms = (squared_errors / double{steps - window}).cwiseSqrt();
  std::printf("RMS error of velocity, from simulated positions with 5 cm of noise:\n");
  std::printf("  Kalman filter       %.3f m/s\n  finite differences  %.3f m/s\n", rms(0), rms(1));
  std::printf("  moving average      %.3f m/s (of %zu differences)\n", rms(2), window);
}
