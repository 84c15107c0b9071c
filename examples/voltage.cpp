// Welch and Bishop's random constant: a fixed voltage, read 50 times through simulated noise of 0.1 V.
// The same readings go through three filters. One knows the noise, one overrates it and one underrates it.

#include <array>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>

using namespace kalman;

int main() {
  constexpr double truth = -0.37727;
  std::mt19937 random{1};
  std::normal_distribution<double> voltmeter{truth, 0.1};
  std::array<double, 50> readings{};
  for (double& volts : readings) volts = voltmeter(random);

  std::ofstream csv{"voltage.csv"};
  csv << "R,step,truth,reading,estimate,variance\n";
  std::printf("The true voltage is %.5f V. After %zu simulated readings:\n", truth, readings.size());

  for (const double R : {0.01, 1.0, 0.0001}) {
    KalmanFilter filter{RandomConstant{Variance{1e-5}}, DirectMeasurement<1, 1>{Variance{R}}, Estimate{0.0, 1.0}};
    int step = 0;
    for (const double volts : readings) {
      filter.predict();
      filter.correct(volts);
      csv << R << ',' << ++step << ',' << truth << ',' << volts << ',' << filter.state()(0) << ','
          << filter.covariance()(0, 0) << '\n';
    }
    std::printf("  R = %-6g  estimate %.5f V, variance %.2e\n", R, filter.state()(0), filter.covariance()(0, 0));
  }
}
