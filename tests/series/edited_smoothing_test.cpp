#include "support/navigation.hpp"
#include "support/robust.hpp"

namespace {

/// Smooths by one plain filter whose state holds the present x first, and then a copy of x for each entry.
struct AugmentedFilter {
  PlainFilter all;
  int size = static_cast<int>(all.x.rows());

  [[nodiscard]] PlainFilter entry(int k) const {
    return {all.x.middleRows(size * k, size), all.P.block(size * k, size * k, size, size)};
  }
  void keep_entry() {
    const auto rows = all.x.rows();
    Exact copy = Exact::Identity(rows + size, rows);
    copy.bottomLeftCorner(size, size).setIdentity();
    all = {times(copy, all.x), sandwich(copy, all.P)};
  }
  void move(const Exact& A, const Exact& t, const Exact& Q) {
    Exact whole = Exact::Identity(all.x.rows(), all.x.rows());
    whole.topLeftCorner(size, size) = A;
    all = {times(whole, all.x), sandwich(whole, all.P)};
    all.x.topRows(size) += t;
    all.P.topLeftCorner(size, size) += Q;
  }
  void correct(const Exact& H, const Exact& R, const Exact& z) {
    Exact whole = Exact::Zero(H.rows(), all.x.rows());
    whole.leftCols(size) = H;
    all.correct(whole, R, z);
  }
};

/// Takes one random edit or reading, in each of the `smoothers` and in the plain filter.
void take_random_event(Random& random, AugmentedFilter& plain, auto&... smoothers) {
  const Exact none = Exact::Zero(3, 1);
  const PlainFilter prior = plain.entry(0);
  const Exact H = random.matrix(2, 3);
  const Exact R = random.covariance(2);
  const LinearMeasurement sensor{fixed<2, 3>(H), fixed<2>(R)};
  const Vector<2> z = fixed<2, 1>(times(H, prior.x) + 1.5L * random.draw(sandwich(H, prior.P) + R));
  const double kind = random.uniform(0, 6);
  if (kind < 1) {
    REQUIRE((smoothers.set(std::array{1}, z(0), Variance{0.5}) && ...));
    plain.move(exact(Matrix<3>{Vector<3>{1, 0, 1}.asDiagonal()}), exact(Vector<3>{0, z(0), 0}),
               exact(Matrix<3>{Vector<3>{0, 0.5, 0}.asDiagonal()}));
  } else if (kind < 2) {
    REQUIRE((smoothers.inflate(1.5) && ...));
    plain.move(Exact::Identity(3, 3), none, prior.P / 2);
  } else if (kind < 3) {
    const Exact W = random.transition(3, 1);
    REQUIRE((smoothers.transform(fixed<3>(W), Vector<3>{1, 2, 3}) && ...));
    plain.move(W, exact(Vector<3>{1, 2, 3}), Exact::Zero(3, 3));
  } else if (kind < 5) {
    (smoothers.correct(sensor, z, Gate::each(0.99), Huber{1.2}), ...);
    const Exact used = screened(prior, H, R, exact(z));
    plain.correct(H, weighted_noise(prior, H, R, used, 1.2), used);
  } else {
    REQUIRE((smoothers.correct_all(std::vector(5, sensor), std::vector(5, z), Huber{1.2}) && ...));
    plain.correct(H, weighted_noise(prior, H, R, exact(z), 1.2) / 5, exact(z));
  }
}

auto walk() {
  return KalmanFilter{LinearProcess{Matrix<2>::Identity(), Matrix<2>::Identity()},
                      LinearMeasurement{Matrix<1, 2>{1, 1}, 1.0}, Estimate{Vector<2>::Zero(), Variance{1}}};
}

}  // namespace

TEST_CASE("Smoothing is right across any sequence of edits and robust readings") {
  for (unsigned seed = 0; seed < 40; ++seed) {
    Random random{seed};
    const Exact A = random.transition(3, 1);
    const Exact Q = random.covariance(3, 1 + static_cast<int>(seed % 3));
    const KalmanFilter filter{LinearProcess{fixed<3>(A), fixed<3>(Q)}, DirectMeasurement<3, 1>{Variance{1}},
                              UdEstimate{Vector<3>::Zero(), fixed<3>(random.covariance(3))}};
    Recorder recorder{filter};
    auto lagged = make_fixed_lag<2>(filter);
    AugmentedFilter plain{plain_copy(filter)};
    constexpr int steps = 5;
    for (int k = 0; k <= steps; ++k) {
      while (random.chance(0.75)) take_random_event(random, plain, recorder, lagged);
      plain.keep_entry();
      if (k == steps) break;
      REQUIRE((recorder.predict() && lagged.predict()));
      plain.move(A, Exact::Zero(3, 1), Q);
    }
    const auto smoothed = smooth(recorder);
    REQUIRE((smoothed && smoothed->size() == steps + 1));
    for (int k = 1; const auto& estimate : *smoothed) {
      const PlainFilter expected = plain.entry(k++);
      CHECK(estimate_error(estimate, expected.x, expected.P) < 1e-10);
    }
    CHECK(estimate_error(*lagged.smoothed(), plain.entry(steps - 1).x, plain.entry(steps - 1).P) < 1e-10);
  }
}

