#include "support/testing.hpp"

TEST_CASE("A constant turn follows its circle") {
  const ConstantTurnRate turn{SpectralDensity{3}, SpectralDensity{6}};
  const double quarter = std::numbers::pi / 2;
  CHECK(error(turn.propagate(Vector<5>{1, 2, 10, 0, 1}, quarter), Vector<5>{11, 12, 10, quarter, 1}) < 1e-15);

  Estimate estimate{Vector<5>{0, 0, 0, quarter, 0}, Variance{0}};
  CHECK(predict(estimate, turn, 1));
  CHECK(error(estimate.covariance(),
              Matrix<5>{{0, 0, 0, 0, 0}, {0, 1, 1.5, 0, 0}, {0, 1.5, 3, 0, 0}, {0, 0, 0, 2, 3}, {0, 0, 0, 3, 6}}) <
        1e-15);
}

TEMPLATE_TEST_CASE("A turn's value and derivative are right as its rate passes through zero", "", float, double) {
  const ConstantTurnRate<TestType> turn{StdDev{0}, StdDev{0}};
  for (const double rate : {-0.6, -1e-3, -1e-9, 0.0, 1e-20, 1e-6, 0.1, 0.499, 0.501, 2.0}) {
    // Simpson's rule for the position ∫ v (cos ωt, sin ωt) dt over 1 s, and for its derivative by ω.
    Exact expected = Exact::Zero(2, 2);
    for (int i = 0; i <= 4000; ++i) {
      const long double t = i / 4000.0L;
      const long double c = std::cos(static_cast<long double>(rate) * t);
      const long double s = std::sin(static_cast<long double>(rate) * t);
      expected += Exact{{c, -t * s}, {s, t * c}} * (3 * (i % 4000 == 0 ? 1 : 2 + 2 * (i % 2)) / 12000.0L);
    }
    Estimate estimate{Vector<5, TestType>{0, 0, 3, 0, static_cast<TestType>(rate)}, Variance{0, 0, 0, 0, 1}};
    CHECK(predict(estimate, turn, 1));
    const double tolerance = 20 * static_cast<double>(std::numeric_limits<TestType>::epsilon());
    CHECK(error(estimate.state().head(2), expected.col(0)) < tolerance);
    CHECK(error(estimate.covariance().col(4).head(2), expected.col(1)) < tolerance);
  }
}

TEST_CASE("Polar sensors see from their place") {
  using Motion = ConstantVelocity<2>;
  const Vector<4> x{4, 6, 1, 2};
  const Vector<2> place{1, 2};
  const double bearing = std::atan2(4, 3);
  CHECK(error(RadarMeasurement<Motion>{StdDev{1}, place}.measure(x), Vector<3>{5, bearing, 2.2}) < 1e-15);
  CHECK(error(RangeBearingMeasurement<Motion>{StdDev{1}, place}.measure(x), Vector<2>{5, bearing}) < 1e-15);
  CHECK(error(BearingMeasurement<Motion>{StdDev{1}, place}.measure(x), bearing) < 1e-15);
  CHECK(RangeMeasurement<ConstantVelocity<3>>{StdDev{1}}.measure(Vector<6>{1, 2, 2, 0, 0, 0})(0) == 3);
  STATIC_REQUIRE(BearingMeasurement<Motion>::angles == std::array{0});
  STATIC_REQUIRE(RangeMeasurement<Motion>::angles.empty());
}
