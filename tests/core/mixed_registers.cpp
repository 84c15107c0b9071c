// Built twice, for two sizes of SIMD register, as the function `SIDE`. Each has private filters of the same types.
#include "mixed_registers.hpp"

#include <kalman/bank/filter_bank.hpp>
#include <kalman/linear.hpp>

using namespace kalman;

Ending SIDE(Gate gate) {
  const DirectMeasurement<4, 2> sensor{StdDev{1.0}};
  const ConstantVelocity<2> process{StdDev{0.0}};
  const Estimate start{Vector<4>::Zero(), Variance{1.0}};
  KalmanFilter lone{LinearProcess{process.transition(1), process.noise(1)}, sensor, start};
  FilterBank bank{process, sensor};
  std::vector<Vector<2>> readings;
  for (int k = 0; k < 37; ++k) {
    bank.add(start);
    readings.emplace_back(k / 12.0, 0);
  }
  lone.predict();
  lone.correct(readings.back(), gate);
  bank.predict(1);
  const BankStep step = bank.correct(readings, gate);
  const Track last = bank.tracks().back();
  return {step, lone.health(), last, lone.state()(0), bank.estimate(last).state()(0)};
}