TEST_CASE("The backward pass ignores limit and Consider") {
  Recorder plain{walk()};
  Recorder held{walk()};
  for (const double z : {3.0, -1.0, 2.0}) {
    CHECK((plain.predict() && plain.correct(z)));
    CHECK((held.predict() && held.limit(std::array{0}, StdDev{0.5}) && held.correct(z, Consider{std::array{1}})));
  }
  CHECK((held.state()(1) == 0 && plain.state()(1) != 0));
  const auto start = smooth(plain)->front();
  CHECK(estimate_error(smooth(held)->front(), start.state(), start.covariance()) < 1e-15);
}

TEST_CASE("A failed edit is not recorded, and a recorder answers as its filter does") {
  Recorder recorder{walk()};
  CHECK((recorder.predict() && !recorder.inflate(0.5) && recorder.correct(5)));
  CHECK(error(smooth(recorder)->front().state(), Vector<2>{1, 1}) < 1e-15);
  CHECK((bits(recorder) == bits(recorder.filter()) && bits(recorder.estimate()) == bits(recorder)));
  CHECK((recorder.health().status() == Status::invalid_factor &&
         error(recorder.predict_measurement().mean(), 4) < 1e-15));
}

TEST_CASE("What is set later says nothing of a state that no reading determined") {
  Recorder recorder{KalmanFilter{walk().process(), walk().sensor(), DiffuseEstimate<2>{}}};
  CHECK((recorder.predict() && recorder.set(std::array{1}, 2, Variance{1}) && recorder.correct(5)));
  const auto start = smooth(recorder)->front();
  CHECK((!start.determined(1) && error(start.state()(0), 3) + error(start.covariance()(0, 0), 3) < 1e-15));
}

TEST_CASE("An attitude that does not move is smoothed to its last estimate, across edits of the position") {
  using Body = Pose<double>;
  const auto compass = make_sensor([](const auto& x) { return x.attitude; }, StdDev{0.1, 0.2, 0.3});
  Recorder recorder{ExtendedKalmanFilter{Still{}, compass, Estimate{Body{{0, 0, 0}, yawed(3)}, StdDev{1.0, 0.1}}}};
  for (const double yaw : {3.2, 3.3, 3.1}) {
    CHECK((recorder.predict(1) && recorder.correct(yawed(yaw)) && recorder.set(&Body::position, {1, 2, 3}, StdDev{2})));
    CHECK(recorder.correct_all(std::array{compass, compass}, std::array{yawed(3.4), yawed(yaw)}));
  }
  const auto start = smooth(recorder)->front();
  CHECK(start.state().attitude.angularDistance(recorder.state().attitude) < 1e-14);
  CHECK(error(start.covariance(&Body::attitude), recorder.covariance(&Body::attitude)) < 1e-15);
  CHECK(error(start.covariance(&Body::position), Matrix<3>::Identity()) < 1e-15);
}

TEST_CASE("Turns about different axes are smoothed as exactly across edits as without them") {
  const auto coarse = make_sensor([](const auto& x) { return x.attitude; }, StdDev{0.3});
  const auto fine = make_sensor([](const auto& x) { return x.attitude; }, StdDev{1e-4});
  const Eigen::Quaterniond truth = rotation(Vector<3>{0.15, 0.3, 0});
  Recorder recorder{ExtendedKalmanFilter{Still{}, coarse, Estimate{Pose<double>{{0, 0, 0}, yawed(0)}, StdDev{0.3}}}};
  CHECK((recorder.predict(1) && recorder.correct(rotation(Vector<3>{0.3, 0, 0})) && recorder.inflate(1)));
  CHECK(recorder.correct(coarse, yawed(0.4)));
  CHECK((recorder.predict(1) && recorder.correct(fine, truth)));
  CHECK(smooth(recorder)->front().state().attitude.angularDistance(truth) < 1e-5);
}

TEST_CASE("A recorder refuses to inflate what is undetermined") {
  Recorder recorder{KalmanFilter{walk().process(), walk().sensor(), DiffuseEstimate<2>{}}};
  CHECK((recorder.predict() && recorder.correct(5)));
  CHECK((recorder.inflate(2).status() == Status::undetermined && !recorder.health()));
  CHECK((recorder.correct(DirectMeasurement<2, 2>{StdDev{1}}, {1.0, 2.0}) && recorder.inflate(2)));
}
