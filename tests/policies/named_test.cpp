#include "support/navigation.hpp"

namespace {

using namespace std::chrono_literals;
using Long = long double;

Eigen::Quaternion<Long> turn_by(const Vector<3, Long>& v) {
  return Eigen::Quaternion<Long>{Eigen::AngleAxis<Long>{v.norm(), v.normalized()}};
}

/// The error that the strapdown step has after an error δ in x and u, written out without the library.
Vector<15, Long> error_after(const Nav& x, Long dt, const Vector<6>& u, const Vector<21, Long>& delta) {
  const auto step = [&](const Vector<21, Long>& e) {
    const Eigen::Quaternion<Long> q = x.attitude.cast<Long>() * turn_by(e.segment<3>(6));
    const Vector<3, Long> force = (u.head<3>() - x.force_bias).cast<Long>() + e.segment<3>(15) - e.segment<3>(9);
    const Vector<3, Long> rate = (u.tail<3>() - x.rate_bias).cast<Long>() + e.segment<3>(18) - e.segment<3>(12);
    return std::pair{Vector<3, Long>{q.toRotationMatrix() * force * dt}, q * turn_by(rate * dt)};
  };
  const auto [gain, attitude] = step(delta);
  const auto [plain_gain, plain_attitude] = step(Vector<21, Long>::Zero());
  const Eigen::AngleAxis<Long> apart{plain_attitude.conjugate() * attitude};
  Vector<15, Long> result;
  result << delta.head<3>() + delta.segment<3>(3) * dt, delta.segment<3>(3) + gain - plain_gain,
      apart.axis() * apart.angle(), delta.segment<6>(9);
  return result;
}

const auto place = make_sensor([](const auto& x) { return x.place; }, StdDev{0.5});
const Estimate parked{Car<double>{{1, 2}, 3}, StdDev{1.0, 0.1}};

/// The car with indices, and with its W by hand.
struct FlatOdometry {
  static constexpr std::array angles{2};

  template <class T>
  Vector<3, T> propagate(const Vector<3, T>& x, double dt, const Vector<2>& u) const {
    using std::cos, std::sin;
    return {x(0) + cos(x(2)) * u(0) * dt, x(1) + sin(x(2)) * u(0) * dt, x(2) + u(1) * dt};
  }
  static Matrix<3, 2> noise_jacobian(const Vector<3>& x, double /*dt*/, const Vector<2>& /*u*/) {
    return Matrix<3, 2>{{std::cos(x(2)), 0}, {std::sin(x(2)), 0}, {0, 1}};
  }
  static Matrix<2> noise(double dt) { return Matrix<2>{{0.04 * dt, 0}, {0, 0.01 * dt}}; }
};

Vector<3> flat(const Car<double>& x) { return {x.place.x(), x.place.y(), x.heading}; }

double difference(const auto& named, const auto& indexed) {
  return std::max(error(flat(named.state()), indexed.state()), error(named.covariance(), indexed.covariance()));
}

void drive(auto& filter) {
  for (int k = 0; k < 8; ++k) {
    REQUIRE(filter.predict(0.5, Vector<2>{2, 0.3}));
    REQUIRE(filter.correct(Vector<2>{1 - k, 2 - 0.3 * k}));
  }
}

}  // namespace

TEST_CASE("A named inertial state has the A and the W of its model") {
  Random random{3};
  const auto draw = [&] { return fixed<3, 1>(random.matrix(3, 1)); };
  const Nav x{draw(), draw(), rotation(draw()), draw(), draw()};
  const auto u = fixed<6, 1>(random.matrix(6, 1));
  const Exact P = random.covariance(15);
  const double dt = 0.25;

  Exact AW(15, 21);
  for (int j = 0; j < 21; ++j) {
    const Vector<21, Long> step = Vector<21, Long>::Unit(j) * 1e-6L;
    AW.col(j) = (error_after(x, 0.25L, u, step) - error_after(x, 0.25L, u, -step)) / 2e-6L;
  }
  Vector<15> q = Vector<15>::Zero();
  q.tail<6>() << 1e-3, 1e-3, 1e-3, 1e-4, 1e-4, 1e-4;
  const Exact Qu = exact(Vector<6>{0.1, 0.2, 0.3, 0.01, 0.02, 0.03} / dt).asDiagonal();
  const Exact expected =
      sandwich(AW.leftCols(15), P) + sandwich(AW.rightCols(6), Qu) + Exact{exact(q * dt).asDiagonal()};

  Estimate estimate{x, fixed<15>(P)};
  REQUIRE(without_heap([&] { return predict(estimate, Strapdown{}, dt, u); }));
  CHECK(error(estimate.covariance(), expected) < 1e-10);
  CHECK(error(estimate.covariance(&Nav::attitude), expected.block(6, 6, 3, 3)) < 1e-10);
  CHECK(error(estimate.covariance(&Nav::rate_bias), expected.block(12, 12, 3, 3)) < 1e-10);
  CHECK(error(estimate.state().position, x.position + x.velocity * dt) < 1e-15);
}

