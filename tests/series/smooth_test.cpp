#include <optional>

#include "support/nonlinear.hpp"
#include "support/series.hpp"

namespace {

/// Smooths by conditioning the joint distribution of all states at once, and returns the largest error of `smoothed`.
/// Without a P, the first state is unknown, and is found by generalized least squares.
double error_against_batch(const auto& smoothed, const Exact& A, const Exact& Q, const Exact& H, const Exact& R,
                           const std::optional<Exact>& P, const std::vector<Vector<2>>& z) {
  const auto count = std::ssize(z);
  PlainFilter all{Exact::Zero(3 * count, 1), Exact::Zero(3 * count, 3 * count)};
  if (P) all.P.topLeftCorner(3, 3) = sandwich(A, *P) + Q;
  Exact by_first = Exact::Identity(3 * count, 3);  // the derivative of all.x by the first state
  Exact information = Exact::Zero(3, 3);
  Exact score = Exact::Zero(3, 1);
  for (Eigen::Index k = 0; k < count; ++k) {
    Exact copy = Exact::Identity(3 * count, 3 * count);
    Exact noise = Exact::Zero(3 * count, 3 * count);
    if (k > 0) {
      copy.block(3 * k, 3 * k - 3, 3, 3) = A;
      noise.block(3 * k, 3 * k, 3, 3) = Q;
    }
    all.predict(copy, noise);
    by_first = times(copy, by_first);

    const Vector<2>& reading = z[static_cast<std::size_t>(k)];
    std::vector<int> present{0, 1};
    std::erase_if(present, [&](int i) { return std::isnan(reading(i)); });
    if (present.empty()) continue;
    Exact reads = Exact::Zero(2, 3 * count);
    reads.middleCols(3 * k, 3) = H;
    const auto step = all.correct(reads, R, exact(reading));
    const Exact seen = times(reads, by_first)(present, Eigen::seqN(0, 3));
    information += sandwich(seen.transpose(), inverse(step.S));
    score += times(times(seen.transpose(), inverse(step.S)), step.innovation(present, 0));
    by_first -= times(step.K, seen);
  }
  if (!P) {
    all.x += times(by_first, times(inverse(information), score));
    all.P += sandwich(by_first, inverse(information));
  }
  double worst = 0;
  for (Eigen::Index k = 0; k < count; ++k) {
    worst = std::max(worst, estimate_error(smoothed.at(static_cast<std::size_t>(k)), all.x.middleRows(3 * k, 3),
                                           all.P.block(3 * k, 3 * k, 3, 3)));
  }
  return worst;
}

}  // namespace

TEST_CASE("Smoothing equals conditioning on all readings at once") {
  for (unsigned seed = 0; seed < 24; ++seed) {
    Random random{seed};
    Exact A = random.transition(3, 1);
    Exact Q = random.covariance(3, 1 + static_cast<int>(seed % 3));
    Exact P = random.covariance(3);
    if (seed % 4 == 0) {
      // The last state is a constant that is known exactly, so P⁻ is singular.
      const Exact rest = Exact{{1, 0, 0}, {0, 1, 0}, {0, 0, 0}};
      A.row(2) << 0, 0, 1;
      Q = sandwich(rest, Q);
      P = sandwich(rest, P);
    }
    const Exact H = random.matrix(2, 3);
    const Exact R = random.covariance(2);
    std::vector<Vector<2>> z(8);
    for (Vector<2>& reading : z)
      reading = {random.chance(0.3) ? support::nan : random.normal(),
                 random.chance(0.3) ? support::nan : random.normal()};

    const LinearProcess process{fixed<3>(A), fixed<3>(Q)};
    const LinearMeasurement sensor{fixed<2, 3>(H), fixed<2>(R)};
    const Estimate start{Vector<3>::Zero(), fixed<3>(P)};
    CAPTURE(seed);
    const auto check = [&](const auto& filter) { return error_against_batch(*smooth(filter, z), A, Q, H, R, P, z); };
    CHECK(check(KalmanFilter{process, sensor, start}) < 1e-9);
    CHECK(check(ExtendedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, start}) < 1e-9);
    CHECK(check(UnscentedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, start}) < 1e-9);
    if (seed % 4 != 0) {
      const auto diffuse = smooth(KalmanFilter{process, sensor, DiffuseEstimate<3>{}}, z);
      CHECK(error_against_batch(*diffuse, A, Q, H, R, std::nullopt, z) < 1e-9);
    }
  }
}

