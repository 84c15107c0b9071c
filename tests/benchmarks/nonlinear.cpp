#include <kalman/kalman.hpp>

#include "baselines/steps.hpp"
#include "race.hpp"

namespace {

using namespace kalman;

const bool entered = [] {
  // A simulated target goes once round a circle in `laps` steps, so that the readings can repeat.
  const double dt = race::at_run_time(0.05);
  const double rate = 2 * std::numbers::pi / (race::laps * dt);
  std::vector<Vector<2>> lidar_readings;
  std::vector<Vector<3>> radar_readings;
  for (unsigned k = 1; k <= race::laps; ++k) {
    const double c = 10 * std::cos(rate * k * dt);
    const double s = 10 * std::sin(rate * k * dt);
    const Vector<3> noise = race::random_matrix<3, 1>();
    lidar_readings.emplace_back(Vector<2>{20 + s, 15 - c} + 0.15 * noise.head<2>());
    radar_readings.emplace_back(textbook::radar(20 + s, 15 - c, rate * c, rate * s) +
                                noise.cwiseProduct(Vector<3>{0.3, 0.03, 0.3}));
  }
  const StdDev radar_noise{0.3, 0.03, 0.3};

  const ConstantVelocity<2> straight{StdDev{3.0}};
  const DirectMeasurement<4, 2> lidar{StdDev{0.15}};
  const RadarMeasurement<ConstantVelocity<2>> radar{radar_noise};
  const Estimate start{Vector<4>{20, 5, 5, 0}, Variance{0.1}};
  const char* job = "extended, lidar and radar in turn";
  race::enter(job, "kalman", ExtendedKalmanFilter{straight, radar, start}, [=](auto& filter, unsigned k) {
    filter.predict(dt);
    k % 2 == 0 ? void(filter.correct(lidar, lidar_readings[k])) : void(filter.correct(radar_readings[k]));
  });
  const Textbook<4, 2> plain{straight.transition(dt), straight.noise(dt), lidar.observation(),
                             lidar.noise(),           start.state(),      start.covariance()};
  race::enter(job, "textbook", plain, [=](auto& filter, unsigned k) {
    k % 2 == 0 ? textbook::step(filter, lidar_readings[k]) : textbook::extended_radar(filter, radar_readings[k]);
  });

  const ConstantTurnRate turning{StdDev{1.5}, StdDev{0.5}};
  const RadarMeasurement<ConstantTurnRate<>> turn_radar{radar_noise};
  const Estimate turn_start{Vector<5>{20, 5, 5, 0, rate}, Variance{0.1}};
  const textbook::Moments<5> plain_turn{turn_start.state(), turn_start.covariance()};
  const auto step = [=](auto& filter, unsigned k) {
    filter.predict(dt);
    filter.correct(radar_readings[k]);
  };
  job = "extended, turning with radar";
  race::enter(job, "kalman", ExtendedKalmanFilter{turning, turn_radar, turn_start}, step);
  race::enter(job, "textbook", plain_turn,
              [=](auto& filter, unsigned k) { textbook::extended_turn(filter, dt, radar_readings[k]); });
  job = "unscented, turning with radar";
  race::enter(job, "kalman", UnscentedKalmanFilter{turning, turn_radar, turn_start}, step);
  race::enter(job, "textbook", plain_turn,
              [=](auto& filter, unsigned k) { textbook::unscented_turn(filter, dt, radar_readings[k]); });
  return true;
}();

}  // namespace
