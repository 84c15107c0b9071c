// Long runs, hard inputs and statistics.
#include "support/testing.hpp"

namespace {

/// Runs a million steps, and returns the largest error in P against the settled plain filter.
template <class Filter>
double drift(Filter filter, auto... dt) {
  const Exact H = exact(filter.sensor().observation());
  PlainFilter plain = plain_copy(filter);
  for (int k = 0; k < 1000; ++k) {
    plain.predict(exact(filter.process().transition(dt...)), exact(filter.process().noise(dt...)));
    plain.correct(H, exact(filter.sensor().noise()), Exact::Zero(H.rows(), 1));
  }
  double worst = 0;
  for (int k = 1; k <= KALMAN_LONG_RUN; ++k) {
    filter.predict(dt...);
    filter.correct(decltype(filter.predict_measurement().mean())::Constant(static_cast<float>(k % 7)));
    if (k % 1000 == 0) worst = std::max(worst, error(filter.covariance(), plain.P));
  }
  CHECK(filter.health().first_failure() == Status::ok);
  CHECK(filter.covariance() == filter.covariance().transpose());
  return worst;
}

auto tracker(float P) {
  return KalmanFilter{ConstantVelocity<1, float>{Variance{1}}, DirectMeasurement<2, 1, float>{Variance{0.01}},
                      Estimate{Vector<2, float>::Zero(), Variance{P}}};
}

}  // namespace

TEST_CASE("A million float steps stay at the steady state") {
  CHECK(drift(tracker(1), 0.1F) < 1e-6);
  Random random{1};
  for (const double radius : {1.05, 1.2}) {
    const LinearProcess process{fixed<6, 6, float>(random.transition(6, radius)),
                                fixed<6, 6, float>(random.covariance(6))};
    const LinearMeasurement sensor{fixed<3, 6, float>(random.matrix(3, 6)), fixed<3, 3, float>(random.covariance(3))};
    CHECK(drift(KalmanFilter{process, sensor, Estimate{Vector<6, float>::Zero(), Variance{1}}}) < 1e-5);
  }
}

TEST_CASE("A large float prior on a hidden state leaves the variances right, and a huge one warns") {
  auto filter = tracker(1e4F);
  PlainFilter plain = plain_copy(filter);
  for (int k = 1; k <= 50; ++k) {
    filter.predict(0.1F);
    filter.correct(0);
    plain.predict(Exact{{1, 0.1L}, {0, 1}}, Exact{{0.000025L, 0.0005L}, {0.0005L, 0.01L}});
    plain.correct(Exact{{1, 0}}, exact(0.01), exact(0));
    const Exact ratios = exact(filter.covariance().diagonal()).cwiseQuotient(plain.P.diagonal());
    if (k >= 3) CHECK((ratios.array() - 1).abs().maxCoeff() < 0.005L);
  }
  filter = tracker(1e8F);
  filter.predict(0.1F);
  filter.correct(0);
  CHECK(filter.health().precision_at_risk());
}

TEST_CASE("Semidefinite inputs that rounding made slightly indefinite are accepted") {
  Random random{2};
  for (int trial = 0; trial < 300; ++trial) {
    const Exact units = (4 * random.matrix(6, 1)).array().exp().matrix().asDiagonal();
    CHECK(Estimate{Vector<6, float>::Zero(), fixed<6, 6, float>(sandwich(units, random.covariance(6, 1 + trial % 5)))});

    // R has rank 0, 1 or 2, so that each correct learns something exactly.
    const Exact R = trial % 3 == 0 ? Exact::Zero(3, 3) : random.covariance(3, trial % 3);
    const Exact A = random.transition(6, 1);
    const Exact Q = random.covariance(6, 4);
    const Exact H = random.matrix(3, 6);
    KalmanFilter filter{LinearProcess{fixed<6>(A), fixed<6>(Q)}, LinearMeasurement{fixed<3, 6>(H), fixed<3>(R)},
                        Estimate{Vector<6>::Zero(), fixed<6>(random.covariance(6))}};
    PlainFilter plain = plain_copy(filter);
    for (int k = 0; k < 4; ++k) {
      filter.predict();
      plain.predict(A, Q);
      const Exact z = random.matrix(3, 1);
      filter.correct(fixed<3, 1>(z));
      plain.correct(H, R, z);
    }
    CHECK(filter.health().first_failure() == Status::ok);
    CHECK(estimate_error(filter, plain.x, plain.P) < 1e-9);
  }
}

