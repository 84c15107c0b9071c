#include "support/nonlinear.hpp"

namespace {

/// A state that stays put and is read directly. It is both a process and a sensor, and no template.
template <class Scalar>
struct Still {
  Scalar variance;

  Vector<1, Scalar> propagate(const Vector<1, Scalar>& x) const { return x; }
  Vector<1, Scalar> measure(const Vector<1, Scalar>& x) const { return x; }
  Scalar noise() const { return variance; }
};

struct Compass : Still<double> {
  static constexpr std::array angles{0};
};

/// The state is (heading, turn rate).
struct Spinning {
  static constexpr std::array angles{0};
  bool wraps;

  Vector<2> propagate(const Vector<2>& x) const {
    return {wraps ? std::remainder(x(0) + x(1), 2 * std::numbers::pi) : x(0) + x(1), x(1)};
  }
  Matrix<2> noise() const { return Matrix<2>::Zero(); }
};

struct Root {
  Vector<1> measure(const Vector<1>& x) const { return x.cwiseSqrt(); }
  double noise() const { return 1; }
};

}  // namespace

TEST_CASE("Sigma points are drawn anew for each correct") {
  UnscentedKalmanFilter filter{Still<double>{1}, Still<double>{1}, Estimate{0.0, 1.0}};
  filter.predict();
  filter.correct(3);
  CHECK(estimate_error(filter, 2, 2.0 / 3) < 1e-14);
  filter.correct(3);
  CHECK(estimate_error(filter, 2.4, 0.4) < 1e-14);
}

TEST_CASE("Sigma points lie along the columns of the square root") {
  Estimate estimate{Vector<2>::Zero(), Matrix<2>{{4, 2}, {2, 3}}};
  predict(estimate, OpaqueProcess{LinearProcess{Matrix<2>{{1, 1}, {0, 1}}, Variance{0}}}, SigmaPoints{});
  correct(estimate, OpaqueSensor{LinearMeasurement{Matrix<1, 2>{1, 0}, 1}}, 0, SigmaPoints{});
  CHECK(error(estimate.covariance(), Matrix<2>{{11, 5}, {5, 11}} / 12) < 1e-14);
}

TEST_CASE("In float, neither the mean nor a small variance is lost to rounding") {
  for (const SigmaPoints points : {SigmaPoints{}, SigmaPoints{.alpha = 1e-3}}) {
    for (const float x : {1000.0F, 1024.0F, -1e7F}) {
      UnscentedKalmanFilter filter{Still<float>{0}, Still<float>{1}, Estimate{x, 0.01F}, points};
      for (int k = 0; k < 1000; ++k) filter.predict();
      CHECK(filter.state()(0) == x);
      CHECK(error(filter.covariance() * 100, 1) < 1e-4);
    }
  }
}

TEST_CASE("An angle is corrected across the seam") {
  UnscentedKalmanFilter filter{Compass{{0.01}}, Compass{{0.01}}, Estimate{3.1, 0.01}};
  CHECK(error(filter.correct(-3.0).nis(), 1.678) < 1e-4);
  CHECK(estimate_error(filter, -3.0916, 0.005) < 1e-5);
}

TEST_CASE("An angle keeps a variance of many turns, whether or not the model wraps it") {
  for (const bool wraps : {false, true}) {
    for (const double variance : {0.01, 4.0, 100.0}) {
      Estimate estimate{Vector<2>{3, 0.5}, Variance{variance, wraps ? 1 : variance}};
      const double rate = estimate.covariance()(1, 1);
      CHECK(predict(estimate, Spinning{wraps}, SigmaPoints{}));
      CHECK(estimate_error(estimate, Vector<2>{3.5 - 2 * std::numbers::pi, 0.5},
                           Matrix<2>{{variance + rate, rate}, {rate, rate}}) < 1e-13);
    }
  }
}