TEST_CASE("A correction of that state changes all of P, and then turns it") {
  Random random{4};
  const Nav x{{1, 2, 3}, {0, 0, 0}, yawed(1), {0, 0, 0}, {0, 0, 0}};
  PlainFilter plain{Exact::Zero(15, 1), random.covariance(15)};
  Estimate estimate{x, fixed<15>(plain.P)};
  REQUIRE(correct(estimate, make_sensor([](const auto& state) { return state.position; }, Variance{1}), {2, 2, 2}));

  plain.correct(Exact::Identity(3, 15), Exact::Identity(3, 3), Exact{{1}, {0}, {-1}});
  Exact turn = Exact::Identity(15, 15);
  turn.block(6, 6, 3, 3) = turn_by(plain.x.block(6, 0, 3, 1)).toRotationMatrix().transpose();
  CHECK(error(estimate.covariance(), sandwich(turn, plain.P)) < 1e-14);
  CHECK(error(estimate.state().rate_bias, plain.x.bottomRows(3)) < 1e-14);
}

TEST_CASE("A unit gives P one number, one for each row, or one for each member") {
  const Car<double> x{{1, 2}, 7};
  CHECK(Estimate{x, StdDev{2}}.covariance().diagonal() == Vector<3>{4, 4, 4});
  CHECK(Estimate{x, Variance{1, 2, 3}}.covariance().diagonal() == Vector<3>{1, 2, 3});
  CHECK(UdEstimate{x, StdDev{2.0F, 3.0F}}.covariance().diagonal() == Vector<3>{4, 4, 9});
  CHECK(Estimate{x, StdDev{2, 3}}.covariance(&Car<double>::heading) == Matrix<1>{9.0});
  CHECK(error(Estimate{x, StdDev{1}}.state().heading, 7 - 2 * std::numbers::pi) < 1e-15);
  CHECK(Estimate{x, StdDev{1, -1}}.status() == Status::indefinite_covariance);
  CHECK(Estimate{Pose<double>{{0, 0, 0}, {2, 0, 0, 0}}, StdDev{1}}.status() == Status::non_unit_quaternion);
}

TEST_CASE("A named state gives what the same model with indices gives") {
  const Estimate start{flat(parked.state()), parked.covariance()};
  const DirectMeasurement<3, 2> direct{StdDev{0.5}};
  const auto check = [](auto named, auto indexed) {
    Recorder ours{named};
    Recorder theirs{indexed};
    drive(ours);
    drive(theirs);
    CHECK(difference(ours.filter(), theirs.filter()) < 1e-12);
    CHECK(difference(smooth(ours)->front(), smooth(theirs)->front()) < 1e-12);
    CHECK(difference(*fuse(ours.filter().estimate(), named.estimate()),
                     *fuse(theirs.filter().estimate(), indexed.estimate())) < 1e-12);
  };
  check(FilterFor<Odometry, decltype(place)>{{}, place, parked}, ExtendedKalmanFilter{FlatOdometry{}, direct, start});
  // A linear sensor sees the flat x.
  check(UnscentedKalmanFilter{Odometry{}, direct, UdEstimate{parked}},
        UnscentedKalmanFilter{FlatOdometry{}, direct, start});
}

TEST_CASE("A timeline keeps a sensor that captures, and takes its readings late") {
  const auto bearing_to = [](const Vector<2>& beacon) {
    const auto h = [beacon](const auto& x) {
      using std::atan2;
      return atan2(beacon.y() - x.place.y(), beacon.x() - x.place.x()) - x.heading;
    };
    return make_sensor(h, StdDev{0.1}, Angles<0>{});
  };
  const auto east = bearing_to({10, 2});
  const auto north = bearing_to({1, 10});
  const Vector<2> u{0.1, 0};
  ExtendedKalmanFilter filter{Odometry{}, place, parked};
  auto timeline = make_timeline<4, decltype(east)>(filter, 0s, u);
  CHECK(timeline.correct_at(2s, north, -1.4));
  CHECK(timeline.correct_at(1s, east, 3.1));

  REQUIRE(filter.predict(1.0, u));
  CHECK(std::abs(filter.correct(east, 3.1).innovation()(0)) < 0.2);
  REQUIRE((filter.predict(1.0, u) && filter.correct(north, -1.4)));
  CHECK(flat(timeline.state()) == flat(filter.state()));
  CHECK(timeline.covariance(&Car<double>::place) == filter.covariance(&Car<double>::place));
}

TEST_CASE("The functions of an estimate take and give named states") {
  CHECK(error(*mahalanobis_distance(parked, Car<double>{{1, 2}, 3.2 - 2 * std::numbers::pi}), 2) < 1e-13);
  CHECK(error(confidence_interval(parked, 0.6826894921370859, 1)->high, 3) < 1e-9);
  CHECK(error(unscented_transform(parked, [](const Car<double>& x) { return x.place.sum(); })->covariance, 2) < 1e-14);
  const auto simulation = simulate(ExtendedKalmanFilter{Odometry{}, place, parked}, 2, 1, 0.0, Vector<2>{1, 1});
  CHECK(simulation->states[0].place == simulation->states[1].place);
}
