#include "support/reference.hpp"
#include "support/testing.hpp"

namespace {

struct Pushed : ConstantVelocity<2> {
  using ConstantVelocity::ConstantVelocity;
  Matrix<4, 2> control(double dt) const { return Matrix<4, 2>{{dt * dt / 2, 0}, {0, dt * dt / 2}, {dt, 0}, {0, dt}}; }
};

struct Sample {
  Vector<2> z;
  double dt;
  Vector<2> u;
};

}  // namespace

TEST_CASE("Reference: smoothing with controls, uneven steps and a gap") {
  const std::vector<Row> rows = read_reference("smoother");
  std::vector<Sample> samples;
  for (std::size_t k = 1; k < rows.size(); ++k)
    samples.push_back({rows[k].vector<2>("z"), rows[k]["dt"], rows[k].vector<2>("u")});
  const KalmanFilter filter{Pushed{SpectralDensity{0.2}},
                            LinearMeasurement{Matrix<2, 4>::Identity(), Matrix<2>{{1, 0.3}, {0.3, 0.5}}},
                            Estimate{Vector<4>{0, 0, 1, -1}, Variance{10, 10, 4, 4}}};
  const auto smoothed = *smooth(filter, samples);
  REQUIRE(smoothed.size() == 60);
  for (std::size_t k = 1; k < rows.size(); ++k) {
    CHECK(estimate_error(smoothed[k - 1], rows[k].vector<4>("x_smooth"), rows[k].matrix<4>("P_smooth")) <
          reference_tolerance);
  }
}

TEST_CASE("Reference: the CO₂ record, smoothed and fitted") {
  std::vector<double> z;
  for (const Row& row : read_example_data("co2")) z.push_back(row["co2"]);
  const auto make = [](const Vector<4>& v) {
    const auto process = join(LocalTrend{Variance{v(1), v(2)}}, Seasonal<2>{365.25 / 7, Variance{v(3)}});
    return KalmanFilter{process, SumMeasurement{process, Variance{v(0)}},
                        Estimate{Vector<6>::Unit(0) * 315, Variance{100, 0.01, 10, 10, 10, 10}}};
  };
  const Vector<4> given{0.1, 0.02, 1e-7, 1e-5};
  const auto smoothed = *smooth(make(given), z, Start::correct);
  for (const Row& row : read_reference("co2")) {
    CHECK(estimate_error(smoothed[static_cast<std::size_t>(row["row"])], row.vector<6>("x_smooth"),
                         row.matrix<6>("P_smooth")) < reference_tolerance);
  }
  const Row summary = read_reference("co2_summary")[0];
  CHECK(error(*log_likelihood(make(given), z, Start::correct), summary["loglik"]) < reference_tolerance);
  if (KALMAN_LONG_RUN < 1000000) return;  // a build without optimization

  // From the last two guesses, a plain search over logarithms stalls near a bound.
  const Vector<4> expected{summary["ml_R"], summary["ml_q_level"], summary["ml_q_slope"], summary["ml_q_seasonal"]};
  for (const Vector<4>& guess :
       {given, Vector<4>{1, 1, 1, 1}, Vector<4>{1, 1e-9, 1e-3, 1e-3}, Vector<4>{0.1, 0.02, 1e-15, 1e-5}}) {
    const auto best = fit(make, guess, z, Start::correct);
    CHECK(best->converged);
    CHECK(std::abs(best->log_likelihood - summary["ml_loglik"]) < 1e-3);
    CHECK((best->parameters.cwiseQuotient(expected).array() - 1).abs().maxCoeff() < 1e-2);
  }
}

TEST_CASE("Reference: expectation maximization") {
  std::vector<Vector<2>> z;
  for (const Row& row : read_reference("em_readings")) z.push_back(row.vector<2>("z"));
  const KalmanFilter filter{LinearProcess{Matrix<2>{{0.9, 0.2}, {-0.1, 0.8}}, Variance{1}},
                            LinearMeasurement{Matrix<2>{{1, 0.5}, {0, 1}}, Variance{1}},
                            Estimate{Vector<2>::Zero(), Variance{1}}};
  for (const Row& row : read_reference("em")) {
    const auto found = expectation_maximization(filter, z, Start::correct,
                                                EmOptions{.iterations = static_cast<int>(row["iterations"])});
    CHECK_FALSE(found->converged);
    CHECK(error(found->Q, row.matrix<2>("Q")) < reference_tolerance);
    CHECK(error(found->R, row.matrix<2>("R")) < reference_tolerance);
    CHECK(error(found->log_likelihood, row["loglik"]) < reference_tolerance);
  }
}