TEST_CASE("Exact readings of the whole state leave P = 0") {
  Random random{3};
  for (int trial = 0; trial < 300; ++trial) {
    Estimate estimate{Vector<6>::Zero(), fixed<6>(random.covariance(6))};
    const Exact truth = random.matrix(6, 1);
    const Exact H = random.matrix(6, 6);
    const LinearMeasurement sensor{fixed<6>(H), Variance{0}};
    CHECK(correct(estimate, sensor, fixed<6, 1>(times(H, truth))));
    CHECK(error(estimate.state(), truth) < 1e-6);
    CHECK(estimate.covariance().isZero(0));
  }
}

TEST_CASE("Errors match the claimed covariance") {
  Random random{4};
  const Exact A = random.transition(6, 1);
  const Exact Q = random.covariance(6, 3);
  const Exact H = random.matrix(3, 6);
  const Exact R = random.covariance(3);
  const Exact P = random.covariance(6);
  constexpr int runs = 2000;
  Exact scatter = Exact::Zero(6, 6);
  Exact claimed;
  double nis = 0;
  for (int run = 0; run < runs; ++run) {
    KalmanFilter filter{LinearProcess{fixed<6>(A), fixed<6>(Q)}, LinearMeasurement{fixed<3, 6>(H), fixed<3>(R)},
                        Estimate{Vector<6>::Zero(), fixed<6>(P)}};
    Exact truth = random.draw(P);
    for (int k = 0; k < 5; ++k) {
      truth = times(A, truth) + random.draw(Q);
      filter.predict();
      nis += filter.correct(fixed<3, 1>(times(H, truth) + random.draw(R))).nis();
    }
    scatter += sandwich(exact(filter.state()) - truth, exact(1.0 / runs));
    claimed = exact(filter.covariance());
  }
  // Each bound is four standard errors.
  CHECK(std::abs(nis / (5 * runs) - 3) < 4 * std::sqrt(6.0 / (5 * runs)));
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j <= i; ++j) {
      const long double variance = (claimed(i, i) * claimed(j, j) + claimed(i, j) * claimed(i, j)) / runs;
      CHECK(std::abs(scatter(i, j) - claimed(i, j)) < 4 * std::sqrt(variance));
    }
  }
}

TEST_CASE("Without process noise, P may shrink to nothing") {
  const DirectMeasurement<2, 1> sensor{StdDev{1}};
  const Vector<2> v{1, 0.2};
  const Matrix<2> I = Matrix<2>::Identity();
  const std::pair<Matrix<2>, Matrix<2>> cases[] = {
      {Matrix<2>{{-0.4, 0.9}, {0.3, 0.6}}, I},                    // P underflows
      {Matrix<2>{{0.6, 0.4}, {-0.9, -0.6}}, I},                   // A² = 0
      {Matrix<2>{{-0.5, 0.7}, {0.1, -0.5}}, v * v.transpose()}};  // a variance cancels
  for (const auto& [A, P] : cases) {
    KalmanFilter filter{LinearProcess{A, Variance{0}}, sensor, Estimate{Vector<2>::Zero(), P}};
    for (int k = 0; k < 3000; ++k) {
      filter.predict();
      filter.correct(0);
    }
    CHECK(filter.health().first_failure() == Status::ok);
  }
}

TEST_CASE("An exact reading that is repeated fails or warns") {
  Estimate estimate{Vector<2>::Zero(), Matrix<2>{{3, 4}, {4, 6}}};
  const LinearMeasurement sensor{Matrix<1, 2>{-0.6, -0.1}, 0};
  CHECK_FALSE(correct(estimate, sensor, 1).precision_at_risk());
  const auto again = correct(estimate, sensor, 2);
  CHECK((again.status() == Status::singular_innovation || again.precision_at_risk()));
}

TEST_CASE("A predicted measurement is right where S is singular in float") {
  const Estimate estimate{0.0F, 1e6F};
  const auto expected = predict_measurement(estimate, LinearMeasurement{Vector<2, float>{1, 1}, Variance{0.01}});
  CHECK(error(expected.nis({1, 1.2F}), 2) < 1e-5);
  CHECK(error(expected.gain(), Matrix<1, 2>{0.5, 0.5}) < 1e-5);
}
