#include "support/series.hpp"

TEST_CASE("A parameter that nothing uses keeps its guess, with an infinite standard error") {
  const auto z = simulate(known_level({1, 0.1}, 1), 200, 1)->readings;
  const Fit plain = *fit(diffuse_level, Vector<2>{1, 1}, z);
  const auto make = [](const Vector<4>& v) { return diffuse_level({v(1), v(3)}); };
  const Fit found = *fit(make, Vector<4>{3, 1, -2, 1}, z, FitOptions<4>{.lower = {0, 0, -infinity, 0}});
  CHECK((found.converged && found.on_bound == std::array<bool, 4>{}));
  CHECK(error(found.parameters, Vector<4>{3, plain.parameters(0), -2, plain.parameters(1)}) < 1e-4);
  CHECK((std::isinf(found.standard_errors(0)) && std::isinf(found.standard_errors(2))));
  CHECK(error(found.standard_errors(1), plain.standard_errors(0)) < 1e-3);
}

TEST_CASE("A fit converges at the maximum of a likelihood that rounding has made rough") {
  auto z = simulate(known_level({1, 0.1}, 1), 100, 2)->readings;
  const Fit smooth = *fit(diffuse_level, Vector<2>{1, 1}, z);
  for (Vector<1>& reading : z) reading(0) += 1e8;
  for (const double guess : {1e-3, 0.02, 0.3, 5.0, 70.0, 1e3}) {
    const Fit rough = *fit(diffuse_level, Vector<2>{1, guess}, z);
    CHECK((rough.converged && error(rough.log_likelihood, smooth.log_likelihood) < 1e-6));
    CHECK(error(rough.standard_errors.cwiseQuotient(smooth.standard_errors), Vector<2>::Ones()) < 0.1);
  }
}

TEST_CASE("Of several starts, a fit keeps the best maximum") {
  // R has two valleys. Only that at the parameter 5 reaches the readings' variance of 1.
  const auto make = [](const Vector<1>& v) {
    return known_level({std::min(3 + std::pow(v(0) - 1, 2), 1 + std::pow(v(0) - 5, 2)), 0}, 0);
  };
  const std::vector z{1.0, -1.0, 1.0, -1.0};
  FitOptions<1> options{.lower = Vector<1>{-infinity}};
  CHECK(error(fit(make, 0.5, z, options)->parameters, 1.0) < 1e-3);
  options.starts = {Vector<1>{5.5}, Vector<1>{1.2}};
  CHECK(error(fit(make, 0.5, z, options)->parameters, 5.0) < 0.02);
  options.starts = {Vector<1>{support::nan}};
  CHECK(fit(make, 0.5, z, options).status() == Status::invalid_guess);
}

TEST_CASE("The quick likelihood of a search equals the filter's") {
  for (unsigned seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Random random{seed};
    Matrix<4> A = fixed<4>(random.transition(4, 1.1));
    if (seed % 2 == 0) A = join(Arma{std::array{0.5, 0.2}, {}, Variance{1}}, LocalTrend{Variance{1}}).transition();
    const LinearProcess process{A, fixed<4>(random.covariance(4, 2))};
    const KalmanFilter filter{process,
                              LinearMeasurement{fixed<2, 4>(random.matrix(2, 4)), fixed<2>(random.covariance(2))},
                              seed % 2 == 0 ? stationary_estimate(process) : DiffuseEstimate<4>{}};
    const Eigen::MatrixXd z =
        Eigen::MatrixXd::NullaryExpr(30, 2, [&] { return random.chance(0.3) ? support::nan : 100 + random.normal(); });
    const Start start = seed % 4 < 2 ? Start::predict : Start::correct;
    detail::QuickLikelihood quick{filter};
    CHECK(detail::run(
        quick, z, [](const auto& /*step*/) {}, start));
    CHECK(error(quick.finish(), *log_likelihood(filter, z, start)) < 1e-9);
  }
}

