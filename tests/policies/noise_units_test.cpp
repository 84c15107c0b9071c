#include "support/testing.hpp"

namespace {

using namespace std::chrono_literals;

/// x += dt u
template <class Unit>
struct Integrator {
  Unit unit;

  template <class T>
  Vector<1, T> propagate(const Vector<1, T>& x, double dt, const Vector<1, T>& u) const {
    return x + u * dt;
  }
  Unit control_noise() const { return unit; }
};

template <class Unit>
struct LinearIntegrator {
  Unit unit;

  static Matrix<1> transition(double /*dt*/) { return Matrix<1>{1.0}; }
  static Matrix<1> control(double dt) { return Matrix<1>{dt}; }
  Unit control_noise() const { return unit; }
};

/// The variance after one step from none, or −1 if the step fails with that fault.
double variance_after(const auto& process, double dt, Status fault = Status::ok) {
  Estimate estimate{0.0, 0.0};
  const Outcome step = predict(estimate, process, dt, Vector<1>{3.0});
  CHECK(step.status() == fault);
  return step ? estimate.covariance()(0, 0) : -1;
}

struct Drifting {
  static Matrix<2, 2, float> transition(float dt) { return Matrix<2, 2, float>{{1, dt}, {0, 1}}; }
  static auto noise() { return SpectralDensity{0.0, 4.0}; }
};

struct Stepping {
  static Matrix<2> transition() { return Matrix<2>{{1, 1}, {0, 1}}; }
  static auto noise() { return StdDev{2, 3}; }
};

template <class Scalar>
struct First {
  double spread = 0.5;

  static Matrix<1, 2, Scalar> observation() { return {1, 0}; }
  auto noise() const { return StdDev{spread}; }
};

/// Both inputs push the one state, and its own noise comes on top.
struct Pushed {
  Matrix<2> Qu;

  static Matrix<1> transition() { return Matrix<1>{1.0}; }
  static Matrix<1, 2> control() { return {1, 2}; }
  static auto noise() { return Variance{10}; }
  Matrix<2> control_noise() const { return Qu; }
};

}  // namespace

TEMPLATE_TEST_CASE("The noise of u is a density, or that of one sample", "", std::true_type, std::false_type) {
  const auto with = []<class Unit>(Unit unit) {
    return std::conditional_t<TestType::value, Integrator<Unit>, LinearIntegrator<Unit>>{unit};
  };
  CHECK(error(variance_after(with(SpectralDensity{4}), 0.5), 2) < 1e-15);
  CHECK(variance_after(with(SpectralDensity{4}), 0) == 0);
  CHECK(error(variance_after(with(SpectralDensity{4}), 1e-300) / 1e-300, 4) < 1e-15);
  CHECK(variance_after(with(Variance{4}), 0.5) == 1);
  CHECK(variance_after(with(StdDev{2}), 0.5) == 1);
  CHECK(variance_after(with(Matrix<1>{4.0}), 0.5) == 1);
  CHECK(variance_after(with(StdDev{-2}), 0.5, Status::indefinite_process_noise) == -1);
  CHECK(variance_after(with(SpectralDensity{support::nan}), 0, Status::non_finite_process) == -1);

  // A timeline cuts the step in two, and that changes nothing.
  const DirectMeasurement<1, 1> sensor{StdDev{1}};
  const ExtendedKalmanFilter filter{with(SpectralDensity{4}), sensor, Estimate{0.0, 0.0}};
  auto timeline = make_timeline<4>(filter, 0s, Vector<1>{3.0});
  CHECK(timeline.correct_at(100ms, 0.0, Mask{false}));
  CHECK(error(timeline.filter_at(500ms)->covariance(), 2) < 1e-15);
}

TEST_CASE("A linear process adds B Qu Bᵀ wherever its Q is used") {
  const Pushed process{Matrix<2>{{1, 0.5}, {0.5, 2}}};
  const LinearProcess same{Matrix<1>{1.0}, Matrix<1>{21.0}};
  const DirectMeasurement<1, 1> sensor{StdDev{1}};
  CHECK(steady_state(process, sensor)->gain == steady_state(same, sensor)->gain);
  CHECK(join(process, same).noise() == Matrix<2>{{21, 0}, {0, 21}});

  FilterBank bank{process, sensor};
  const Track track = bank.add(Estimate{0.0, 1.0});
  CHECK(bank.predict(Vector<2>{1, 1}));
  CHECK(bank.estimate(track).covariance()(0, 0) == 22);

  // The sum would hide that this one is no covariance.
  const Pushed faulty{Matrix<2>{{1, 2}, {2, 1}}};
  CHECK(KalmanFilter{faulty, sensor, Estimate{0.0, 1.0}}.health().status() == Status::indefinite_process_noise);
  CHECK(bank.predict(faulty, Vector<2>{1, 1}).status() == Status::indefinite_process_noise);
  CHECK(steady_state(faulty, sensor).status() == Status::indefinite_process_noise);
}

TEST_CASE("A policy's noise may be a unit, in any scalar") {
  FilterFor<Drifting, First<float>> timed{{}, {}, Estimate{Vector<2, float>::Zero(), Variance{0}}};
  CHECK(timed.predict(0.5));
  CHECK(timed.covariance() == Matrix<2, 2, float>{{0, 0}, {0, 2}});
  CHECK(timed.predict_measurement().covariance()(0, 0) == 0.25F);
  CHECK(timed.correct(First<float>{-1}, 0).status() == Status::indefinite_sensor_noise);
  CHECK(timed.correct(First<float>{support::nan}, 0).status() == Status::non_finite_sensor);

  KalmanFilter stepped{Stepping{}, First<double>{}, first_estimate(First<double>{}, 1, Variance{0})};
  CHECK(stepped.predict());
  CHECK(stepped.covariance() == Matrix<2>{{4.25, 0}, {0, 9}});
}

TEST_CASE("A filter that keeps the factors of Q sees when Q changes") {
  struct Changing {
    const Matrix<2>* Q;
    static Matrix<2> transition() { return Matrix<2>::Identity(); }
    const Matrix<2>& noise() const { return *Q; }
  };
  Matrix<2> Q{{2, 1}, {1, 1}};
  KalmanFilter filter{Changing{&Q}, First<double>{}, UdEstimate{Vector<2>::Zero(), Variance{1}}};
  CHECK((filter.predict() && filter.predict()));
  Q(0, 1) = Q(1, 0) = -1;
  CHECK(filter.predict());
  CHECK(error(filter.covariance(), Matrix<2>{{7, 1}, {1, 4}}) < 1e-15);
  Q(0, 1) = Q(1, 0) = 3;
  CHECK(filter.predict().status() == Status::indefinite_process_noise);
}
