// Both ways to (1.13), on either side of where a step changes from one to the other.
#include "support/testing.hpp"

namespace {

template <class T>
constexpr auto epsilon = static_cast<double>(std::numeric_limits<T>::epsilon());

/// The largest error in P, as a share of the two standard deviations that each entry belongs to.
double scaled_error(const auto& P, const Exact& expected) {
  const Exact deviations = expected.diagonal().cwiseSqrt();
  const Exact errors = (exact(P) - expected).cwiseQuotient(times(deviations, deviations.transpose()));
  return errors.allFinite() ? static_cast<double>(errors.cwiseAbs().maxCoeff()) : infinity;
}

/// A filter prepares the test of the short form once, whereas the free function makes all of it in each step.
template <int M, int N, class T>
auto filter_for(const LinearMeasurement<N, M, T>& sensor, const Estimate<N, T>& estimate) {
  const LinearProcess still{Matrix<N, N, T>::Identity(), Variance{0}};
  KalmanFilter filter{still, LinearMeasurement{Matrix<M, N, T>::Zero(), Variance{1}}, estimate};
  REQUIRE(filter.set_sensor(sensor));
  return filter;
}

/// The larger error that one correct of either kind leaves in P, in units of ε. The plain filter gets the same rounded
/// inputs.
template <int N, int M, class T>
double correct_error(const Exact& P, const Exact& H, const Exact& R) {
  const LinearMeasurement sensor{fixed<M, N, T>(H), fixed<M, M, T>(R)};
  Estimate estimate{Vector<N, T>::Zero(), fixed<N, N, T>(P)};
  auto filter = filter_for(sensor, estimate);
  PlainFilter plain = plain_copy(estimate);
  const Vector<M, T> z = Vector<M, T>::Ones();
  REQUIRE(correct(estimate, sensor, z));
  REQUIRE(filter.correct(z));
  plain.correct(exact(sensor.observation()), exact(sensor.noise()), exact(z));
  return std::max(scaled_error(estimate.covariance(), plain.P), scaled_error(filter.covariance(), plain.P)) /
         epsilon<T>;
}

}  // namespace

TEMPLATE_TEST_CASE("A prior of any size loses at most three digits, and far above R none", "", float, double) {
  Random random{1};
  for (double ratio = 1e-2; ratio < 1e6; ratio *= 1.2) {
    CAPTURE(ratio);
    // Each state that is read is independent of the other, so the Joseph form is exact but for a few roundings.
    const Exact P =
        Exact{{1, 0, 0.5L}, {0, 1, 0.3L}, {0.5L, 0.3L, 1}} * static_cast<long double>(ratio * random.uniform(1, 1.1));
    const double worst = correct_error<3, 2, TestType>(P, Exact::Identity(2, 3), Exact::Identity(2, 2));
    CHECK(worst < (ratio > 1000 ? 8 : 8 + 2 * std::min(ratio, 600.0)));
  }
}

TEMPLATE_TEST_CASE("Dense models are right on both sides of the switch", "", float, double) {
  Random random{2};
  for (int trial = 0; trial < 400; ++trial) {
    const double ratio = std::pow(10.0, random.uniform(-1, 4));
    CAPTURE(trial, ratio);
    // Rounding the prior alone moves the posterior by about ε times the ratio, whichever way it is computed.
    const Exact P = random.covariance(5) * static_cast<long double>(ratio);
    CHECK(correct_error<5, 3, TestType>(P, random.matrix(3, 5) / 2, random.covariance(3)) < 20 + 4 * ratio);
  }
}

TEMPLATE_TEST_CASE("The switch sees a direction in which R is small, though no variance in R is", "", float, double) {
  // The second component reads the first one's noise, which leaves the state known 1,000 times better than before.
  const long double correlation = 1 - 1.0L / 2048;
  const Exact R{{1, correlation}, {correlation, 1}};
  CHECK(correct_error<3, 2, TestType>(Exact::Identity(3, 3), Exact{{1, 0, 0}, {0, 0, 0}}, R) < 8);
}

