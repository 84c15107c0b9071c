#include "support/series.hpp"

TEST_CASE("A fit of a mean and a variance has the closed-form values and standard errors") {
  Random random{1};
  std::vector<double> z(400);
  for (double& value : z) value = -3e4 + 2 * random.normal();
  const Calibration sample = *calibrate(z);
  const double variance = sample.covariance(0) * 399 / 400;
  const auto make = [](const Vector<2>& v) {
    return KalmanFilter{RandomConstant{Variance{0.0}}, DirectMeasurement<1, 1>{Variance{v(1)}}, Estimate{v(0), 0.0}};
  };
  int reports = 0;
  const auto best = fit(make, Vector<2>{0, 1}, z,
                        FitOptions<2>{.lower = {-infinity, 0}, .progress = [&](int, double) { ++reports; }});
  CHECK((best->converged && reports == best->iterations));
  CHECK(std::abs(best->parameters(0) - sample.mean(0)) < 1e-5);
  CHECK(error(best->parameters(1), variance) < 1e-5);
  CHECK(error(best->standard_errors, Vector<2>{std::sqrt(variance / 400), variance * std::sqrt(2.0 / 400)}) < 1e-3);

  const auto capped =
      fit(make, Vector<2>{-3e4, 0.5}, z, FitOptions<2>{.lower = {-infinity, 0}, .upper = {infinity, 1}});
  CHECK((capped->converged && capped->on_bound[1] && capped->parameters(1) == 1));
  CHECK_FALSE(fit(make, Vector<2>{0, 1}, z, FitOptions<2>{.lower = {-infinity, 0}, .iterations = 1})->converged);
}

TEST_CASE("A fit reports a variance on its bound, a ridge, and what it cannot do") {
  // Readings that alternate have no wander at all.
  std::vector<double> z(60);
  for (std::size_t k = 0; k < z.size(); ++k) z[k] = k % 2 == 0 ? 1 : -1;
  const auto best = fit(diffuse_level, Vector<2>{5, 5}, z);
  CHECK((best->converged && best->on_bound == std::array{false, true} && best->parameters(1) == 0));
  CHECK(error(best->parameters(0), 60.0 / 59) < 1e-5);
  CHECK(std::isnan(best->standard_errors(1)));

  const auto ridge = fit([](const Vector<2>& v) { return diffuse_level({v(0) * v(1), 0}); }, Vector<2>{2, 3}, z);
  CHECK((error(ridge->parameters.prod(), 60.0 / 59) < 1e-4 && std::isinf(ridge->standard_errors(0))));

  CHECK_FALSE(fit(diffuse_level, Vector<2>{1, 1}, std::vector<double>(20, 3.0))->converged);
  CHECK(fit(diffuse_level, Vector<2>{0, 1}, z).status() == Status::invalid_guess);
  CHECK(fit(diffuse_level, Vector<2>{1, 1}, std::vector<double>(9, support::nan)).status() == Status::no_data);
}

TEST_CASE("Calibration gives the unbiased covariance of the complete samples") {
  std::vector<Vector<2>> samples{{1e9 + 1, 2}, {1e9 + 3, 6}, {support::nan, 0}, {1e9 + 2, 1}};
  const auto found = calibrate(samples);
  CHECK((found->count == 3 && found->mean == Vector<2>{1e9 + 2, 3} && found->covariance == Matrix<2>{{1, 2}, {2, 7}}));
  samples[3](1) = infinity;
  CHECK(calibrate(samples).index() == 3);
  CHECK(calibrate(std::array{1.0}).status() == Status::no_data);
}

TEST_CASE("With missing components, expectation maximization ends at a maximum of the likelihood") {
  const auto make = [](const Matrix<1>& Q, const Matrix<2>& R) {
    return KalmanFilter{LinearProcess{0.9, Q}, LinearMeasurement{Vector<2>{1, 2}, R}, Estimate{0.0, 1.0}};
  };
  auto z = simulate(make(Matrix<1>{1.0}, Matrix<2>{{2, 1}, {1, 3}}), 100, 1)->readings;
  for (std::size_t k = 0; k < z.size(); k += 3) z[k](static_cast<int>(k % 2)) = support::nan;
  const auto found =
      expectation_maximization(make(Matrix<1>{2.0}, Matrix<2>::Identity()), z, EmOptions{.tolerance = 1e-7});
  CHECK(found->converged);
  for (const double step : {-0.01, 0.01}) {
    CHECK(*log_likelihood(make(found->Q * (1 + step), found->R), z) < found->log_likelihood);
    for (const Matrix<2>& change : {Matrix<2>{{1, 0}, {0, 0}}, Matrix<2>{{0, 1}, {1, 0}}, Matrix<2>{{0, 0}, {0, 1}}}) {
      CHECK(*log_likelihood(make(found->Q, found->R + step * change), z) < found->log_likelihood);
    }
  }
}

