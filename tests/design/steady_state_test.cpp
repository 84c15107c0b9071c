#include "support/testing.hpp"

namespace {

auto scalar(double A, double H, double Q, double R) {
  return steady_state(LinearProcess{A, Q}, LinearMeasurement{H, R});
}

}  // namespace

TEST_CASE("Scalar steady states have their closed forms") {
  const double golden = std::numbers::phi;
  CHECK(error(scalar(1, 1, 1, 1)->prior_covariance, golden) < 1e-15);
  CHECK(error(scalar(1, 1, 1, 1)->posterior_covariance, golden - 1) < 1e-15);
  CHECK(error(scalar(2, 1, 0, 1)->prior_covariance, 3) < 1e-15);    // and not the root 0
  CHECK(error(scalar(0.5, 1, 0, 1)->prior_covariance, 0) < 1e-15);  // and here it is right
  CHECK(error(scalar(0, 1, 2, 1)->prior_covariance, 2) < 1e-15);
  CHECK(error(scalar(0.5, 0, 3, 1)->prior_covariance, 4) < 1e-15);
  CHECK(error(scalar(3, 1, 2, 0)->gain, 1) < 1e-15);
  for (const double unit : {1e-16, 1.0, 1e16}) {
    for (const double q : {1e-12, 1e-20, 1e12}) {
      CHECK(error(scalar(1, 1, q * unit, unit)->prior_covariance(0) / unit / ((q + std::sqrt(q * q + 4 * q)) / 2), 1) <
            1e-10);
    }
  }
  const auto slow = steady_state(RandomConstant{Variance{1e-12F}}, DirectMeasurement<1, 1, float>{Variance{1}});
  CHECK(error(slow->gain * 1e6F, 1) < 1e-6);
}

TEST_CASE("Where there is no steady state, the reason is named") {
  CHECK(mentions(scalar(2, 0, 1, 1).message(), "not detectable"));
  CHECK(scalar(1, 0, 1, 1).status() == Status::not_detectable);
  CHECK(scalar(1, 1, 0, 1).status() == Status::undriven_mode);
  CHECK(scalar(-1, 1, 0, 1).status() == Status::undriven_mode);
  CHECK(scalar(0.5, 1, 0, 0).status() == Status::singular_innovation);
  CHECK(scalar(support::nan, 1, 1, 1).status() == Status::non_finite_process);
  CHECK(scalar(1, 1, 1, -1).status() == Status::indefinite_sensor_noise);
  const DirectMeasurement<2, 1> position{StdDev{1}};
  CHECK(steady_state(ConstantVelocity<1>{StdDev{0}}, position, 0.1).status() == Status::undriven_mode);
  CHECK(steady_state(ConstantVelocity<1>{StdDev{1}}, position, -1).status() == Status::negative_dt);
}

TEST_CASE("The steady state is where the plain filter settles, in any units") {
  Random random{1};
  for (int trial = 0; trial < 60; ++trial) {
    Exact A = random.transition(5, 0.7 + 0.1 * (trial % 7));
    if (trial % 4 == 0) A.col(2).setZero();
    const Exact Q = random.covariance(5, 1 + trial % 5);
    const Exact H = random.matrix(2, 5);
    const Exact R = random.covariance(2);
    PlainFilter plain{Exact::Zero(5, 1), Exact::Identity(5, 5)};
    for (int k = 0; k < 400; ++k) {
      plain.predict(A, Q);
      plain.correct(H, R, Exact::Zero(2, 1));
    }
    const Exact up = (8 * random.matrix(5, 1)).array().exp().matrix().asDiagonal();
    const Exact down = up.diagonal().cwiseInverse().asDiagonal();
    const Exact read = (8 * random.matrix(2, 1)).array().exp().matrix().asDiagonal();
    const LinearProcess process{fixed<5>(times(times(up, A), down)), fixed<5>(sandwich(up, Q))};
    const LinearMeasurement sensor{fixed<2, 5>(times(times(read, H), down)), fixed<2>(sandwich(read, R))};
    const auto steady = without_heap([&] { return steady_state(process, sensor); });
    CAPTURE(trial);
    REQUIRE(steady.status() == Status::ok);
    CHECK(error(sandwich(down, exact(steady->posterior_covariance)), plain.P) < 1e-9);
  }
}

TEST_CASE("A slow constant-velocity filter has the gains of its tracking index") {
  // With λ = a dt² / σ and r = (4 + λ − √(8 λ + λ²)) / 4, the gains are α = 1 − r² and β = 2 (1 − r)².
  for (const double index : {1e-9, 1e-6, 1.0, 100.0}) {
    const double rest = (std::sqrt(8 * index + index * index) - index) / 4;
    const auto steady =
        steady_state(ConstantVelocity<1>{StdDev{index * 1e4}}, DirectMeasurement<2, 1>{StdDev{1}}, 0.01);
    CHECK(error(steady->gain.cwiseQuotient(Vector<2>{rest * (2 - rest), 200 * rest * rest}), Vector<2>::Ones()) < 1e-9);
  }
}