TEST_CASE("The switch sees that components which read the same state add up") {
  // Each of them alone is within the limit. Together they shrink the variance 1,500 times, which would cost 10 bits.
  for (long double variance = 400; variance < 500; variance += 7.3L) {
    const Exact H = Exact::Identity(1, 5).replicate(3, 1);
    CHECK(correct_error<5, 3, float>(Exact::Identity(5, 5) * variance, H, Exact::Identity(3, 3)) < 8);
  }
}

TEMPLATE_TEST_CASE("The switch sees cancellation within H P Hᵀ", "", float, double) {
  // The difference of two states is known well, and read with like noise. Only the careful path warns.
  const TestType large = 1 / static_cast<TestType>(16 * epsilon<TestType>);
  Estimate estimate{Vector<3, TestType>::Zero(),
                    Matrix<3, 3, TestType>{{large + 1, large, 0}, {large, large, 0}, {0, 0, 1}}};
  const LinearMeasurement sensor{Matrix<2, 3, TestType>{{1, -1, 0}, {0, 0, 1}}, Variance{1}};
  CHECK(filter_for(sensor, estimate).correct({0, 0}).precision_at_risk());
  CHECK(correct(estimate, sensor, {0, 0}).precision_at_risk());
}

TEMPLATE_TEST_CASE("An R of low rank is not taken for definite by its rounding errors", "", float, double) {
  Random random{4};
  for (int trial = 0; trial < 200; ++trial) {
    const auto v = fixed<2, 1, TestType>(random.matrix(2, 1));
    Estimate estimate{Vector<3, TestType>::Zero(), Variance{0}};
    const LinearMeasurement sensor{Matrix<2, 3, TestType>{{1, 0, 0}, {0, 1, 0}}, (v * v.transpose()).eval()};
    CHECK(filter_for(sensor, estimate).correct({1, 1}).status() == Status::singular_innovation);
    CHECK(correct(estimate, sensor, {1, 1}).status() == Status::singular_innovation);
  }
}

TEST_CASE("The switch sees a prior far above R in units where H² underflows") {
  // The prior is 10¹⁰ times R. The Joseph form loses ε² times that, about 1,000 ε, and the short form everything.
  const Exact P = Exact::Identity(5, 5) * 1e30L;
  CHECK(correct_error<5, 3, float>(P, Exact::Identity(3, 5) * 1e-23L, Exact::Identity(3, 3) * 1e-26L) < 1e4);
}

TEST_CASE("An S that overflows fails the step") {
  Estimate estimate{Vector<3>::Zero(), Variance{1e308}};
  const LinearMeasurement sensor{Matrix<2, 3>{{1, 0, 0}, {0, 1, 0}}, Matrix<2>{{1e308, 0}, {0, 1e308}}};
  CHECK(correct(estimate, sensor, {1e150, 1e150}).status() == Status::non_finite_sensor);
}

TEST_CASE("A state that is known exactly stays so") {
  Estimate estimate{Vector<3>{0, 7, 0}, Variance{1, 0, 1}};
  REQUIRE(correct(estimate, LinearMeasurement{Matrix<2, 3>{{1, 1, 0}, {0, 1, 1}}, Variance{1}}, {9, 11}));
  CHECK(estimate.state() == Vector<3>{1, 7, 2});
  CHECK(estimate.covariance() == Matrix<3>{{0.5, 0, 0}, {0, 0, 0}, {0, 0, 0.5}});
}

TEST_CASE("Corrects in a row keep P right as it shrinks, with no predict to renew it") {
  Random random{3};
  Estimate estimate{Vector<5, float>::Zero(), fixed<5, 5, float>(random.covariance(5))};
  REQUIRE(predict(estimate, LinearProcess{fixed<5, 5, float>(random.transition(5, 1)), Variance{1}}));
  PlainFilter plain = plain_copy(estimate);
  for (int k = 0; k < 100; ++k) {
    const auto R = fixed<3, 3, float>(random.covariance(3) * std::pow(0.7L, k));
    const auto H = fixed<3, 5, float>(random.matrix(3, 5));
    REQUIRE(correct(estimate, LinearMeasurement{H, R}, Vector<3, float>::Zero()));
    plain.correct(exact(H), exact(R), Exact::Zero(3, 1));
  }
  CHECK(scaled_error(estimate.covariance(), plain.P) < 1e-5);
}