TEST_CASE("Expectation maximization keeps a noise diagonal, or fixed") {
  const auto make = [](const Matrix<2>& Q, const Matrix<2>& R) {
    return KalmanFilter{LinearProcess{Matrix<2>{{0.9, 0.1}, {0, 0.5}}, Q}, LinearMeasurement{Matrix<2>::Identity(), R},
                        Estimate{Vector<2>::Zero(), Variance{1}}};
  };
  const Matrix<2> full{{2, 1}, {1, 3}};
  const Matrix<2> diagonal = Vector<2>{1, 2}.asDiagonal();
  const auto z = simulate(make(full, full), 60, 1)->readings;
  const auto free = *expectation_maximization(make(full, diagonal), z, EmOptions{.iterations = 1});
  const auto held = *expectation_maximization(
      make(full, diagonal), z, EmOptions{.iterations = 1, .Q = NoiseForm::fixed, .R = NoiseForm::diagonal});
  CHECK((held.Q == full && held.R == Matrix<2>{free.R.diagonal().asDiagonal()} && free.R(0, 1) != 0));

  const auto found = *expectation_maximization(
      make(full, full), z, EmOptions{.tolerance = 1e-7, .Q = NoiseForm::diagonal, .R = NoiseForm::fixed});
  const auto best = *fit([&](const Vector<2>& v) { return make(v.asDiagonal(), full); }, Vector<2>{1, 1}, z);
  CHECK((found.converged && found.R == full && error(found.Q, Matrix<2>{best.parameters.asDiagonal()}) < 2e-3));
}

TEST_CASE("A fit follows the narrow ridge of a persistent AR(2), and measures it") {
  const auto make = [](const Vector<3>& v) {
    const Arma process{std::array{v(0), v(1)}, {}, Variance{v(2)}};
    return KalmanFilter{process, SumMeasurement{process, Variance{0.0}}, stationary_estimate(process)};
  };
  const Vector<3> truth{1.96, -0.9604, 1};
  for (unsigned seed = 0; seed < 3; ++seed) {
    const auto z = simulate(make(truth), 100, seed)->readings;
    const Fit found = *fit(make, Vector<3>{0.5, 0, 1}, z, FitOptions<3>{.lower = {-infinity, -infinity, 0}});
    CHECK((found.converged && found.log_likelihood > *log_likelihood(make(truth), z)));
    // For many readings, both standard errors tend to √((1 − φ₂²) / n).
    const double expected = std::sqrt((1 - std::pow(found.parameters(1), 2)) / 100);
    CHECK(error(found.standard_errors.head<2>() / expected, Vector<2>::Ones()) < 0.2);
  }

  const auto sum = [](const Vector<2>& v) { return known_level({v(0) + v(1), 0}, 0); };
  const auto level =
      fit(sum, Vector<2>{1, 2}, std::array{1.0, -1.0, 1.0}, FitOptions<2>{.lower = {-infinity, -infinity}});
  CHECK((level->converged && std::isinf(level->standard_errors(0)) && std::isinf(level->standard_errors(1))));
}

TEST_CASE("A fit is as good between distant bounds as with none") {
  // The readings have the mean -3 and the variance 2.5, so the standard error of the mean is the root of 2.5 / 4.
  const std::vector z{-1.0, -2.0, -4.0, -5.0};
  const auto make = [](const Vector<2>& v) {
    return KalmanFilter{LinearProcess{1.0, 0.0}, LinearMeasurement{1.0, v(1)}, Estimate{v(0), 0.0}};
  };
  for (const double far : {1e3, 1e7, 1e11, 1e15, 1e20, 1e30, 1e99, 1e308}) {
    for (const FitOptions<2>& bounds :
         {FitOptions<2>{.lower = {-far, 0}}, FitOptions<2>{.lower = {-far, 0}, .upper = {far, far}},
          FitOptions<2>{.lower = {-far, -far}, .upper = {2, far}}}) {
      CAPTURE(far, bounds.lower(1), bounds.upper(0));
      const Fit found = *fit(make, Vector<2>{1, 1}, z, bounds);
      CHECK((found.converged && error(found.parameters, Vector<2>{-3, 2.5}) < 1e-3));
      CHECK(error(found.standard_errors(0), std::sqrt(2.5 / 4)) < 1e-2);
    }
  }
}
