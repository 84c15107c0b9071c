#include "support/navigation.hpp"

namespace {

using namespace std::chrono_literals;

const auto compass = make_sensor([](const auto& x) { return x.attitude; }, StdDev{0.01});
const auto tracker = make_sensor(
    []<class T>(const Pose<T>& x) { return (Vector<7, T>{} << x.position, x.attitude.coeffs()).finished(); },
    StdDev{1.0, 1.0, 1.0, 0.01, 0.01, 0.01}, Quaternions<3>{});
const Estimate near_pi{Pose<double>{{0, 0, 0}, yawed(3.13)}, StdDev{1.0, 0.1}};

/// The yaw after a reading of 3.15, by the scalar Kalman filter.
const double blended = 3.13 + 0.02 * 0.01 / 0.0101;

Eigen::Quaterniond negated(const Eigen::Quaterniond& q) { return Eigen::Quaterniond{-q.coeffs()}; }

Vector<7> pose_reading(const Vector<3>& position, const Eigen::Quaterniond& attitude) {
  return (Vector<7>{} << position, attitude.coeffs()).finished();
}

void check_reading_across_pi(const auto& start, const auto&... options) {
  for (const Eigen::Quaterniond& z : {yawed(3.15), negated(yawed(3.15))}) {
    auto filter = start;
    const auto expected = filter.predict_measurement();
    const auto step = without_heap([&] { return filter.correct(z, options...); });
    REQUIRE(step.components() == 3);
    CHECK(error(step.innovation(), Vector<3>{0, 0, 0.02}) < 1e-12);
    CHECK(error(step.nis(), 0.0004 / 0.0101) < 1e-12);
    CHECK(error(expected.nis(z), 0.0004 / 0.0101) < 1e-12);
    CHECK(expected.mean().angularDistance(yawed(3.13)) < 1e-12);
    CHECK(filter.state().attitude.angularDistance(yawed(blended)) < 1e-12);
    CHECK(error(filter.covariance(&Pose<double>::attitude)(2, 2) * 10100, 1) < 1e-12);
  }
}

}  // namespace

TEST_CASE("An attitude reading goes the short way across π, whatever its sign") {
  check_reading_across_pi(ExtendedKalmanFilter{Still{}, compass, near_pi});
  check_reading_across_pi(ExtendedKalmanFilter{Still{}, compass, near_pi}, Iterated{});
  check_reading_across_pi(UnscentedKalmanFilter{Still{}, compass, UdEstimate{near_pi}});
}

TEST_CASE("Its innovation and its mask are in the body's frame") {
  const Eigen::Quaterniond tilted = rotation(Vector<3>{1, -2, 0.5});
  ExtendedKalmanFilter filter{Still{}, compass, Estimate{Pose<double>{{0, 0, 0}, tilted}, StdDev{0.01}}};
  const Eigen::Quaterniond z = tilted * Eigen::AngleAxisd{0.003, Vector<3>{1, 2, 2} / 3};
  CHECK(error(filter.correct(z, Mask{true, false, true}).innovation(), Vector<3>{0.001, 0, 0.002}) < 1e-15);
  CHECK(error(rotation_vector(tilted.conjugate() * filter.state().attitude), Vector<3>{0.0005, 0, 0.001}) < 1e-15);
}

TEST_CASE("A quaternion that is no attitude is refused, unless it is masked") {
  ExtendedKalmanFilter filter{Still{}, tracker, near_pi};
  const Eigen::Quaterniond lost{support::nan, 0, 0, 0};
  CHECK(filter.correct(compass, Eigen::Quaterniond{0, 0, 0, 0}).status() == Status::non_unit_quaternion);
  CHECK(filter.correct(compass, lost, Mask{true, false, false}).status() == Status::non_finite_reading);
  CHECK(filter.correct(compass, lost, Mask<3>::not_nan(lost)).components() == 0);
  CHECK(filter.covariance() == near_pi.covariance());
  CHECK(filter.correct(pose_reading({2, 4, 6}, lost), Mask{true, true, true, false, false, false}));
  CHECK(error(filter.state().position, Vector<3>{1, 2, 3}) < 1e-15);
}

TEST_CASE("Pose readings go through series, timelines and mixtures") {
  const ExtendedKalmanFilter filter{Still{}, tracker, near_pi};
  const Eigen::Quaterniond lost{support::nan, 0, 0, 0};
  const std::vector readings{pose_reading({3, 0, 0}, lost), pose_reading({3, 0, 0}, negated(yawed(3.15)))};
  const Pose<double> first = smooth(filter, readings, 1.0)->front().state();
  CHECK(error(first.position, Vector<3>{2, 0, 0}) < 1e-12);
  CHECK(first.attitude.angularDistance(yawed(blended)) < 1e-12);

  const ExtendedKalmanFilter turning{Still{}, compass, near_pi};
  CHECK(run_filter(turning, std::vector{lost, yawed(3.15)}, 1.0)->state().attitude.angularDistance(yawed(blended)) <
        1e-12);
  CHECK(forecast(turning, 1, 1.0)->front().reading.state().angularDistance(yawed(3.13)) < 1e-12);
  const auto simulation = simulate(turning, 1, 1, 1.0);
  CHECK(simulation->readings[0].angularDistance(simulation->states[0].attitude) < 0.05);

  auto timeline = make_timeline<4, decltype(compass)>(filter, 0s);
  CHECK(timeline.correct_at(2s, compass, yawed(3.15)));
  CHECK(timeline.correct_at(1s, readings[0], Mask{true, true, true, false, false, false}));
  CHECK(timeline.state().attitude.angularDistance(yawed(blended)) < 1e-12);

  InteractingModels mixture{Matrix<2>::Constant(0.5), Vector<2>{0.5, 0.5}, turning, turning};
  CHECK(mixture.correct(negated(yawed(3.15))));
  CHECK(mixture.state().attitude.angularDistance(yawed(blended)) < 1e-12);
}