TEST_CASE("Expectation maximization keeps an exact component exact") {
  const KalmanFilter filter{LinearProcess{Matrix<2>{{0.9, 0.2}, {0, 0.7}}, Variance{1}},
                            LinearMeasurement{Matrix<2>{{1, 0.3}, {0.7, -1}}, Variance{0, 1}},
                            Estimate{Vector<2>::Zero(), Variance{1}}};
  const auto z = simulate(filter, 50, 1)->readings;
  const auto found = expectation_maximization(filter, z, EmOptions{.iterations = 20});
  REQUIRE(found);
  CHECK(found->R.row(0).isZero(0));
  CHECK(found->log_likelihood > *log_likelihood(filter, z));
}

TEST_CASE("Diagnostics tell a right filter from wrong ones") {
  auto z = simulate(known_level({1, 0.1}, 1), 2000, 1)->readings;
  CHECK(z == simulate(known_level({1, 0.1}, 1), 2000, 1)->readings);
  const Diagnostics right = *diagnose(known_level({1, 0.1}, 1), z);
  CHECK((right.nis.tuning == Tuning::consistent && right.white && right.normal));
  CHECK(mentions(diagnose(known_level({0.5, 0.05}, 1), z)->summary, "over-confident"));
  CHECK(mentions(diagnose(known_level({2, 0.2}, 1), z)->summary, "over-cautious"));
  CHECK_FALSE(diagnose(known_level({1, 0.001}, 1), z)->white);
  z[500](0) += 15;
  CHECK_FALSE(diagnose(known_level({1, 0.1}, 1), z)->normal);
  CHECK(diagnose(known_level({1, 1}, 1), std::vector<double>{}).status() == Status::no_data);

  // For many degrees of freedom, the bounds approach those of a normal distribution.
  CHECK(error(consistency(1e6, 1000000, std::erf(std::sqrt(2.0)))->bounds.high, 1 + 2 * std::sqrt(2e-6)) < 2e-6);
}

TEST_CASE("On its own simulations, a nonlinear filter's NEES is consistent") {
  const ExtendedKalmanFilter filter{ConstantTurnRate{StdDev{0.5}, StdDev{0.05}},
                                    RadarMeasurement<ConstantTurnRate<>>{StdDev{0.3, 0.003, 0.1}},
                                    Estimate{Vector<5>{-100, 0, 5, 3.1, 0.1}, StdDev{1, 1, 0.5, 0.05, 0.02}}};
  std::vector<std::remove_cvref_t<decltype(filter.estimate())>> estimates;
  std::vector<Vector<5>> truths;
  for (unsigned seed = 0; seed < 200; ++seed) {
    const auto run = *simulate(filter, 10, seed, 0.2);
    estimates.push_back((*smooth(filter, run.readings, 0.2))[4]);
    truths.push_back(run.states[4]);
  }
  CHECK(nees(estimates, truths)->tuning == Tuning::consistent);
  truths.pop_back();
  CHECK(nees(estimates, truths).status() == Status::unequal_lengths);
}

TEST_CASE("Diagnostics test the innovations of a row's own sensor, and pass nothing untested") {
  struct Reading {
    double z;
    DirectMeasurement<1, 1> sensor{StdDev{1}};
  };
  std::vector<Reading> rows(200);
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k].z = std::sin(static_cast<double>(k) / 5);
  CHECK(diagnose(known_level({1, 0.01}, 1), rows)->components[0].whiteness->p_value < 1e-6);
  rows.resize(2);
  CHECK_FALSE(diagnose(known_level({1, 0.01}, 1), rows)->white);
}