TEST_CASE("A recorded loop is smoothed with its controls and changing models") {
  Recorder recorder{KalmanFilter{LinearProcess{2.0, 1, 1}, LinearMeasurement{1.0, 1}, Estimate{0.0, 1.0}}};
  recorder.predict(Vector<1>{10.0});
  CHECK_FALSE(recorder.predict(Vector<1>{support::nan}));
  recorder.set_process(LinearProcess{3.0, 1, 1});
  recorder.predict(Vector<1>{0.0});
  recorder.correct(77);
  const auto smoothed = *smooth(recorder);
  REQUIRE(smoothed.size() == 3);
  CHECK(estimate_error(smoothed[0], 6, 11.0 / 47) < 1e-14);
  CHECK(error(Vector<2>{smoothed[1].state()(0), smoothed[2].state()(0)}, Vector<2>{25, 76}) < 1e-14);
}

TEST_CASE("Rows may bring their own sensors") {
  struct Own {
    double z;
  };
  struct Pair {
    Vector<2> z;
    LinearMeasurement<1, 2> sensor;
  };
  const std::vector<std::variant<Own, Pair>> rows{Own{1}, Pair{{2, 5}, {Vector<2>{1, 1}, Variance{1, 0.5}}}};
  CHECK(estimate_error((*smooth(diffuse_level({1, 0}), rows))[0], 13.0 / 4, 0.25) < 1e-15);
}

TEST_CASE("A fixed-lag smoother equals smoothing what has been read so far") {
  auto lagged = make_fixed_lag<3>(known_level({1, 0.5}, 4));
  std::vector<double> z;
  CHECK(lagged.smoothed().status() == Status::no_data);
  for (std::size_t k = 0; k < 10; ++k) {
    z.push_back(std::sin(k));
    lagged.predict();
    lagged.correct(z.back());
    if (k < 3) continue;
    const auto expected = (*smooth(known_level({1, 0.5}, 4), z))[k - 3];
    CHECK(estimate_error(*lagged.smoothed(), expected.state(), expected.covariance()) < 1e-15);
  }
  CHECK(lagged.smoothed(4).status() == Status::invalid_index);
}

TEST_CASE("A diffuse start is no large prior, and its likelihood does not depend on A") {
  auto filter = diffuse_level({1e6, 1});
  CHECK(std::isinf(filter.covariance()(0)));
  filter.correct(1e9);
  CHECK(estimate_error(filter, 1e9, 1e6) == 0);
  const KalmanFilter scaling{LinearProcess{5.0, 1}, LinearMeasurement{1.0, 1}, DiffuseEstimate<1>{}};
  CHECK(error(*log_likelihood(scaling, std::array{3.0}), -std::log(2 * std::numbers::pi) / 2) < 1e-15);
}

TEST_CASE("An empty series, one with nothing present and an infinite reading get clear answers") {
  const auto filter = diffuse_level({1, 1});
  CHECK(smooth(filter, std::vector<double>{})->empty());
  CHECK(*log_likelihood(filter, std::vector<double>{}) == 0);
  const std::vector<double> gaps(3, support::nan);
  CHECK(std::isinf((*smooth(filter, gaps))[1].covariance()(0)));
  CHECK(estimate_error((*smooth(known_level({1, 1}, 1), gaps))[1], 0, 3) < 1e-15);

  const std::vector<double> spoiled{1, 2, infinity};
  const auto smoothed = smooth(filter, spoiled);
  CHECK((smoothed.status() == Status::non_finite_reading && smoothed.index() == 2));
  CHECK(mentions(log_likelihood(filter, spoiled).message(), "reading 2: "));
  CHECK(smooth(diffuse_level({-1, 1}), gaps).status() == Status::indefinite_sensor_noise);
}

TEST_CASE("A diffuse start on a slow season is the least-squares fit") {
  for (const int period : {24, 100, 365, 1440}) {
    Random random{1};
    const auto process = join(LocalTrend{Variance{0.0}}, Seasonal<2>{period, Variance{0.0}});
    std::vector<double> z;
    Exact basis(2 * period, 6);
    for (int k = 0; k < 2 * period; ++k) {
      const long double a = 2 * std::numbers::pi_v<long double> * k / period;
      basis.row(k) << 1, k, std::cos(a), std::sin(a), std::cos(2 * a), std::sin(2 * a);
      z.push_back(10 + 3 * std::sin(static_cast<double>(a)) + random.normal());
    }
    const Exact P = inverse(times(basis.transpose(), basis));
    const Exact x = times(times(P, basis.transpose()), exact(Eigen::Map<Eigen::VectorXd>{z.data(), 2 * period}));
    const KalmanFilter filter{process, SumMeasurement{process, Variance{1}}, DiffuseEstimate<6>{}};
    CAPTURE(period);
    CHECK(estimate_error((*smooth(filter, z))[0], x, P) < (period < 1000 ? 1e-6 : 2e-3));  // as the docs state
    CHECK(diagnose(filter, z)->nis.tuning == Tuning::consistent);
  }
}
