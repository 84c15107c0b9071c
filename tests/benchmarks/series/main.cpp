// Times fitting and smoothing, and how time and memory grow with length. Standard input may hold the output of
// statsmodels_side.py, to compare with.

#include <cstdio>
#include <iostream>
#include <kalman/kalman.hpp>

#include "../../../examples/support/record.hpp"
#include "../../support/count_heap.hpp"
#include "../stopwatch.hpp"

namespace {

using namespace kalman;

using support::allocated;

bool compare(const char* name, double tolerance, const auto& job) {
  double theirs = 0;
  double answer = 0;
  const bool compared = static_cast<bool>(std::cin >> theirs >> answer);
  const double ours = seconds(20, job);
  std::printf("%-16s kalman %7.3f ms", name, ours * 1e3);
  compared ? std::printf("   statsmodels %7.3f ms   speed-up %5.1f\n", theirs * 1e3, theirs / ours) : std::printf("\n");
  if (!compared || std::abs(job() / answer - 1) < tolerance) return true;
  std::printf("The answers differ: %.10g and %.10g\n", job(), answer);
  return false;
}

void measure_growth(const char* name, std::size_t count, const auto& job) {
  const std::size_t before = allocated;
  const double time = seconds(3, job);
  std::printf("%-16s %8zu readings %7.0f ns and %5.0f bytes for each\n", name, count,
              time * 1e9 / static_cast<double>(count),
              static_cast<double>(allocated - before) / 3 / static_cast<double>(count));
}

}  // namespace

int main() {
  const std::vector<double> nile = example::Record{EXAMPLE_DATA "/nile.csv", "volume"}.values;
  const std::vector<double> co2 = example::Record{EXAMPLE_DATA "/co2.csv", "co2"}.values;
  const auto level = [](const Vector<2>& v) {
    return KalmanFilter{RandomConstant{Variance{v(1)}}, DirectMeasurement<1, 1>{Variance{v(0)}}, DiffuseEstimate<1>{}};
  };
  const auto process = join(LocalTrend{Variance{0.02, 1e-7}}, Seasonal<2>{365.25 / 7, Variance{1e-5}});
  const KalmanFilter filter{process, SumMeasurement{process, Variance{0.1}},
                            Estimate{Vector<6>::Unit(0) * 315, Variance{100, 0.01, 10, 10, 10, 10}}};

  // statsmodels stops its search within about 1 % of the maximum.
  if (!compare("fit the Nile", 1e-2, [&] { return fit(level, Vector<2>{1000, 1000}, nile)->parameters(0); })) return 1;
  if (!compare("smooth CO2", 1e-8, [&] { return (*smooth(filter, co2, Start::correct))[1000].state()(0); })) return 1;

  for (const int count : {100'000, 1'000'000}) {
    const auto readings = simulate(filter, count, 1)->readings;
    measure_growth("smooth", readings.size(), [&] { return (*smooth(filter, readings))[0].state()(0); });
    measure_growth("log_likelihood", readings.size(), [&] { return *log_likelihood(filter, readings); });
  }
}
