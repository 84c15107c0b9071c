// The expected values are those of statsmodels 0.13.5, with an exact diffuse start.
#include "support/reference.hpp"
#include "support/testing.hpp"

TEST_CASE("A trend and a dummy season for the airline passengers") {
  std::ifstream file = open_shared("data/airline.csv");
  std::vector<double> z;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);) z.push_back(std::log(std::stod(line.substr(10))));
  const auto make = [](const Vector<4>& v) {
    const auto process = join(LocalTrend{Variance{v(1), v(2)}}, DummySeasonal<12>{Variance{v(3)}});
    return KalmanFilter{process, SumMeasurement{process, Variance{v(0)}}, DiffuseEstimate<13>{}};
  };
  CHECK(std::abs(*log_likelihood(make({1e-4, 7e-4, 0, 6e-5}), z) - 217.295639609) < 1e-8);
  const Fit best = *fit(make, Vector<4>::Constant(1e-3), z);
  CHECK((best.converged && best.on_bound[2] && std::abs(best.log_likelihood - 217.420402) < 1e-6));
}
