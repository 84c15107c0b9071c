#include <fstream>
#include <sstream>

#include "support/reference.hpp"
#include "support/testing.hpp"

namespace {

/// Runs a filter, whose own sensor is the lidar, over the lidar and radar data. `heading` is an angle, if not −1.
template <class Filter>
void follow(Filter filter, const std::string& name, int heading) {
  using Motion = std::remove_cvref_t<decltype(filter.process())>;
  constexpr int N = Motion::State::RowsAtCompileTime;
  const RadarMeasurement<Motion> radar{Variance{0.09, 0.0009, 0.09}};
  std::ifstream data = open_shared("data/lidar-radar-1.txt");
  for (const Row& row : read_shared("reference/" + name + ".csv")) {
    std::string line;
    std::getline(data, line);
    Vector<3> z;
    std::istringstream{line.substr(1)} >> z(0) >> z(1) >> z(2);
    Vector<N> x = row.vector<N>("x");
    if (row["row"] == 0) {
      filter.reset({x, row.matrix<N>("P")});
      continue;
    }
    filter.predict(0.05);
    const double nis = line[0] == 'R' ? filter.correct(radar, z).nis() : filter.correct(z.head<2>()).nis();
    if (heading >= 0) x(heading) = std::remainder(x(heading), 2 * std::numbers::pi);
    CAPTURE(row["row"]);
    REQUIRE(estimate_error(filter, x, row.matrix<N>("P")) < reference_tolerance);
    REQUIRE(error(nis, row["nis"]) < reference_tolerance);
  }
}

struct Car {
  template <class T>
  Vector<5, T> propagate(const Vector<5, T>& x, double dt) const {
    using std::cos, std::sin;
    const Vector<5, T> rates{x(2) * cos(x(3) + x(4) * dt / 2), x(2) * sin(x(3) + x(4) * dt / 2), T{0}, x(4), T{0}};
    return x + rates * dt;
  }
  Matrix<5> noise(double dt) const { return (dt * Vector<5>{0.1, 0.1, 1, 1e-4, 0.01}).asDiagonal(); }
};

}  // namespace

TEST_CASE("Reference: lidar and radar, extended") {
  follow(ExtendedKalmanFilter{ConstantVelocity<2>{Variance{9}}, DirectMeasurement<4, 2>{Variance{0.0225}},
                              Estimate{Vector<4>::Zero(), StdDev{1}}},
         "lidar_radar_ekf", -1);
}

TEST_CASE("Reference: lidar and radar, unscented") {
  follow(
      UnscentedKalmanFilter{ConstantTurnRate{StdDev{1.5}, StdDev{0.5}}, DirectMeasurement<5, 2>{Variance{0.0225}},
                            Estimate{Vector<5>::Zero(), StdDev{1}}, SigmaPoints{.alpha = 0.5, .beta = 2, .kappa = 0}},
      "lidar_radar_ukf", 3);
}

TEST_CASE("Reference: a real drive") {
  constexpr double degree = std::numbers::pi / 180;
  const std::vector<Row> log = read_shared("data/vehicle-2014-03-26.csv");
  const std::vector<Row> expected = read_shared("reference/vehicle.csv");
  const auto gps = [&](const Row& row) -> Vector<2> {
    return {6378137 * std::cos(log[0]["latitude"] * degree) * (row["longitude"] - log[0]["longitude"]) * degree,
            6378137 * (row["latitude"] - log[0]["latitude"]) * degree};
  };
  Estimate estimate{expected[0].vector<5>("x"), expected[0].matrix<5>("P")};
  std::size_t k = 0;
  for (const Row& row : expected) {
    while (static_cast<double>(k) < row["row"]) {
      ++k;
      predict(estimate, Car{}, (log[k]["millis"] - log[k - 1]["millis"]) / 1000);
      correct(estimate, DirectMeasurement<5, std::array{2, 4}>{StdDev{0.25, 0.02}},
              {log[k]["speed"] / 3.6, log[k]["yawrate"] * degree});
      if (gps(log[k]) != gps(log[k - 1])) correct(estimate, DirectMeasurement<5, 2>{StdDev{3}}, gps(log[k]));
    }
    REQUIRE(estimate_error(estimate, row.vector<5>("x"), row.matrix<5>("P")) < reference_tolerance);
  }
}
