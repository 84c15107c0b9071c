// A simulated target flies straight, turns, and flies straight again. A filter for straight flight loses it in the
// turns, and one for turning is noisy between them. Interacting multiple models beat both.

#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>

using namespace kalman;

/// The state is that of `ConstantTurnRate`, (x, y, speed, heading, turn rate), and the turn rate drops to 0.
struct Straight : ConstantTurnRate<> {
  using ConstantTurnRate::ConstantTurnRate;
  static constexpr Pattern<5> transition_pattern = Pattern<5>::full();

  template <class T>
  Vector<5, T> propagate(Vector<5, T> x, double dt) const {
    x(4) = 0;
    return ConstantTurnRate::propagate(x, dt);
  }
};

int main() {
  constexpr int steps = 300;
  const DirectMeasurement<5, 2> radar{StdDev{10.0}};
  const ConstantTurnRate turning{StdDev{0.3}, StdDev{0.03}};
  Vector<5> truth{0, 0, 20, 0, 0};
  const Estimate start{truth, StdDev{10.0, 10.0, 2.0, 0.1, 0.01}};

  ExtendedKalmanFilter straight_alone{Straight{StdDev{0.05}, StdDev{0.002}}, radar, start};
  ExtendedKalmanFilter turning_alone{turning, radar, start};
  InteractingModels both{Matrix<2>{{0.98, 0.02}, {0.05, 0.95}}, Vector<2>{0.9, 0.1}, straight_alone, turning_alone};

  std::mt19937 random{5};
  std::normal_distribution<double> noise{0, 10};
  std::ofstream csv{"manoeuvre.csv"};
  csv << "time,true_x,true_y,true_turning,reading_x,reading_y,x,y,turning,straight_x,straight_y\n";
  Vector<3> squared_errors = Vector<3>::Zero();
  for (int k = 1; k <= steps; ++k) {
    truth(4) = k > 70 && k <= 95 ? 0.1 : k > 190 && k <= 220 ? -0.08 : 0;
    truth = turning.propagate(truth, 1);
    const Vector<2> z{truth(0) + noise(random), truth(1) + noise(random)};
    const auto step = [&](auto& filter) {
      filter.predict(1);
      filter.correct(z);
      return (filter.state() - truth).head(2).squaredNorm();
    };
    squared_errors += Vector<3>{step(straight_alone), step(turning_alone), step(both)};
    csv << k << ',' << truth(0) << ',' << truth(1) << ',' << (truth(4) != 0) << ',' << z(0) << ',' << z(1) << ','
        << both.state()(0) << ',' << both.state()(1) << ',' << both.probabilities()(1) << ','
        << straight_alone.state()(0) << ',' << straight_alone.state()(1) << '\n';
  }
  if (!both.health()) std::puts(both.health().message());

  const Vector<3> rms = (squared_errors / steps).cwiseSqrt();
  std::printf("RMS error of position, from simulated readings that are 14.1 m off:\n");
  std::printf("  straight model alone %6.2f m\n  turning model alone  %6.2f m\n", rms(0), rms(1));
  std::printf("  interacting models   %6.2f m, or %.2f of the better one\n", rms(2), rms(2) / rms.head<2>().minCoeff());
}
