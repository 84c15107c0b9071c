// One object, seen by a lidar and a radar at uneven times, tracked by an extended and an unscented filter.
// usage: lidar_radar [FILE]. Without a file the readings are simulated. A file has no header, and these lines:
//   L  x      y                    microseconds  true_x true_y true_vx true_vy
//   R  range  bearing  range_rate  microseconds  true_x true_y true_vx true_vy

#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>
#include <vector>

#include "support/table.hpp"

using namespace kalman;

struct Reading {
  bool radar;
  Vector<3> z;
  double microseconds;  // whole numbers, which a double holds exactly
  Vector<4> truth;

  Vector<2> position() const {
    return radar ? z(0) * Vector<2>{std::cos(z(1)), std::sin(z(1))} : Vector<2>{z.head<2>()};
  }
};

std::vector<Reading> read(const std::string& path) {
  const example::Table table{path};
  std::vector<Reading> readings;
  for (const example::Row& row : table.rows()) {
    const std::string kind = example::lower_case(row.fields[0]);
    if (kind != "l" && kind != "r") table.fail(row, "starts with '" + row.fields[0] + "', and not with L or R");
    std::size_t field = 0;
    const auto next = [&] { return table.number(row, ++field); };
    readings.push_back(
        {kind == "r", {next(), next(), kind == "r" ? next() : 0}, next(), {next(), next(), next(), next()}});
    if (readings.size() > 1 && readings.back().microseconds < readings.end()[-2].microseconds)
      table.fail(row, "time goes backwards");
  }
  return readings;
}

std::vector<Reading> simulate() {
  std::mt19937 random{1};
  const auto noise = [&](double sigma) { return std::normal_distribution<double>{0, sigma}(random); };
  std::vector<Reading> readings;
  for (double t = 0; t < 25; t += std::uniform_real_distribution<double>{0.02, 0.08}(random)) {
    const Vector<4> truth{20 * std::sin(t / 4) + 2, 8 * std::sin(t / 2) + 9, 5 * std::cos(t / 4), 4 * std::cos(t / 2)};
    const bool radar = readings.size() % 2 == 1;
    const Vector<3> polar = RadarMeasurement<ConstantVelocity<2>>{StdDev{0}}.measure(truth);
    const Vector<3> z = radar ? Vector<3>{polar(0) + noise(0.3), polar(1) + noise(0.03), polar(2) + noise(0.3)}
                              : Vector<3>{truth(0) + noise(0.15), truth(1) + noise(0.15), 0};
    readings.push_back({radar, z, std::round(t * 1e6), truth});
  }
  return readings;
}

/// Runs a filter that starts at the first reading, and whose own sensor is the lidar.
template <class Filter>
void track(const char* name, Filter filter, const std::vector<Reading>& readings, std::ofstream& csv) {
  using Motion = std::remove_cvref_t<decltype(filter.process())>;
  const RadarMeasurement<Motion> radar{StdDev{0.3, 0.03, 0.3}};
  Vector<4> squared_errors = Vector<4>::Zero();
  int refused = 0;
  for (std::size_t k = 0; k < readings.size(); ++k) {
    const Reading& reading = readings[k];
    if (k > 0) {
      filter.predict((reading.microseconds - readings[k - 1].microseconds) / 1e6);
      refused += !(reading.radar ? Outcome{filter.correct(radar, reading.z)} : filter.correct(reading.z.head<2>()));
    }
    Vector<4> x;
    x << Motion::position(filter.state()), Motion::velocity(filter.state());
    squared_errors += (x - reading.truth).cwiseAbs2();
    csv << name << ',' << (reading.microseconds - readings[0].microseconds) / 1e6 << ',' << reading.radar << ','
        << reading.position()(0) << ',' << reading.position()(1) << ',' << reading.truth(0) << ',' << reading.truth(1)
        << ',' << x(0) << ',' << x(1) << ',' << x(0) - reading.truth(0) << ',' << filter.covariance()(0, 0) << '\n';
  }
  const Vector<4> rmse = (squared_errors / static_cast<double>(readings.size())).cwiseSqrt();
  std::printf("%-9s RMSE x %.4f, y %.4f m; vx %.4f, vy %.4f m/s\n", name, rmse(0), rmse(1), rmse(2), rmse(3));
  if (!filter.health())
    std::printf("          %d readings were refused, the first because %s\n", refused, filter.health().message());
}

int main(int argc, char** argv) {
  return example::run([&] {
    const std::vector<Reading> readings = argc > 1 ? read(argv[1]) : simulate();
    std::printf("%zu %s\n", readings.size(), argc > 1 ? "readings" : "simulated readings");
    const Vector<2> start = readings[0].position();
    std::ofstream csv{"lidar_radar.csv"};
    csv << "filter,time,radar,read_x,read_y,true_x,true_y,x,y,error,variance\n";

    track("extended",
          ExtendedKalmanFilter{ConstantVelocity<2>{StdDev{3.0}}, DirectMeasurement<4, 2>{StdDev{0.15}},
                               Estimate{Vector<4>{start(0), start(1), 0, 0}, Variance{1, 1, 1000, 1000}}},
          readings, csv);

    const DirectMeasurement<5, 2> lidar{StdDev{0.15}};
    track("unscented",
          UnscentedKalmanFilter{ConstantTurnRate{StdDev{1.5}, StdDev{0.5}}, lidar,
                                first_estimate(lidar, start, StdDev{1.0}), SigmaPoints{.alpha = 0.5}},
          readings, csv);
  });
}
