// A car's track from GPS, speed and yaw rate. A second filter loses GPS for 30 s, and bridges that by odometry.
// usage: vehicle [FILE]. Without a file the drive is simulated. A file is a CSV with the columns millis (ms),
// latitude and longitude (°), speed (km/h), course (° clockwise from north) and yawrate (°/s, positive to the left).

#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <numbers>
#include <random>
#include <vector>

#include "support/table.hpp"

using namespace kalman;

/// The state is (east, north, speed, heading, yaw rate).
struct Car {
  static constexpr std::array angles{3};

  template <class T>
  Vector<5, T> propagate(const Vector<5, T>& x, double dt) const {
    using std::cos, std::sin;
    const T midway = x(3) + x(4) * dt / 2;
    return {x(0) + x(2) * dt * cos(midway), x(1) + x(2) * dt * sin(midway), x(2), x(3) + x(4) * dt, x(4)};
  }
  Matrix<5> noise(double dt) const { return (dt * Vector<5>{0.1, 0.1, 1, 1e-4, 0.01}).asDiagonal(); }
};

struct Sample {
  double millis;
  Vector<5> z;  // as the state; the position repeats until the next fix
};

std::vector<Sample> read(const std::string& path) {
  constexpr double degree = std::numbers::pi / 180;
  constexpr double earth_radius = 6378137;
  const example::Table table{path, {"millis", "latitude", "longitude", "speed", "course", "yawrate"}};
  const auto get = [&](const example::Row& row, const char* name) { return table.number(row, table.column(name)); };
  const double latitude = get(table.rows()[0], "latitude");
  const double longitude = get(table.rows()[0], "longitude");
  std::vector<Sample> samples;
  for (const example::Row& row : table.rows()) {
    if (!samples.empty() && get(row, "millis") < samples.back().millis) table.fail(row, "time goes backwards");
    samples.push_back({get(row, "millis"),
                       {earth_radius * std::cos(latitude * degree) * (get(row, "longitude") - longitude) * degree,
                        earth_radius * (get(row, "latitude") - latitude) * degree, get(row, "speed") / 3.6,
                        (90 - get(row, "course")) * degree, get(row, "yawrate") * degree}});
  }
  return samples;
}

std::vector<Sample> simulate() {
  std::mt19937 random{2};
  const auto noise = [&](double sigma) { return std::normal_distribution<double>{0, sigma}(random); };
  Vector<5> truth = Vector<5>::Zero();
  Vector<2> fix = Vector<2>::Zero();
  std::vector<Sample> samples;
  for (int k = 0; k < 9000; ++k) {
    truth(2) = 10 + 3 * std::sin(k / 600.0);
    truth(4) = 0.15 * std::pow(std::sin(k / 500.0), 5) + 0.02;
    truth = Car{}.propagate(truth, 0.02);
    if (k % 5 == 0) fix = truth.head<2>() + Vector<2>{noise(3), noise(3)};
    samples.push_back({20.0 * k, {fix(0), fix(1), truth(2) + noise(0.25), truth(3), truth(4) + noise(0.02)}});
  }
  return samples;
}

int main(int argc, char** argv) {
  return example::run([&] {
    const std::vector<Sample> samples = argc > 1 ? read(argv[1]) : simulate();
    const auto seconds = [&](const Sample& sample) { return (sample.millis - samples[0].millis) / 1000; };
    const double lost = 0.4 * seconds(samples.back());

    const DirectMeasurement<5, std::array{2, 4}> odometry{StdDev{0.25, 0.02}};
    ExtendedKalmanFilter filter{Car{}, DirectMeasurement<5, 2>{StdDev{3.0}},
                                Estimate{samples[0].z, StdDev{5, 5, 1, 1, 0.1}}};
    auto bridging = filter;

    std::ofstream csv{"vehicle.csv"};
    csv << "time,outage,gps_east,gps_north,east,north,bridged_east,bridged_north,drift,sigma\n";
    double nis = 0;
    int fixes = 0;
    double worst_drift = 0;
    for (std::size_t k = 1; k < samples.size(); ++k) {
      const Vector<5>& z = samples[k].z;
      for (auto* each : {&filter, &bridging}) {
        each->predict((samples[k].millis - samples[k - 1].millis) / 1000);
        each->correct(odometry, {z(2), z(4)});
      }
      if (z.head<2>() == samples[k - 1].z.head<2>()) continue;

      const double time = seconds(samples[k]);
      const bool outage = time >= lost && time < lost + 30;
      nis += filter.correct(z.head<2>()).nis();
      ++fixes;
      if (!outage) bridging.correct(z.head<2>());

      const double drift = (bridging.state() - filter.state()).head<2>().norm();
      worst_drift = std::max(worst_drift, drift);
      csv << time << ',' << outage << ',' << z(0) << ',' << z(1) << ',' << filter.state()(0) << ',' << filter.state()(1)
          << ',' << bridging.state()(0) << ',' << bridging.state()(1) << ',' << drift << ','
          << std::sqrt(bridging.covariance().topLeftCorner<2, 2>().trace()) << '\n';
    }
    if (!filter.health()) throw std::runtime_error(filter.health().message());
    if (fixes == 0) throw std::runtime_error("the position never changes, so there is no track");

    std::printf("%s of %.0f s with %d GPS fixes, mean NIS %.4f\n", argc > 1 ? "A drive" : "A simulated drive",
                seconds(samples.back()), fixes, nis / fixes);
    std::printf("It ends at %.3f m east, %.3f m north\n", filter.state()(0), filter.state()(1));
    std::printf("Without GPS for 30 s from %.0f s, the track drifts by up to %.1f m\n", lost, worst_drift);
  });
}
