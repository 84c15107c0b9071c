// The level of the Nile's real yearly flow at Aswan, 1871 to 1970, as a random walk that is read through noise.

#include <cmath>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>

#include "support/table.hpp"

using namespace kalman;

int main() {
  return example::run([] {
    const example::Table record{EXAMPLE_DATA "/nile.csv", {"year", "volume"}};
    const auto flow = [&](std::size_t k) { return record.number(record.rows()[k], record.column("volume")); };

    // The first reading is all that is known at the start.
    const DirectMeasurement<1, 1> gauge{Variance{15099.0}};
    KalmanFilter filter{RandomConstant{Variance{1469.1}}, gauge, Estimate{flow(0), gauge.noise()}};

    std::ofstream csv{"nile.csv"};
    csv << "year,flow,level,variance\n";
    double year = 0;
    double log_likelihood = 0;
    for (std::size_t k = 0; k < record.rows().size(); ++k) {
      if (k > 0) {
        filter.predict();
        log_likelihood += filter.correct(flow(k)).log_likelihood();
      }
      year = record.number(record.rows()[k], record.column("year"));
      csv << year << ',' << flow(k) << ',' << filter.state()(0) << ',' << filter.covariance()(0, 0) << '\n';
    }

    std::printf("Level in %.0f: %.2f, standard deviation %.2f (in 10^8 m^3 a year)\n", year, filter.state()(0),
                std::sqrt(filter.covariance()(0, 0)));
    std::printf("Log-likelihood of the years after the first: %.4f\n", log_likelihood);
  });
}
