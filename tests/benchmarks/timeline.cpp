#include <kalman/kalman.hpp>

#include "race.hpp"

namespace {

using namespace kalman;
using namespace std::chrono_literals;

/// Readings that come in order. The baseline is the same filter without a timeline.
template <int Axes>
void enter(const char* job) {
  const KalmanFilter filter{ConstantVelocity<Axes>{SpectralDensity{1.0}},
                            DirectMeasurement<2 * Axes, Axes>{StdDev{0.5}},
                            Estimate{Vector<2 * Axes>::Zero(), Variance{10.0}}};
  std::vector<Vector<Axes>> readings(race::laps);
  for (auto& z : readings) z = race::random_matrix<Axes, 1>();
  const auto interval = 1ns * race::at_run_time(100'000'000);
  race::enter(job, "kalman", make_timeline<64>(filter, 0s),
              [=](auto& timeline, unsigned k) { timeline.correct_at(timeline.time() + interval, readings[k]); });
  race::enter(job, "plain step", filter, [=, dt = race::at_run_time(0.1)](auto& plain, unsigned k) {
    plain.predict(dt);
    plain.correct(readings[k]);
  });
}

const bool entered = [] {
  enter<1>("timeline, 2x1");
  enter<2>("timeline, 4x2");
  enter<3>("timeline, 6x3");
  return true;
}();

}  // namespace
