// Both sides of the limits between rounding and a real number, and the warnings.
#include "support/testing.hpp"

namespace {

struct WrongNoise {
  Matrix<2> transition(double dt) const { return Matrix<2>{{1, dt}, {0, 1}}; }
  Matrix<2> noise(double dt) const { return Matrix<2>{{dt * dt * dt / 4, dt * dt}, {dt * dt, dt}}; }
};

Status status_of(const Matrix<2>& P) { return Estimate{Vector<2>::Zero(), P}.status(); }

}  // namespace

TEST_CASE("Asymmetry up to the root of ε is rounding") {
  for (int degrees = 0; degrees < 360; ++degrees) {
    const double angle = degrees * std::numbers::pi / 180;
    const Matrix<2> R{{std::cos(angle), -std::sin(angle)}, {std::sin(angle), std::cos(angle)}};
    const Matrix<2> turned = R * Vector<2>{1, 1e-4}.asDiagonal() * R.transpose();
    CHECK(status_of(R.transpose() * turned * R) == Status::ok);
  }
  CHECK(status_of(Matrix<2>{{1e6, 1e-8}, {0, 1e-6}}) == Status::ok);
  CHECK(status_of(Matrix<2>{{1e6, 2e-8}, {0, 1e-6}}) == Status::asymmetric_covariance);
}

TEST_CASE("A correlation may exceed 1 by rounding, and by no more") {
  CHECK(status_of(Matrix<2>{{1e6, 1 + 1e-15}, {1 + 1e-15, 1e-6}}) == Status::ok);
  CHECK(status_of(Matrix<2>{{1e6, 1 + 1e-13}, {1 + 1e-13, 1e-6}}) == Status::indefinite_covariance);
}

TEST_CASE("An exact reading is redundant within rounding, at risk near it, and sound beyond") {
  const auto read_difference = [](double variance) {
    Estimate estimate{Vector<2>::Zero(), Matrix<2>{{1, 1}, {1, 1 + variance}}};
    const auto step = correct(estimate, LinearMeasurement{Matrix<1, 2>{1, -1}, 0}, 0);
    return std::pair{step.status(), estimate.precision_at_risk()};
  };
  CHECK(read_difference(1e-15) == std::pair{Status::singular_innovation, false});
  CHECK(read_difference(1e-13) == std::pair{Status::ok, true});
  CHECK(read_difference(1e-10) == std::pair{Status::ok, false});
}

TEST_CASE("A thin direction that a predict has lost warns once it matters, and factors hold a far thinner one") {
  const auto warns = [](auto estimate) {
    // The second state is added to the first, and then taken away again.
    predict(estimate, LinearProcess{Matrix<2>{{1, 1}, {0, 1}}, Variance{1, 0}});
    predict(estimate, LinearProcess{Matrix<2>{{1, -1}, {0, 1}}, Variance{1, 0}});
    return estimate.precision_at_risk();
  };
  CHECK_FALSE(warns(Estimate{Vector<2>::Zero(), Variance{1, 1e12}}));
  CHECK(warns(Estimate{Vector<2>::Zero(), Variance{1, 1e16}}));
  CHECK_FALSE(warns(UdEstimate{Vector<2>::Zero(), Variance{1, 1e26}}));
  CHECK(warns(UdEstimate{Vector<2>::Zero(), Variance{1, 1e30}}));
}

TEST_CASE("A start at a known position is no cause for a warning") {
  KalmanFilter filter{ConstantAcceleration<1>{StdDev{0.1}}, DirectMeasurement<3, 1>{StdDev{1}},
                      Estimate{Vector<3>::Zero(), StdDev{0, 0, 1}}};
  for (int k = 0; k < 50; ++k) CHECK((filter.predict(0.1) && filter.correct(0)));
  CHECK_FALSE(filter.health().precision_at_risk());
}

TEST_CASE("Factors warn of a reading that is too precise even for them") {
  const auto after_reading = [](float x, float r) {
    UdEstimate estimate{x, 1.0F};
    correct(estimate, LinearMeasurement{1.0F, 1e-9F}, x);
    correct(estimate, LinearMeasurement{1.0F, r}, x);
    return estimate.precision_at_risk();
  };
  CHECK_FALSE(after_reading(0, 1e-18F));
  CHECK(after_reading(0, 1e-20F));
  // The innovation's standard deviation is lost in the last digit of x.
  CHECK_FALSE(after_reading(10, 1e-9F));
  CHECK(after_reading(100, 1e-9F));
}

TEST_CASE("A warning stays with the estimate until a reset") {
  KalmanFilter filter{LinearProcess{1.0F, 1.0F}, LinearMeasurement{1.0F, 1.0F}, Estimate{0.0F, 1e8F}};
  filter.correct(0);
  CHECK(UdEstimate{filter.estimate()}.precision_at_risk());
  filter.reset(filter.estimate());
  CHECK_FALSE(filter.health().precision_at_risk());
}

TEST_CASE("A filter refuses a Q(dt) that is indefinite, from the first predict that shows it") {
  KalmanFilter filter{WrongNoise{}, DirectMeasurement<2, 1>{Variance{1}}, Estimate{Vector<2>::Zero(), Variance{1}}};
  CHECK(filter.predict(0));
  for (int k = 0; k < 2; ++k) CHECK(filter.predict(0.1).status() == Status::indefinite_process_noise);
  CHECK(filter.covariance() == Matrix<2>::Identity());
}

TEST_CASE("The noise of a masked component is ignored") {
  const Estimate start{Vector<2>::Zero(), Variance{1}};
  for (const double bad : {support::nan, infinity}) {
    const LinearMeasurement sensor{Matrix<2>::Identity(), Matrix<2>{{1, bad}, {bad, bad}}};
    const auto is_right = [](const auto& result) {
      return estimate_error(result, Vector<2>{1, 0}, Matrix<2>{{0.5, 0}, {0, 1}}) < 1e-15;
    };
    auto estimate = start;
    CHECK(correct(estimate, sensor, {2, 0}, Mask<2>{false, true}).status() == Status::non_finite_sensor);
    CHECK((correct(estimate, sensor, {2, 0}, Mask<2>{true, false}) && is_right(estimate)));

    KalmanFilter filter{LinearProcess{Matrix<2>::Identity(), Variance{1}}, sensor, start};
    CHECK(filter.correct({2, 0}, Mask<2>{false, true}).status() == Status::non_finite_sensor);
    CHECK((filter.correct({2, 0}, Mask<2>{true, false}) && is_right(filter)));
    estimate = start;
    CHECK(correct(estimate, DirectMeasurement<2, 2>{Variance{1, bad}}, {2, 0}, Mask<2>{true, false}));
    CHECK(is_right(estimate));
  }
}

TEST_CASE("No result is true without a value, and no failed step has converged") {
  CHECK_FALSE(Result<int>{Status::ok});
  Estimate estimate{0.0, 1.0};
  CHECK_FALSE(correct(estimate, LinearMeasurement{1.0, 1}, support::nan).converged());
  CHECK(correct(estimate, LinearMeasurement{1.0, 1}, 1).converged());
}
