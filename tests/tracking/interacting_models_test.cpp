#include "support/nonlinear.hpp"
#include "support/properties.hpp"

namespace {

auto constant(double x, double P = 0) {
  return KalmanFilter{RandomConstant{Variance{0.0}}, DirectMeasurement<1, 1>{Variance{1}}, Estimate{x, P}};
}

}  // namespace

TEST_CASE("Mode probabilities survive likelihoods that underflow") {
  InteractingModels mixture{Matrix<2>::Identity(), Vector<2>{0.5, 0.5}, constant(0), constant(-1)};
  const auto step = mixture.correct(40);
  CHECK((mixture.probabilities()(0) == 1 && error(mixture.probabilities()(1) / std::exp(-40.5), 1) < 1e-12));
  CHECK(error(step.log_likelihood(), -800 - std::log(8 * std::numbers::pi) / 2) < 1e-14);

  // Far below the smallest double, a probability still comes back.
  CHECK((mixture.correct(2000) && mixture.predict() && mixture.probabilities()(1) == 0 && mixture.correct(-2041.5)));
  CHECK(error(mixture.probabilities(), Vector<2>{0.5, 0.5}) < 1e-9);
}

TEST_CASE("Switching probabilities that do not sum to 1 are an error") {
  for (const Matrix<2>& switching :
       {Matrix<2>{{0.9, 0.2}, {0.1, 0.8}}, Matrix<2>{{1.5, -0.5}, {0, 1}}, Matrix<2>{{support::nan, 1}, {0, 1}}}) {
    InteractingModels mixture{switching, Vector<2>{0.5, 0.5}, constant(0), constant(1)};
    CHECK(mixture.health().status() == Status::invalid_switching);
    CHECK((mixture.predict().status() == Status::invalid_switching &&
           mixture.correct(1).status() == Status::invalid_switching));
  }
  CHECK_FALSE(InteractingModels{Matrix<2>::Identity(), Vector<2>{50, 50}, constant(0), constant(1)}.health());
}

TEST_CASE("A gate rejects only what no model explains") {
  InteractingModels mixture{Matrix<2>::Identity(), Vector<2>{0.9, 0.1}, constant(0), constant(10)};
  const auto before = mixture;
  CHECK(mixture.correct(5, Gate::nis(9)).status() == Status::rejected);
  CHECK((bits(mixture) == bits(before) && mixture.health().rejected_in_a_row() == 1));
  CHECK((mixture.correct(9, Gate::nis(9)).nis() == 1 && mixture.probabilities()(1) > 0.99));
  CHECK((mixture.correct(1e200, Gate::nis(9)).status() == Status::rejected && mixture.health()));
  CHECK((mixture.reset({3.0, 2.0}) && mixture.health().rejected_in_a_row() == 0));
  CHECK((estimate_error(mixture, 3, 2) < 1e-15 && error(mixture.probabilities()(0), 0.9) < 1e-15));
}

TEST_CASE("Angles blend across the seam") {
  const auto heading = [](double x) {
    return KalmanFilter{FixedAngle{}, DirectMeasurement<1, 1>{Variance{1}}, Estimate{x, 0.0}};
  };
  const InteractingModels mixture{Matrix<2>::Identity(), Vector<2>{0.5, 0.5}, heading(3), heading(-3.1)};
  CHECK(estimate_error(mixture, std::numbers::pi - 0.05, std::pow(std::numbers::pi - 3.05, 2)) < 1e-14);
}

TEST_CASE("One model in three kinds of filter equals that model, and a failed step changes nothing") {
  const auto make = [](auto process, auto sensor, auto x, auto P) {
    return InteractingModels{Matrix<3>{{0.8, 0.1, 0.1}, {0.3, 0.7, 0}, {0, 0.5, 0.5}}, Vector<3>{1, 0, 0},
                             KalmanFilter{process, sensor, Estimate{x, P}},
                             ExtendedKalmanFilter{OpaqueProcess{process}, sensor, UdEstimate{x, P}},
                             UnscentedKalmanFilter{process, OpaqueSensor{sensor}, Estimate{x, P}}};
  };
  check_failures_change_nothing<double>(make);

  const auto mixture = kinematic_filter<double>(make, 1, 1, 1);
  const std::vector<Vector<2>> z{{1, 2}, {2, support::nan}, {4, 3}};
  const auto alone = *run_filter(mixture.filter<0>(), z, 0.5);
  CHECK(estimate_error(*run_filter(mixture, z, 0.5), alone.state(), alone.covariance()) < 1e-13);
  CHECK(error(*log_likelihood(mixture, z, 0.5), *log_likelihood(mixture.filter<0>(), z, 0.5)) < 1e-13);
}

TEST_CASE("A mixture predicts a reading as its correct would judge it") {
  InteractingModels mixture{Matrix<2>::Identity(), Vector<2>{0.25, 0.75}, constant(0, 1), constant(4, 3)};
  const auto next = mixture.predict_measurement();
  // P is 2.5 within the models, and 3 between them.
  CHECK(error(next.mean(), 3) + error(next.covariance(), 6.5) + error(next.gain(), 5.5 / 6.5) < 1e-15);
  const auto step = mixture.correct(2);
  CHECK(error(next.nis(2), 1) + error(step.nis(), 1) + error(next.log_likelihood(2), step.log_likelihood()) < 1e-15);
  CHECK(std::isnan(mixture.predict_measurement(DirectMeasurement<1, 1>{Variance{-1}}).nis(2)));
}

TEST_CASE("An edit or Huber's limit acts on each model of a mixture") {
  InteractingModels mixture{Matrix<2>::Identity(), Vector<2>{0.5, 0.5}, constant(0, 1), constant(4, 3)};
  CHECK((mixture.transform(2.0, 1.0) && mixture.limit(std::array{0}, Variance{8}) && mixture.inflate(2)));
  CHECK(estimate_error(mixture, 5, 12 + 16) < 1e-15);
  CHECK((!mixture.inflate(0) && mixture.health().status() == Status::invalid_factor));
  CHECK((mixture.set(std::array{0}, 0, Variance{1}) && mixture.correct(10, Huber{1.5})));
  CHECK(estimate_error(mixture, 0.75 * std::numbers::sqrt2, 1 - 0.075 * std::numbers::sqrt2) < 1e-15);
}
