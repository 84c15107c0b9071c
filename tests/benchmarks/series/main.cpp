// Times fitting and smoothing, and how time and memory grow with length. Standard input may hold the output of
// statsmodels_side.py, to compare with. An argument names the file of airline passengers, which is no part of the
// project.

#include <cstdio>
#include <kalman/kalman.hpp>

#include "../../../examples/support/record.hpp"
#include "../../support/count_heap.hpp"
#include "compare.hpp"

namespace {

using namespace kalman;

using support::allocated;

void measure_growth(const char* name, std::size_t count, const auto& job) {
  const std::size_t before = allocated;
  const double time = seconds(3, job);
  std::printf("%-16s %8zu readings %7.0f ns and %5.0f bytes for each\n", name, count,
              time * 1e9 / static_cast<double>(count),
              static_cast<double>(allocated - before) / 3 / static_cast<double>(count));
}

/// A trend and a dummy season for the logarithms of the airline passengers.
bool fit_airline(const char* path) {
  std::vector<double> z = example::Record{path, "Passengers"}.values;
  for (double& value : z) value = std::log(value);
  const auto make = [](const Vector<4>& v) {
    const auto process = join(LocalTrend{Variance{v(1), v(2)}}, DummySeasonal<12>{Variance{v(3)}});
    return KalmanFilter{process, SumMeasurement{process, Variance{v(0)}}, DiffuseEstimate<13>{}};
  };
  const auto from = [&](const char* name, const Vector<4>& guess) {
    return compare(name, "statsmodels", 1e-6, [&] { return fit(make, guess, z)->log_likelihood; });
  };
  return from("fit airline, statsmodels' guess",
              {0.016947541103427045, 3.3564262151117484e-05, 0.175833977872205, 0.016947541103427045}) &&
         from("fit airline, a near guess", Vector<4>::Constant(1e-3));
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<double> nile = example::Record{EXAMPLE_DATA "/nile.csv", "volume"}.values;
  const std::vector<double> co2 = example::Record{EXAMPLE_DATA "/co2.csv", "co2"}.values;
  const auto level = [](const Vector<2>& v) {
    return KalmanFilter{RandomConstant{Variance{v(1)}}, DirectMeasurement<1, 1>{Variance{v(0)}}, DiffuseEstimate<1>{}};
  };
  const auto process = join(LocalTrend{Variance{0.02, 1e-7}}, Seasonal<2>{365.25 / 7, Variance{1e-5}});
  const KalmanFilter filter{process, SumMeasurement{process, Variance{0.1}},
                            Estimate{Vector<6>::Unit(0) * 315, Variance{100, 0.01, 10, 10, 10, 10}}};

  // statsmodels stops its search within about 1 % of the maximum.
  if (!compare("fit the Nile", "statsmodels", 1e-2, [&] {
        return fit(level, Vector<2>{1000, 1000}, nile)->parameters(0);
      }))
    return 1;
  if (!compare("smooth CO2", "statsmodels", 1e-8,
               [&] { return (*smooth(filter, co2, Start::correct))[1000].state()(0); }))
    return 1;
  if (argc > 1 && !fit_airline(argv[1])) return 1;

  for (const int count : {100'000, 1'000'000}) {
    const auto readings = simulate(filter, count, 1)->readings;
    measure_growth("smooth", readings.size(), [&] { return (*smooth(filter, readings))[0].state()(0); });
    measure_growth("log_likelihood", readings.size(), [&] { return *log_likelihood(filter, readings); });
  }
}
