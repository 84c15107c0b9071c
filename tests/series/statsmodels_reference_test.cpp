// The expected values are those of statsmodels 0.13.5, with a stationary or an exact diffuse start.
#include "support/reference.hpp"
#include "support/testing.hpp"

namespace {

/// 100 times the differences of a column's logarithms.
std::vector<double> growth_of(const std::string& column) {
  const auto rows = read_reference("us_macro");
  std::vector<double> growth;
  for (std::size_t k = 1; k < rows.size(); ++k) growth.push_back(100 * std::log(rows[k][column] / rows[k - 1][column]));
  return growth;
}

}  // namespace

TEST_CASE("An ARMA(1, 1) model of GDP growth") {
  std::vector<double> z = growth_of("realgdp");
  for (double& value : z) value -= 0.78;
  const auto make = [](const Vector<3>& v) {
    const Arma process{std::array{v(0)}, std::array{v(1)}, Variance{v(2)}};
    return KalmanFilter{process, SumMeasurement{process, Variance{0.0}}, stationary_estimate(process)};
  };
  CHECK(std::abs(*log_likelihood(make({0.6, -0.3, 0.7}), z) + 248.583491135) < 1e-8);
  const Fit best = *fit(make, Vector<3>{0, 0, 1}, z, FitOptions<3>{.lower = {-infinity, -infinity, 0}});
  CHECK((best.converged && std::abs(best.log_likelihood + 248.478367) < 1e-6));
  CHECK(error(best.parameters, Vector<3>{0.625319, -0.349761, 0.684989}) < 1e-4);
}

TEST_CASE("A regression of consumption on GDP, with coefficients that wander") {
  struct Quarter {
    double z;
    Matrix<1, 2> H;
  };
  const std::vector<double> gdp = growth_of("realgdp");
  std::vector<Quarter> rows;
  for (const double z : growth_of("realcons")) rows.push_back({z, {1, gdp[rows.size()]}});
  const auto make = [](const Vector<3>& v) {
    return KalmanFilter{RandomConstant{Variance{v(1), v(2)}}, DirectMeasurement<2, 1>{Variance{v(0)}},
                        DiffuseEstimate<2>{}};
  };
  CHECK(std::abs(*log_likelihood(make({0.25, 0.001, 0.002}), rows) + 166.455185327) < 1e-8);
  const Fit best = *fit(make, Vector<3>{1, 1, 1}, rows);
  CHECK((best.converged && std::abs(best.log_likelihood + 161.706620) < 1e-6));
  CHECK(error(best.parameters(0), 0.274584) < 1e-5);
}
