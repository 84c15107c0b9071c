#include <Eigen/Geometry>

#include "support/testing.hpp"

namespace {

/// The state is (height, attitude, gyro bias).
struct Gyro {
  static constexpr std::array quaternions{1};

  template <class T>
  Vector<8, T> propagate(const Vector<8, T>& x, double dt, const Vector<3>& rate) const {
    Vector<8, T> next = x;
    next.template segment<4>(1) =
        (Eigen::Quaternion<T>{x.template segment<4>(1)} * rotation((rate - x.template tail<3>()) * dt)).coeffs();
    return next;
  }
  Matrix<7> noise(double /*dt*/) const { return Matrix<7>::Zero(); }
};

/// Sees a fixed direction from the body.
struct Direction {
  Vector<3> world;

  template <class T>
  Vector<3, T> measure(const Vector<8, T>& x) const {
    return Eigen::Quaternion<T>{x.template segment<4>(1)}.conjugate() * world.cast<T>();
  }
  Matrix<3> noise() const { return Matrix<3>::Identity() * 1e-4; }
};

Vector<8> state_with(const Eigen::Quaterniond& attitude) {
  Vector<8> x = Vector<8>::Zero();
  x.segment<4>(1) = attitude.coeffs();
  return x;
}

const Eigen::Quaterniond tilted{Eigen::AngleAxisd{2.5, Vector<3>{1, 2, 2} / 3}};

template <class Filter>
void check_convergence(Filter filter) {
  const Vector<3> rate{0.5, -0.3, 1};
  const Vector<3> bias{0.02, -0.01, 0.03};
  Eigen::Quaterniond truth = tilted * rotation(Vector<3>{0.1, -0.1, 0.05});
  for (int k = 0; k < 300; ++k) {
    truth *= Eigen::Quaterniond{Eigen::AngleAxisd{0.1 * rate.norm(), rate.normalized()}};
    filter.predict(0.1, rate + bias);
    filter.correct(truth.conjugate() * Vector<3>::UnitZ());
    filter.correct(Direction{Vector<3>::UnitX()}, truth.conjugate() * Vector<3>::UnitX());
  }
  const Vector<8> x = filter.state();
  CHECK(filter.health().first_failure() == Status::ok);
  CHECK(error(x.segment<4>(1).norm(), 1) < 1e-15);
  CHECK(Eigen::Quaterniond{x.segment<4>(1)}.angularDistance(truth) < 1e-3);
  CHECK(error(x.tail<3>(), bias) < 1e-4);

  // A linear sensor has a column for each number of the state.
  CHECK(filter.correct(DirectMeasurement<8, 1>{Variance{0.01}}, 4));
  CHECK(error(filter.state()(0), 2) < 1e-9);
}

}  // namespace

TEST_CASE("Rotation vectors agree with Eigen's axis and angle, down to 0") {
  for (const double angle : {0.0, 1e-12, 1e-5, 0.49, 0.51, 1.5, 3.1}) {
    const Vector<3> axis{0.6, 0, -0.8};
    const Eigen::Quaterniond q = rotation(axis * angle);
    CHECK(error(q.coeffs(), Eigen::Quaterniond{Eigen::AngleAxisd{angle, axis}}.coeffs()) < 1e-15);
    CHECK((rotation_vector(q) - axis * angle).norm() <= 1e-15 * angle);
    CHECK(error(rotation_vector(Eigen::Quaterniond{-q.coeffs()}), axis * angle) < 1e-15);
  }
}

TEST_CASE("The automatic Jacobians are those of the error-state filter") {
  // An error in attitude is turned back by the step's rotation, and at rest a bias adds −dt to it.
  const Estimate start{state_with(tilted), Variance{1, 2, 3, 4, 0, 0, 0}, StateSpace<Gyro>{}};
  auto turned = start;
  CHECK(predict(turned, Gyro{}, 1, Vector<3>{0, 0, std::numbers::pi / 2}));
  CHECK(error(turned.covariance(), Matrix<7>(Vector<7>{1, 3, 2, 4, 0, 0, 0}.asDiagonal())) < 1e-14);

  Estimate resting{state_with(tilted), Variance{0, 0, 0, 0, 1, 1, 1}, StateSpace<Gyro>{}};
  CHECK(predict(resting, Gyro{}, 0.5, Vector<3>::Zero()));
  CHECK(error(resting.covariance().block<3, 3>(1, 4), -0.5 * Matrix<3>::Identity()) < 1e-15);

  // H = [v]×, where v is the direction as the body sees it.
  const Vector<3> v = tilted.conjugate() * Vector<3>::UnitZ();
  const Exact H = exact(Matrix<3>{{0, -v(2), v(1)}, {v(2), 0, -v(0)}, {-v(1), v(0), 0}});
  const Exact S = sandwich(H, exact(start.covariance().block<3, 3>(1, 1))) + exact(Direction{}.noise());
  CHECK(error(predict_measurement(start, Direction{Vector<3>::UnitZ()}).covariance(), S) < 1e-14);
}

TEST_CASE("Both filters find attitude and gyro bias through many turns") {
  const Estimate start{state_with(tilted), StdDev{0.1}, StateSpace<Gyro>{}};
  check_convergence(ExtendedKalmanFilter{Gyro{}, Direction{Vector<3>::UnitZ()}, start});
  check_convergence(UnscentedKalmanFilter{Gyro{}, Direction{Vector<3>::UnitZ()}, start});
}

TEST_CASE("A quaternion that is not of length 1 is refused") {
  CHECK(Estimate{Vector<8>::Zero(), StdDev{1}, StateSpace<Gyro>{}}.status() == Status::non_unit_quaternion);
  CHECK(Estimate{state_with({0.7071, 0.7071, 0, 0}), StdDev{1}, StateSpace<Gyro>{}});
}

TEST_CASE("Sigma points that would turn a quaternion by more than π are refused") {
  Estimate estimate{state_with(tilted), StdDev{1.5}, StateSpace<Gyro>{}};
  CHECK(predict(estimate, Gyro{}, 0, Vector<3>::Zero(), SigmaPoints{}).status() == Status::invalid_sigma_points);
  CHECK(predict(estimate, Gyro{}, 0, Vector<3>::Zero(), SigmaPoints{.alpha = 0.5}));
  CHECK(error(estimate.covariance(), 2.25 * Matrix<7>::Identity()) < 1e-14);
}
