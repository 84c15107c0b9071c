// The level of the Nile's real yearly flow at Aswan, 1871 to 1970, as a random walk that is read through noise.

#include <cmath>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <string>

using namespace kalman;

int main() {
  std::ifstream record{EXAMPLE_DATA "/nile.csv"};
  std::string header;
  int year = 0;
  char comma = 0;
  double flow = 0;
  if (!(record >> header >> year >> comma >> flow)) {
    std::fputs("cannot read " EXAMPLE_DATA "/nile.csv\n", stderr);
    return 1;
  }

  // The first reading is all that is known at the start.
  const DirectMeasurement<1, 1> gauge{Variance{15099.0}};
  KalmanFilter filter{RandomConstant{Variance{1469.1}}, gauge, Estimate{flow, gauge.noise()}};

  std::ofstream csv{"nile.csv"};
  csv << "year,flow,level,variance\n" << year << ',' << flow << ',' << flow << ',' << gauge.noise() << '\n';
  double log_likelihood = 0;
  while (record >> year >> comma >> flow) {
    filter.predict();
    log_likelihood += filter.correct(flow).log_likelihood();
    csv << year << ',' << flow << ',' << filter.state()(0) << ',' << filter.covariance()(0, 0) << '\n';
  }

  std::printf("Level in %d: %.2f, standard deviation %.2f (in 10^8 m^3 a year)\n", year, filter.state()(0),
              std::sqrt(filter.covariance()(0, 0)));
  std::printf("Log-likelihood of the years after the first: %.4f\n", log_likelihood);
}