TEST_CASE("The continuous steady state has its closed form, however slow") {
  for (const double w : {1e-6, 1.0, 1e6}) {
    const ContinuousProcess process{Matrix<2>{{0, 1}, {0, 0}}, Matrix<2>{{0, 0}, {0, w * w * w * w}}};
    const auto steady = continuous_steady_state(process, DirectMeasurement<2, 1>{Variance{1}});
    CHECK(error(steady->gain.cwiseQuotient(Vector<2>{std::sqrt(2.0) * w, w * w}), Vector<2>::Ones()) < 1e-12);
  }
  CHECK(continuous_steady_state(ContinuousProcess{0.0, 1.0}, LinearMeasurement{0.0, 1}).status() ==
        Status::not_detectable);
  CHECK(continuous_steady_state(ContinuousProcess{0.0, 0.0}, LinearMeasurement{1.0, 1}).status() ==
        Status::undriven_mode);
  CHECK(continuous_steady_state(ContinuousProcess{0.0, 1.0}, LinearMeasurement{1.0, 0}).status() ==
        Status::singular_innovation);
  CHECK(error(continuous_steady_state(ContinuousProcess{2.0, 0.0}, LinearMeasurement{1.0, 1})->covariance, 4) < 1e-14);
}

TEST_CASE("A constant-gain filter equals a running one that starts at the steady state") {
  const ConstantVelocity<1> process{SpectralDensity{1}};
  const DirectMeasurement<2, 1> sensor{StdDev{0.5}};
  const auto steady = steady_state(process, sensor, 0.1);
  SteadyStateFilter constant{process, sensor, steady, Vector<2>{1, 2}};
  KalmanFilter running{process, sensor, Estimate{Vector<2>{1, 2}, steady->posterior_covariance}};
  for (int k = 0; k < 20; ++k) {
    CHECK((constant.predict(0.1) && running.predict(0.1)));
    CHECK(estimate_error(constant, running.state(), running.covariance()) < 1e-13);
    CHECK(error(constant.predict_measurement().gain(), running.predict_measurement().gain()) < 1e-13);
    CHECK(error(constant.predict_measurement().nis(3), running.predict_measurement().nis(3)) < 1e-13);
    CHECK(error(constant.correct(std::sin(k)).log_likelihood(), running.correct(std::sin(k)).log_likelihood()) < 1e-13);
    CHECK(estimate_error(constant.estimate(), running.state(), running.covariance()) < 1e-13);
  }
  const auto before = bits(constant);
  CHECK(constant.predict(0.2).status() == Status::wrong_dt);
  CHECK(constant.correct(support::nan).status() == Status::non_finite_reading);
  CHECK(constant.correct(100, Gate::probability(0.99)).status() == Status::rejected);
  CHECK(bits(constant) == before);
  CHECK((constant.health().first_failure() == Status::wrong_dt && constant.health().rejected_in_a_row() == 1));

  SteadyStateFilter unusable{process, sensor, steady_state(process, sensor, 0), Vector<2>{1, 2}};
  CHECK(unusable.health().first_failure() == Status::not_detectable);
  CHECK(unusable.correct(1).status() == Status::not_detectable);
  CHECK((!unusable.estimate() && !unusable.predict_measurement()));
}

TEST_CASE("With correlated noises, a constant-gain filter predicts by the predictor gain") {
  const LinearProcess process{0.5, 1};
  const LinearMeasurement sensor{1.0, 1};
  const auto steady = steady_state(process, sensor, Matrix<1>{0.5});
  SteadyStateFilter filter{process, sensor, steady, 2};
  filter.correct(5);
  filter.predict();
  CHECK(error(filter.state(), 1 + 3 * steady->predictor_gain(0)) < 1e-15);
  filter.predict();
  CHECK(error(filter.state(), 0.5 + 1.5 * steady->predictor_gain(0)) < 1e-15);
}

TEST_CASE("A constant gain refuses a sensor that it was not designed for") {
  const ConstantVelocity<1> process{SpectralDensity{1.0}};
  const auto design = steady_state(process, DirectMeasurement<2, 1>{StdDev{0.5}}, 0.1);
  const auto health = [&](const auto& sensor) {
    return SteadyStateFilter{process, sensor, design, Vector<2>::Zero()}.health().status();
  };
  CHECK(health(DirectMeasurement<2, std::array{1}>{StdDev{0.5}}) == Status::wrong_design);
  CHECK(health(DirectMeasurement<2, 1>{StdDev{-0.5}}) == Status::indefinite_sensor_noise);
}

TEST_CASE("A state that decays under a constant gain ends as 0, and not as a denormal") {
  const LinearProcess process{0.9, 1.0};
  const LinearMeasurement sensor{1.0, 1.0};
  SteadyStateFilter filter{process, sensor, steady_state(process, sensor), 1.0};
  for (int k = 0; k < 8000; ++k) filter.predict();
  CHECK(filter.state()(0) == 0);
}
