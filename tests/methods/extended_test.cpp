#include "support/testing.hpp"

namespace {

/// x⁻ = x² + x w₀ + w₁, and z = x² (1 + v).
struct Square {
  template <class T>
  T propagate(const Vector<1, T>& x) const {
    return x(0) * x(0);
  }
  Matrix<1, 2> noise_jacobian(const Vector<1>& x) const { return {x(0), 1}; }
  Matrix<2> noise() const { return Matrix<2>{{2, 1}, {1, 3}}; }
};

struct SquareSensor {
  Matrix<2> R = Matrix<2>::Identity() / 2;

  template <class T>
  Vector<1, T> measure(const Vector<1, T>& x) const {
    return x * x;
  }
  Matrix<1, 2> noise_jacobian(const Vector<1>& x) const { return {x(0), x(0)}; }
  Matrix<2> noise() const { return R; }
};

/// No template, so its Jacobian is written by hand.
struct Polar {
  static constexpr std::array angles{1};
  double slip = 0;

  Vector<2> measure(const Vector<2>& x) const { return {x.norm(), std::atan2(x(1), x(0))}; }
  Matrix<2> jacobian(const Vector<2>& x) const {
    const double r = x.norm();
    return Matrix<2>{{x(0) / r, x(1) / r}, {-x(1) / r / r * (1 + slip), x(0) / r / r}};
  }
  Matrix<2> noise() const { return Matrix<2>::Identity() * 1e-4; }
};

struct Pendulum {
  double slip = 0;

  template <class T>
  Vector<2, T> propagate(const Vector<2, T>& x, double dt, const Vector<1>& u) const {
    using std::sin;
    return {x(0) + dt * x(1), x(1) + dt * (u(0) - sin(x(0)))};
  }
  Matrix<2> jacobian(const Vector<2>& x, double dt, const Vector<1>& /*u*/) const {
    return Matrix<2>{{1, dt + slip}, {-dt * std::cos(x(0)), 1}};
  }
  Matrix<2> noise(double /*dt*/) const { return Matrix<2>::Zero(); }
};

/// Its own rounding hides a small change of x. The given slope is `gain` times the true one.
struct Height {
  double gain;

  double measure(const Vector<1>& x) const { return 1 - std::cos(x(0)); }
  double jacobian(const Vector<1>& x) const { return gain * std::sin(x(0)); }
  double noise() const { return 1; }
};

struct Saturating {
  template <class T>
  T measure(const Vector<1, T>& x) const {
    using std::atan;
    return atan(x(0));
  }
  double noise() const { return 1e-4; }
};

static_assert(HasPropagate<Pendulum, Vector<2>, double, Vector<1>> && HasJacobian<Polar, Vector<2>>);
static_assert(HasMeasure<Polar, Vector<2>> && HasNoiseJacobian<Square, Vector<1>> && !HasJacobian<Square, Vector<1>>);

}  // namespace

TEST_CASE("Noise Jacobians of any width follow Eq. 2.14 to 2.18") {
  ExtendedKalmanFilter filter{Square{}, SquareSensor{}, Estimate{2.0, 1.0}};
  CHECK(filter.predict());
  CHECK(estimate_error(filter, 4, 16 + 15) < 1e-15);
  // H = 8 and V R Vᵀ = 16, so S = 2000.
  CHECK(error(filter.predict_measurement().covariance(), 2000) < 1e-15);
  CHECK(filter.correct(26));
  CHECK(estimate_error(filter, 4 + 1.24, 31 * 16 / 2000.0) < 1e-14);
  CHECK(filter.correct(SquareSensor{Matrix<2>{{1, 2}, {2, 1}}}, 26).status() == Status::indefinite_sensor_noise);
}

TEST_CASE("A hand-written Jacobian replaces the automatic one") {
  Estimate estimate{Vector<2>{0, 1}, Variance{0, 1}};
  CHECK(predict(estimate, Pendulum{.slip = 1}, 0.5, 2));
  CHECK(estimate_error(estimate, Vector<2>{0.5, 2}, Matrix<2>{{2.25, 1.5}, {1.5, 1}}) == 0);
}

TEST_CASE("The checker names the entry that is wrong") {
  CHECK(check_jacobian(Pendulum{}, Vector<2>{1, 2}, 0.1, 3));
  const auto automatic = check_jacobian(Pendulum{.slip = 1e-6}, Vector<2>{1, 2}, 0.1, 3);
  CHECK((automatic.status() == Status::wrong_jacobian && automatic.row() == 0 && automatic.column() == 1));
  CHECK(mentions(automatic.message(), "(0, 1) is 0.100001"));

  for (const Vector<2>& x : {Vector<2>{3, 4}, Vector<2>{-1, 1e-3}, Vector<2>{3e-8, 4e-8}, Vector<2>{3e8, 1e6}}) {
    CHECK(check_jacobian(Polar{}, x));
    const auto numerical = check_jacobian(Polar{.slip = 1e-4}, x);
    CHECK((numerical.row() == 1 && numerical.column() == 0));
  }
  CHECK(check_jacobian(Polar{}, Vector<2>{-1, 0}));
  CHECK_FALSE(check_jacobian(Polar{}, Vector<2>{0, 0}));
  CHECK(check_jacobian(Height{1}, 0.01));
  CHECK(check_jacobian(Height{1}, 0.0));
  CHECK_FALSE(check_jacobian(Height{0}, 0.01));
}

TEST_CASE("Iterating finds the most probable state") {
  const Estimate prior{Vector<2>{1, 1}, Variance{1e4}};
  const Vector<2> z{5, std::atan2(4, -3)};
  auto once = prior;
  CHECK(correct(once, Polar{}, z).iterations() == 1);
  CHECK(error(once.state(), Vector<2>{-3, 4}) > 0.1);

  auto iterated = prior;
  const auto step = correct(iterated, Polar{}, z, Iterated{}, Gate::probability(0.99));
  CHECK((step && step.converged() && step.iterations() > 2));
  const Exact J = exact(Polar{}.jacobian({-3, 4}));
  CHECK(estimate_error(iterated, Vector<2>{-3, 4}, sandwich(inverse(J), exact(Polar{}.noise()))) < 1e-5);

  // Full steps would overshoot further each time.
  Estimate far{2.0, 100.0};
  CHECK(correct(far, Saturating{}, 0, Iterated{}).converged());
  CHECK(error(far.state(), 0) < 1e-4);

  auto capped = prior;
  const auto short_step = correct(capped, Polar{}, z, Iterated{.iterations = 1});
  CHECK((short_step && !short_step.converged()));
  CHECK(estimate_error(capped, once.state(), once.covariance()) < 1e-12);
  CHECK(correct(capped, Polar{}, z, Iterated{.iterations = 0}).status() == Status::invalid_iteration);
}

TEST_CASE("Zero range is an error that changes nothing, unless it is masked") {
  using Motion = ConstantVelocity<2>;
  const Estimate origin{Vector<4>::Zero(), Variance{1}};
  ExtendedKalmanFilter filter{Motion{StdDev{1}}, RangeBearingMeasurement<Motion>{StdDev{1}}, origin};
  const auto step = filter.correct({1, 0});
  CHECK(step.status() == Status::non_finite_sensor);
  CHECK(mentions(step.message(), "zero range"));
  CHECK(filter.predict_measurement().status() == Status::non_finite_sensor);
  CHECK(filter.correct({1, 0}, Mask{false, false}));
  CHECK(bits(filter) == bits(origin));
}
