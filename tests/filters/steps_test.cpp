// Small cases whose results are known in closed form.
#include "support/testing.hpp"

namespace {

template <class Scalar = double>
auto unit_filter(Scalar P = 1) {
  return KalmanFilter{LinearProcess{Scalar{1}, 1}, LinearMeasurement{Scalar{1}, 1}, Estimate{Scalar{0}, P}};
}

KalmanFilter<2, 2> plane_filter(const Matrix<2>& P, const Matrix<2>& R) {
  return {LinearProcess{Matrix<2>::Identity(), Matrix<2>::Identity()}, LinearMeasurement{Matrix<2>::Identity(), R},
          Estimate{Vector<2>::Zero(), P}};
}

}  // namespace

TEST_CASE("Steps may repeat") {
  auto filter = unit_filter();
  for (int i = 0; i < 3; ++i) filter.predict();
  CHECK(estimate_error(filter, 0, 4) < 1e-15);

  filter = unit_filter();
  filter.predict();
  filter.correct(3);
  CHECK(estimate_error(filter, 2, 2.0 / 3) < 1e-15);
  filter.correct(3);
  CHECK(estimate_error(filter, 2.4, 0.4) < 1e-15);
}

TEST_CASE("An exact sensor leaves a variance of exactly 0") {
  auto filter = plane_filter(Matrix<2>::Identity(), Matrix<2>::Identity());
  CHECK(filter.correct(LinearMeasurement{Matrix<1, 2>{1, 0}, 0}, 2));
  CHECK(estimate_error(filter, Vector<2>{2, 0}, Matrix<2>{{0, 0}, {0, 1}}) == 0);
  CHECK_FALSE(filter.health().precision_at_risk());
  CHECK(filter.predict());
  CHECK(error(filter.covariance(), Matrix<2>{{1, 0}, {0, 2}}) == 0);
}

TEST_CASE("A huge prior in float gives way to the reading, with a warning") {
  for (const float P : {1e8F, 3e11F, 7e20F, 1e37F}) {
    auto filter = unit_filter(P);
    CHECK(filter.correct(5));
    CHECK(estimate_error(filter, 5, 1) < 1e-6);
    CHECK(filter.health());
    CHECK(filter.health().precision_at_risk());
    filter.reset({0.0F, 1.0F});
    filter.correct(5);
    CHECK_FALSE(filter.health().precision_at_risk());
  }
}

TEST_CASE("The precision warning starts at ε P / r = 0.01") {
  const double limit = 0.01 / std::numeric_limits<double>::epsilon();
  CHECK_FALSE(unit_filter(0.99 * limit).correct(0).precision_at_risk());
  CHECK(unit_filter(1.01 * limit).correct(0).precision_at_risk());
}

TEST_CASE("A partial reading keeps only its own part of a correlated R") {
  auto filter = plane_filter(Matrix<2>::Identity(), Matrix<2>{{1, 0.5}, {0.5, 1}});
  const auto step = filter.correct({2, support::nan}, Mask{true, false});
  CHECK(estimate_error(filter, Vector<2>{1, 0}, Matrix<2>{{0.5, 0}, {0, 1}}) < 1e-15);
  CHECK(step.innovation() == Vector<2>{2, 0});
  CHECK(error(step.log_likelihood(), -2.265512) < 1e-6);
}

TEST_CASE("A gate compares NIS, with a limit that follows the components present") {
  const auto filter = plane_filter(Matrix<2>::Identity() / 2, Matrix<2>::Identity() / 2);
  const auto gate = Gate::probability(0.99);
  CHECK(KalmanFilter{filter}.correct({4, 0}, gate).nis() == 16);
  const auto status = [&](double y, auto... options) {
    return KalmanFilter{filter}.correct({y, 0}, options...).status();
  };
  CHECK(status(4, gate) == Status::rejected);
  CHECK(status(3, gate) == Status::ok);
  CHECK(status(3, Mask{true, false}, gate) == Status::rejected);
  CHECK(status(3, Gate::nis(9.21), Mask{true, false}) == Status::ok);
  CHECK(status(3.04, Gate::nis(9.21)) == Status::rejected);
  CHECK(status(1e200, gate) == Status::rejected);
  CHECK(status(30, Gate::probability(1)) == Status::ok);
  for (const Gate bad : {Gate::probability(99), Gate::probability(0), Gate::probability(support::nan), Gate::nis(-1),
                         Gate::nis(support::nan)}) {
    CHECK(status(0, bad) == Status::invalid_gate);
  }
}

TEST_CASE("A gate that locks the filter out shows in its health, and a reset recovers") {
  auto filter = unit_filter();
  const auto gate = Gate::probability(0.99);
  for (int k = 1; k <= 5; ++k) {
    filter.predict();
    filter.correct(1000, gate);
    CHECK(filter.health().rejected_in_a_row() == k);
  }
  filter.correct(0, Mask{false});
  CHECK(filter.health().rejected_in_a_row() == 5);
  CHECK(filter.health().first_failure() == Status::ok);
  filter.reset({1000, 1});
  CHECK(filter.health().rejected_in_a_row() == 0);
  CHECK_FALSE(filter.correct(0, gate));
  CHECK(filter.correct(1000, gate));
  CHECK(filter.health().rejected_in_a_row() == 0);
}

TEST_CASE("A first reading gives an estimate") {
  const DirectMeasurement<3, std::array{2, 0}> sensor{StdDev{Vector<2>{2, 3}}};
  CHECK(estimate_error(first_estimate(sensor, {5, 7}, StdDev{10}), Vector<3>{7, 0, 5},
                       Matrix<3>(Vector<3>{9, 100, 4}.asDiagonal())) == 0);

  // The sum is read with variance 4, and the difference keeps its variance of 2 × 8.
  const LinearMeasurement sum{Matrix<1, 2>{1, 1}, 4};
  CHECK(estimate_error(first_estimate(sum, 6, Variance{8}), Vector<2>{3, 3}, Matrix<2>{{5, -3}, {-3, 5}}) < 1e-15);
  CHECK(first_estimate(sum, support::nan, Variance{8}).status() == Status::non_finite_reading);
  CHECK(first_estimate(sum, 6, StdDev{-1}).status() == Status::indefinite_covariance);
  CHECK(first_estimate(LinearMeasurement{Matrix<2>::Ones(), Variance{1}}, {1, 1}, StdDev{1}).status() ==
        Status::dependent_readings);
}

TEST_CASE("A filter is a plain value, little larger than its parts") {
  const auto check = []<class Filter>(const Filter& filter) {
    STATIC_REQUIRE(std::copyable<Filter>);
    CHECK(sizeof filter <= sizeof filter.estimate() + sizeof filter.process() + sizeof filter.sensor() + 64);
  };
  check(unit_filter());
  check(plane_filter(Matrix<2>::Identity(), Matrix<2>::Identity()));
  check(KalmanFilter{ConstantVelocity<4>{StdDev{1}}, LinearMeasurement{Matrix<1, 8>::Ones(), 1},
                     Estimate{Vector<8>::Zero(), StdDev{1}}});
}

TEST_CASE("A control vector reaches a process that takes no dt") {
  const Matrix<2> I = Matrix<2>::Identity();
  KalmanFilter filter{LinearProcess{I, I, I}, LinearMeasurement{I, I}, Estimate{Vector<2>::Zero(), I}};
  REQUIRE(filter.predict(Vector<2>{0.1, 0.3}));
  CHECK(filter.state() == Vector<2>{0.1, 0.3});
}
