#include "support/testing.hpp"

TEST_CASE("The stationary estimate of an ARMA part has its closed-form variance") {
  for (const double phi : {0.0, 0.6, -0.9, 0.999999}) {
    const auto start = stationary_estimate(Arma{std::array{phi}, std::array{-0.3}, Variance{2}});
    CHECK(error(start.covariance()(0, 0), 2 * (1 - 0.6 * phi + 0.09) / (1 - phi * phi)) < 1e-9);
  }
  CHECK(error(stationary_estimate(Arma{{}, std::array{2.0, 3.0}, StdDev{2}}).covariance()(0, 0), 56.0) < 1e-15);
  // The variance of an AR(2) is (1 − φ₂) q / ((1 + φ₂) ((1 − φ₂)² − φ₁²)).
  const auto second = stationary_estimate(Arma{std::array{1.2, -0.5}, {}, Variance{1}});
  CHECK(error(second.covariance()(0, 0), 1.5 / (0.5 * 0.81)) < 1e-14);
}

TEST_CASE("An ARMA part that is not stationary is invalid") {
  for (const auto phi : {std::array{1.0, 0.0}, {0.7, 0.3}, {0.1, -1.0}, {-0.6, 0.5}, {2.0, -1.0}})
    CHECK(stationary_estimate(Arma{phi, {}, Variance{1}}).status() == Status::not_stationary);
  CHECK(Arma{std::array{1.9, -0.95}, std::array{5.0}, Variance{1}}.validate() == Status::ok);
  CHECK(Arma{std::array{support::nan}, {}, Variance{1}}.validate() == Status::non_finite_process);
  CHECK(stationary_estimate(Arma{{}, {}, Variance{-1}}).status() == Status::indefinite_process_noise);
}

TEST_CASE("Each block of A is stationary or unknown by itself") {
  // The second part has a triple unit root, whose computed eigenvalues miss 1 by about 1e-5.
  const LinearProcess cubic{Matrix<3>{{3, 1, 0}, {-3, 0, 1}, {1, 0, 0}}, Variance{1}};
  const LinearProcess mixed{Matrix<2>{{0.7, 1}, {0.3, 0}}, Variance{1}};
  const LinearProcess in_odd_units{Matrix<2>{{0.5, 1e9}, {0, 0.5}}, Variance{1, 0}};
  const auto start = stationary_estimate(join(in_odd_units, cubic, mixed, Seasonal<1>{7.3, Variance{1}}));
  for (int i = 0; i < 9; ++i) CHECK(start.determined(i) == (i < 2));
  CHECK(error(start.covariance()(0, 0), 4.0 / 3) < 1e-15);

  const auto tied = stationary_estimate(LinearProcess{Matrix<2>{{0.5, 0}, {0, -0.5}}, Matrix<2>{{3, 1}, {1, 3}}});
  CHECK(error(tied.covariance(), Matrix<2>{{4, 0.8}, {0.8, 4}}) < 1e-15);
  CHECK(!stationary_estimate(ConstantVelocity<1>{StdDev{1}}, 0.1).determined(1));
  CHECK(stationary_estimate(ConstantVelocity<1>{StdDev{1}}, -1).status() == Status::negative_dt);
}

TEST_CASE("Before the first reading, predicts move the stationary part and leave the rest unknown") {
  const LinearProcess damped{Matrix<2>{{1, 1}, {0, 0.5}}, Variance{1}};
  const auto process = join(damped, Arma{std::array{0.5}, {}, Variance{3}});
  const KalmanFilter filter{process, LinearMeasurement{Matrix<1, 3>{1, 0, 1}, 1.0}, stationary_estimate(process)};
  const std::array z{1.0, 3.0, 2.0, 5.0};
  CHECK(error(*log_likelihood(filter, z), *log_likelihood(filter, z, Start::correct)) < 1e-14);

  auto estimate = filter.estimate();
  CHECK(predict(estimate, LinearProcess{Matrix<3>::Identity(), Variance{1}}));
  CHECK(error(estimate.covariance()(2, 2), 5.0) < 1e-15);
  CHECK((predict(estimate, LinearProcess{Matrix<3>::Ones(), Variance{1}}) && !estimate.determined(2)));
}

TEST_CASE("Roots that lie close together still decay") {
  const Arma twice{std::array{1.96F, -0.9604F}, {}, Variance{1.0F}};
  const auto a = static_cast<double>(1.96F);
  const auto b = static_cast<double>(-0.9604F);
  const double variance = (1 - b) / ((1 + b) * ((1 - b) * (1 - b) - a * a));
  CHECK(error(stationary_estimate(join(LocalLevel{Variance{1.0F}}, twice)).covariance()(1, 1), variance) < 1e-6);
  CHECK(error(stationary_estimate(LinearProcess{twice.transition(), twice.noise()}).covariance()(0, 0), variance) <
        1e-6);
  // These have the roots 0.98 and 1.
  CHECK(!stationary_estimate(LinearProcess{Matrix<2, 2, float>{{1.98F, 1}, {-0.98F, 0}}, Variance{1}}).determined(0));
}
