// Numbers that decay must end as 0, since arithmetic on denormals is many times slower.
#include "support/testing.hpp"

namespace {

bool has_denormals(const auto& estimate) {
  const auto any_in = [](const auto& values) {
    return std::any_of(values.data(), values.data() + values.size(),
                       [](float value) { return std::fpclassify(value) == FP_SUBNORMAL; });
  };
  return any_in(estimate.state()) || any_in(estimate.covariance());
}

const ConstantVelocity<2, float> process{SpectralDensity{1.0F}};
const DirectMeasurement<4, 2, float> sensor{StdDev{1.0F}};
const Estimate start{Vector<4, float>::Ones(),
                     Matrix<4, 4, float>{Matrix<4, 4, float>::Ones() + Matrix<4, 4, float>::Identity()}};
constexpr int steps = 2000;

}  // namespace

TEST_CASE("Covariances between axes decay to 0") {
  const auto settled = [](auto filter, auto... dt) {
    for (int k = 0; k < steps; ++k) REQUIRE((filter.predict(dt...) && filter.correct(Vector<2, float>::Zero())));
    return !has_denormals(filter) && filter.covariance()(0, 1) == 0 && filter.covariance()(0, 0) > 0;
  };
  CHECK(settled(KalmanFilter{process, sensor, start}, 0.1F));
  CHECK(settled(KalmanFilter{process, sensor, UdEstimate{start}}, 0.1F));
  CHECK(settled(KalmanFilter{LinearProcess{process.transition(0.1F), process.noise(0.1F)},
                             LinearMeasurement{sensor.observation(), sensor.noise()}, start}));

  FilterBank bank{process, sensor};
  const Track track = bank.add(start);
  const std::array readings{Vector<2, float>{0, 0}};
  for (int k = 0; k < steps; ++k) REQUIRE((bank.predict(0.1F) && bank.correct(readings)));
  CHECK_FALSE(has_denormals(bank.estimate(track)));
}

TEST_CASE("A state that decays without noise ends as exactly 0") {
  const Matrix<4, 4, float> A = Vector<4, float>{1, 1, 1, 0.9F}.asDiagonal();
  auto estimate = start;
  for (int k = 0; k < steps; ++k) REQUIRE(predict(estimate, LinearProcess{A, Variance{1, 1, 1, 0}}));
  CHECK((estimate.state()(3) == 0 && estimate.covariance().col(3).isZero(0)));
}
