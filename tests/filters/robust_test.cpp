#include "support/robust.hpp"

#include "support/navigation.hpp"

namespace {

const Estimate unit{Vector<2>::Zero(), Variance{1}};
const LinearMeasurement both{Matrix<2>::Identity(), Matrix<2>::Identity()};

/// All options at once, on a random model with correlated noise and outliers.
template <class Belief>
void check_all_options(unsigned seed, double prior_scale) {
  Random random{seed};
  Belief estimate{fixed<4, 1>(random.matrix(4, 1)), Matrix<4>{fixed<4>(random.covariance(4)) * prior_scale}};
  const LinearMeasurement sensor{fixed<3, 4>(random.matrix(3, 4)), fixed<3>(random.covariance(3))};
  const Exact H = exact(sensor.observation());
  const Exact R = exact(sensor.noise());
  const PlainFilter prior = plain_copy(estimate);
  Vector<3> z = fixed<3, 1>(times(H, prior.x) + 1.5L * random.draw(sandwich(H, prior.P) + R));
  if (random.chance(0.3)) z(1) = support::nan;
  const std::array part{3, 1};
  const auto step = correct(estimate, sensor, z, Huber{1.2}, Mask<3>::not_nan(z), Consider{part}, Gate::each(0.99));

  const Exact used = screened(prior, H, R, exact(z));
  if (!step) {
    CHECK((step.status() == Status::rejected && used.array().isNaN().all() && step.used() == Mask<3>{}));
    CHECK(estimate_error(estimate, prior.x, prior.P) == 0);
    return;
  }
  PlainFilter posterior = prior;
  posterior.correct(H, weighted_noise(prior, H, R, used, 1.2), used);
  posterior = considering(part, prior, posterior);
  CHECK(estimate_error(estimate, posterior.x, posterior.P) < 1e-12 * prior_scale);
  CHECK((exact(estimate.state())(1) == prior.x(1) && step.used() == Mask<3>::not_nan(fixed<3, 1>(used))));
  const auto unweighted = PlainFilter{prior}.correct(H, R, used);
  CHECK(error(step.nis(), unweighted.nis) + error(step.log_likelihood(), unweighted.log_likelihood) < 1e-11);
}

}  // namespace

TEST_CASE("A considered state keeps its value and its variance") {
  auto estimate = unit;
  CHECK(correct(estimate, LinearMeasurement{Matrix<1, 2>{1, 1}, 1.0}, 3, Consider{std::array{1}}));
  CHECK(estimate_error(estimate, Vector<2>{1, 0}, Matrix<2>{{2.0 / 3, -1.0 / 3}, {-1.0 / 3, 1}}) < 1e-15);
}

TEST_CASE("Huber's limit bounds the pull of an outlier, and leaves a good reading alone") {
  const auto after = [](double z) {
    KalmanFilter filter{RandomConstant{Variance{0}}, DirectMeasurement<1, 1>{Variance{1}}, Estimate{0.0, 1.0}};
    CHECK(error(filter.correct(z, Huber{1.5}).nis(), z * z / 2) < 1e-15);
    return filter.estimate();
  };
  CHECK(estimate_error(after(10), 1.06066, 0.893934) < 1e-6);
  CHECK(estimate_error(after(1e100), 1.5 / std::sqrt(2), 1) < 1e-15);
  CHECK(estimate_error(after(2), 1, 0.5) == 0);
}

TEST_CASE("Gate::each drops the bad component and keeps the other") {
  KalmanFilter filter{LinearProcess{Matrix<2>::Identity(), Matrix<2>::Zero()}, both, unit};
  const auto step = filter.correct({1, 50}, Gate::each(0.99));
  CHECK((step && step.used() == Mask{true, false} && step.components() == 1 && step.nis() == 0.5));
  CHECK(estimate_error(filter, Vector<2>{0.5, 0}, Matrix<2>{{0.5, 0}, {0, 1}}) == 0);

  const auto none = filter.correct({50, 50}, Gate::each(0.99));
  CHECK((none.status() == Status::rejected && none.used() == Mask<2>{} && none.nis() > 1000));
  CHECK(filter.correct({50, 0}, Gate::each(0.99), Mask{true, false}).status() == Status::rejected);
  CHECK((filter.health() && filter.health().rejected_in_a_row() == 2));
  CHECK(filter.correct({0, 0}).used() == Mask{true, true});
}

TEST_CASE("The options combine as they are defined, in each form and on both paths") {
  for (unsigned seed = 0; seed < 100; ++seed) {
    const double prior_scale = seed % 2 == 0 ? 1 : 1e4;
    check_all_options<Estimate<4>>(seed, prior_scale);
    check_all_options<UdEstimate<4>>(seed, prior_scale);
    check_all_options<InformationEstimate<4>>(seed, prior_scale);
  }
}

