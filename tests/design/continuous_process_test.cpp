#include "support/testing.hpp"

TEST_CASE("A continuous chain of integrators is the constant-acceleration model, for any dt") {
  const ContinuousProcess process{Matrix<3>{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, Vector<3>{0, 0, 1},
                                  Vector<3>{0, 0, 2}.asDiagonal()};
  const ConstantAcceleration<1> closed{SpectralDensity{2}};
  for (const double dt : {1e-8, 0.1, 7.0, 1e8}) {
    const auto step = without_heap([&] { return process.discretize(dt); });
    CHECK(error(step.transition(), closed.transition(dt)) < 1e-14);
    CHECK(error(step.noise().cwiseQuotient(closed.noise(dt)), Matrix<3>::Ones()) < 1e-13);
    CHECK(error(step.control().cwiseQuotient(Vector<3>{dt * dt * dt / 6, dt * dt / 2, dt}), Vector<3>::Ones()) < 1e-13);
  }
  Estimate estimate{Vector<3>{1, 2, 3}, Variance{1}};
  CHECK(predict(estimate, process, 0, 5));
  CHECK(estimate_error(estimate, Vector<3>{1, 2, 3}, Matrix<3>::Identity()) == 0);
}

TEST_CASE("A stiff decay has its closed form") {
  for (const float dt : {1e-5F, 0.01F, 1e6F}) {
    const ContinuousProcess process{-1000.0F, 2000.0F};
    CHECK(error(process.transition(dt), std::exp(-1000 * dt)) < 1e-6);
    CHECK(error(process.noise(dt) / -std::expm1(-2000 * dt), 1) < 1e-6);
  }
}

TEST_CASE("An invalid continuous process is refused") {
  Estimate estimate{0.0, 1.0};
  CHECK(predict(estimate, ContinuousProcess{1.0, -1.0}, 1).status() == Status::indefinite_process_noise);
  CHECK(predict(estimate, ContinuousProcess{support::nan, 1.0}, 1).status() == Status::non_finite_process);
  CHECK(predict(estimate, ContinuousProcess{1.0, 1.0}, 1e300).status() == Status::non_finite_process);
}

TEST_CASE("A slow mode survives beside a fast one") {
  const ContinuousProcess process{Vector<2, float>{-1e4F, -1e-3F}.asDiagonal(), Matrix<2, 2, float>::Identity()};
  CHECK(error(process.transition(1000)(1, 1), std::exp(-1)) < 1e-6);
  CHECK(error(process.noise(1000)(1, 1), -500 * std::expm1(-2)) < 1e-5);
}

TEST_CASE("A simulation follows the matrices that discretize returns") {
  const KalmanFilter filter{ContinuousProcess{Matrix<2>{{0, 1}, {0, 0}}, Matrix<2>::Zero().eval()},
                            DirectMeasurement<2, 1>{StdDev{1.0}}, Estimate{Vector<2>{0, 1}, Variance{0}}};
  CHECK(error(simulate(filter, 3, 1, 1.0)->states.back(), Vector<2>{3, 1}) < 1e-14);
}