TEST_CASE("The unscented transform has the moments of a square") {
  // For a normal x, x² has the mean μ² + σ², the variance 4 μ² σ² + 2 σ⁴, and the covariance 2 μ σ² with x.
  const auto square = [](const Vector<1>& x) { return x(0) * x(0); };
  for (const SigmaPoints points : {SigmaPoints{}, SigmaPoints{.alpha = 1, .beta = 0, .kappa = 2}}) {
    const auto y = unscented_transform(Estimate{3.0, 4.0}, square, points);
    REQUIRE(y);
    CHECK(error(Vector<3>{y->mean(0), y->covariance(0), y->cross_covariance(0)}, Vector<3>{13, 176, 24}) < 1e-14);
  }
  const auto singular =
      unscented_transform(Estimate{Vector<2>{1, 2}, Matrix<2>::Ones()}, [](const Vector<2>& x) { return x; });
  CHECK(error(singular->covariance, Matrix<2>::Ones()) < 1e-15);
  CHECK(unscented_transform(Estimate{0.0, 1.0}, [](const Vector<1>& x) { return std::log(x(0)); }).status() ==
        Status::non_finite_function);
}

TEST_CASE("The unscented filter refuses what it cannot do") {
  Estimate estimate{0.5, 1.0};
  CHECK(correct(estimate, Root{}, 1, SigmaPoints{}).status() == Status::non_finite_sensor);
  CHECK(predict(estimate, Still<double>{-1}, SigmaPoints{}).status() == Status::indefinite_process_noise);
  CHECK(correct(estimate, Root{}, 1, SigmaPoints{.alpha = 0.1, .beta = -1000}).status() ==
        Status::invalid_sigma_points);
  for (const SigmaPoints bad : {SigmaPoints{.alpha = 0}, SigmaPoints{.kappa = -1}, SigmaPoints{.beta = support::nan}}) {
    CHECK(predict(estimate, Still<double>{1}, bad).status() == Status::invalid_sigma_points);
    CHECK(UnscentedKalmanFilter{Still<double>{1}, Still<double>{1}, estimate, bad}.health().status() ==
          Status::invalid_sigma_points);
  }
  CHECK(bits(estimate) == bits(Estimate{0.5, 1.0}));
}

TEST_CASE("A step that is lengthened past rounding keeps its curvature") {
  const auto y = unscented_transform(Estimate{5e6F, 1.0F},
                                     [](const Vector<1, float>& x) { return (x(0) - 5e6F) * (x(0) - 5e6F); });
  CHECK(error(y->mean, 1) < 1e-6);
}

TEST_CASE("A masked component of a sensor may be NaN") {
  struct Pair {
    Vector<2> measure(const Vector<1>& x) const { return {x(0), std::log(x(0))}; }
    Matrix<2> noise() const { return Matrix<2>::Identity(); }
  };
  Estimate estimate{-1.0, 1.0};
  CHECK(correct(estimate, Pair{}, {1, 0}, Mask{true, false}, SigmaPoints{}));
  CHECK(estimate_error(estimate, 0, 0.5) < 1e-15);
}

TEST_CASE("A heading's variance grows over any number of turns") {
  Estimate estimate{Vector<5>{0, 0, 1, 0, 0}, StdDev{0.1}, StateSpace<ConstantTurnRate<>>{}};
  const ConstantTurnRate process{SpectralDensity{1.0}, SpectralDensity{0.25}};
  for (int k = 0; k < 120; ++k) CHECK(predict(estimate, process, 1.0, SigmaPoints{}));
  // σ² + σ² t² + q t³ / 3
  CHECK(error(estimate.covariance()(3, 3), 144144.01) < 1e-9);
}

TEST_CASE("Sigma points that are lost in the rounding of x warn") {
  for (const float x : {10.0F, 1e5F}) {
    Estimate estimate{Vector<2, float>{x, 0}, StdDev{0.05F}};
    CHECK(predict(estimate, OpaqueProcess{ConstantVelocity<1, float>{SpectralDensity{0.01F}}}, 0.01F, SigmaPoints{}));
    CHECK(estimate.precision_at_risk() == (x > 100));
  }
}