TEST_CASE("Bad options and readings are named, and change nothing") {
  auto estimate = unit;
  const Vector<2> z{1, 2};
  for (const double limit : {0.0, -1.0, support::nan})
    CHECK(correct(estimate, both, z, Huber{limit}).status() == Status::invalid_huber);
  CHECK(correct(estimate, both, z, Consider{std::array{2}}).status() == Status::invalid_index);
  CHECK(correct(estimate, both, z, Gate::each(99.0)).status() == Status::invalid_gate);
  CHECK(correct(estimate, both, {support::nan, 1}, Gate::each(0.99)).status() == Status::non_finite_reading);
  CHECK(bits(estimate) == bits(unit));
}

TEST_CASE("A reading that determines a state counts in full") {
  DiffuseEstimate<2> estimate;
  CHECK(correct(estimate, both, {1, 2}, Consider{std::array{1}}).status() == Status::undetermined);
  CHECK(estimate.set(std::array{0}, 0, Variance{1}));
  auto other = estimate;
  CHECK(correct(estimate, both, {50, 1e6}, Gate::each(0.99)).used() == Mask{false, true});
  CHECK(estimate_error(estimate, Vector<2>{0, 1e6}, Matrix<2>::Identity()) == 0);
  CHECK(correct(other, both, {50, 1e6}, Huber{1.0}));
  CHECK(error(other.state(), Vector<2>{25, 1e6}) == 0);
}

TEST_CASE("Nonlinear filters of a named state take the options") {
  using Body = Pose<double>;
  Random random{3};
  const Estimate start{Body{{1, 2, 3}, yawed(1)}, Matrix<6>{fixed<6>(random.covariance(6)) / 100}};
  const auto beacon =
      make_sensor([](const auto& x) { return (x.attitude.conjugate() * x.position).eval(); }, StdDev{0.1});
  const Vector<3> z = beacon.measure(start.state()) + Vector<3>{0.3, 20, -0.2};
  const auto check = [&](const auto& filter, const auto&... options) {
    auto gated = filter;
    auto masked = filter;
    CHECK(gated.correct(z, Gate::each(0.99), options...).used() == Mask{true, false, true});
    CHECK(masked.correct(z, Mask{true, false, true}, options...));
    CHECK(estimate_error(Estimate{gated.state().position, gated.covariance(&Body::position)}, masked.state().position,
                         masked.covariance(&Body::position)) < 1e-14);

    // The move is at most the limit times the standard deviation, and the considered attitude keeps every bit.
    auto held = filter;
    CHECK(held.correct(z, Huber{1.5}, Consider{&Body::attitude}, options...));
    const Vector<3> move = held.state().position - start.state().position;
    const double distance = std::sqrt(move.dot(start.covariance(&Body::position).inverse() * move));
    CHECK((distance > 0.1 && distance <= 1.5 && held.state().attitude.coeffs() == start.state().attitude.coeffs()));
    CHECK(held.covariance(&Body::attitude) == start.covariance(&Body::attitude));
  };
  check(ExtendedKalmanFilter{Still{}, beacon, start}, Iterated{});
  check(UnscentedKalmanFilter{Still{}, beacon, start});
}

TEST_CASE("A prediction under a mask has the gain, NIS and likelihood of the masked step") {
  Random random{5};
  const Matrix<3, 2> H = fixed<3, 2>(random.matrix(3, 2));
  const Matrix<3> R = fixed<3>(random.covariance(3));
  KalmanFilter filter{LinearProcess{Matrix<2>::Identity(), Matrix<2>::Zero()}, both, unit};
  const Vector<3> z{1, support::nan, 2};
  const auto expected = filter.predict_measurement(LinearMeasurement{H, R}, Mask<3>::not_nan(z));

  PlainFilter plain = plain_copy(filter);
  const auto step = plain.correct(exact(H), exact(R), exact(z));
  CHECK(error(expected.nis(z), step.nis) + error(expected.log_likelihood(z), step.log_likelihood) < 1e-14);
  CHECK((expected.gain().col(1).isZero(0) && error(expected.gain() * Vector<3>{1, 0, 2}, plain.x) < 1e-15));
  CHECK(filter.predict_measurement(Mask{false, true}).gain() == Matrix<2>{{0, 0}, {0, 0.5}});
}

TEST_CASE("A masked component of a sensor with a pattern is coupled to no other") {
  const Estimate prior{Vector<3>::Zero(), Matrix<3>{{4, 3, 2}, {3, 4, 1}, {2, 1, 5}}};
  const DirectMeasurement<3, 3> sensor{StdDev{1}};
  const Mask<3> mask{true, false, true};
  const Matrix<3> S{{5, 0, 2}, {0, 1, 0}, {2, 0, 6}};
  CHECK(error(predict_measurement(prior, sensor, mask).covariance(), S) < 1e-15);

  const Vector<3> z{9, 0, 5};
  auto estimate = prior;
  CHECK(correct_all(estimate, std::array{sensor}, std::array{z}, mask, Huber{1}));
  const Vector<3> pull = S.inverse() * z;
  CHECK(error(estimate.state(), Vector<3>{prior.covariance() * pull / std::sqrt(z.dot(pull))}) < 1e-14);
}
