#include <list>

#include "support/navigation.hpp"
#include "support/robust.hpp"

namespace {

template <int M>
struct Scan {
  std::vector<LinearMeasurement<4, M>> sensors;
  std::vector<Vector<M>> readings;

  /// One reading in five is an outlier.
  Scan(Random& random, int count, const Exact& truth) {
    for (int k = 0; k < count; ++k) {
      const Exact H = random.matrix(M, 4);
      const Exact R = random.covariance(M);
      sensors.emplace_back(fixed<M, 4>(H), fixed<M>(R));
      readings.push_back(fixed<M, 1>(times(H, truth) + random.draw(R)));
      if (random.chance(0.2)) readings.back()(k % M) += 30;
    }
  }
};

/// Independent readings may be taken one after another, once each has been judged at the prior.
template <class Belief, int M>
void check_judged_alone(unsigned seed) {
  Random random{seed};
  Belief estimate{fixed<4, 1>(random.matrix(4, 1)), fixed<4>(random.covariance(4))};
  const PlainFilter prior = plain_copy(estimate);
  const Scan<M> scan{random, 3 + static_cast<int>(seed * seed), prior.x + random.draw(prior.P)};
  const std::array part{2};
  const auto all = without_heap(
      [&] { return correct_all(estimate, scan.sensors, scan.readings, Gate::each(0.99), Huber{1.2}, Consider{part}); });

  PlainFilter weighted = prior;
  PlainFilter unweighted = prior;
  long double nis = 0;
  std::size_t accepted = 0;
  for (std::size_t k = 0; k < scan.sensors.size(); ++k) {
    const Exact H = exact(scan.sensors[k].observation());
    const Exact R = exact(scan.sensors[k].noise());
    const Exact z = screened(prior, H, R, exact(scan.readings[k]));
    if (z.array().isNaN().all()) continue;
    weighted.correct(H, weighted_noise(prior, H, R, z, 1.2), z);
    nis += unweighted.correct(H, R, z).nis;
    ++accepted;
  }
  weighted = considering(part, prior, weighted);
  CHECK((all && all.accepted() == accepted && all.rejected() == scan.sensors.size() - accepted));
  CHECK(estimate_error(estimate, weighted.x, weighted.P) + error(all.nis(), nis) < 1e-12);
}

/// The distance from a point on the body to a beacon.
struct Distance {
  Vector<3> beacon;

  template <class T>
  T measure(const Pose<T>& x) const {
    return (x.position + x.attitude * Vector<3>{1, 0.5, 0} - beacon).norm();
  }
  static auto noise() { return StdDev{0.05}; }
};

struct Distances {
  std::array<Distance, 3> each;

  template <class T>
  Vector<3, T> measure(const Pose<T>& x) const {
    return {each[0].measure(x), each[1].measure(x), each[2].measure(x)};
  }
  static auto noise() { return Distance::noise(); }
};

}  // namespace

TEST_CASE("correct_all judges each reading at the prior") {
  for (unsigned seed = 0; seed < 16; ++seed) {
    check_judged_alone<Estimate<4>, 1>(seed);
    check_judged_alone<UdEstimate<4>, 2>(seed);
  }
}

TEST_CASE("correct_all equals one reading made of them all, under each method") {
  const Distances stacked{{{{{5, 0, 0}}, {{0, 5, 0}}, {{0, 0, 5}}}}};
  const Vector<3> z{4.3, 3.9, 4.9};
  const Estimate start{Pose<double>{{0, 0, 0}, yawed(0.5)}, StdDev{0.5, 0.3}};
  const auto check = [&](auto many, const auto&... options) {
    auto one = many;
    const auto step = one.correct(z, options...);
    const auto all = many.correct_all(stacked.each, z, options...);
    CHECK((step && all && all.components() == 3 && all.iterations() == step.iterations() && all.converged()));
    CHECK(error(many.covariance(), one.covariance()) + error(all.nis(), step.nis()) < 1e-12);
    CHECK(error(many.state().position, one.state().position) < 1e-12);
    CHECK(many.state().attitude.angularDistance(one.state().attitude) < 1e-12);
  };
  check(ExtendedKalmanFilter{Still{}, stacked, start});
  check(ExtendedKalmanFilter{Still{}, stacked, start}, Iterated{});
  check(UnscentedKalmanFilter{Still{}, stacked, start});
}

TEST_CASE("Readings of very different precision, or exact ones, keep their digits") {
  const std::list<LinearMeasurement<4, 1>> sensors{{Matrix<1, 4>{1, 0, 0, 0}, 1.0},
                                                   {Matrix<1, 4>{1, 1, 0, 0}, 1e-18},
                                                   {Matrix<1, 4>{0, 0, 1, -1}, 0.0},
                                                   {Matrix<1, 4>{0, 1, 0, 0}, 1.0}};
  UdEstimate estimate{Vector<4>::Zero(), Variance{1}};
  const auto all = correct_all(estimate, sensors, std::list{4.0, 2.0, 2.0, 0.0});
  const Matrix<4> P = Matrix<4>{{1, -1, 0, 0}, {-1, 1, 0, 0}, {0, 0, 2, 2}, {0, 0, 2, 2}} / 4;
  CHECK((estimate_error(estimate, Vector<4>{2, 0, 1, -1}, P) < 1e-14 && error(all.nis(), 10) < 1e-6));
  CHECK(!all.precision_at_risk());
  CHECK(correct_all(estimate, sensors, std::list{4.0, 2.0, 3.0, 0.0}).status() == Status::singular_innovation);

  Estimate plain{Vector<4>::Zero(), Variance{1}};
  CHECK((correct_all(plain, sensors, std::list{4.0, 2.0, 2.0, 0.0}).precision_at_risk() && plain.precision_at_risk()));
}

TEST_CASE("Many readings of one direction leave the others undetermined") {
  std::vector<LinearMeasurement<2, 1>> sensors;
  std::vector<double> readings;
  for (int k = 1; k <= 100; ++k) {
    sensors.emplace_back(Matrix<1, 2>{0.1 * k, 0.3 * k}, 0.01 * k * k);
    readings.push_back(0.7 * k);
  }
  DiffuseEstimate<2> estimate;
  CHECK(
      (correct_all(estimate, sensors, readings, Gate::probability(0.99)).accepted() == 100 && !estimate.determined()));
  CHECK(correct(estimate, LinearMeasurement{Matrix<1, 2>{0, 1}, 1.0}, 2));
  CHECK(estimate_error(estimate, Vector<2>{1, 2}, Matrix<2>{{9.01, -3}, {-3, 1}}) < 1e-13);
}

TEST_CASE("An invalid reading fails the whole call, and a gate may reject them all") {
  Random random{1};
  const Scan<1> good{random, 100, Exact::Zero(4, 1)};
  KalmanFilter filter{LinearProcess{Matrix<4>::Identity(), Matrix<4>::Zero()}, good.sensors[0],
                      Estimate{Vector<4>::Zero(), Variance{1}}};
  const auto before = bits(filter);
  const Gate gate = Gate::nis(1e-12);
  const auto none = filter.correct_all(good.sensors, good.readings, gate);
  CHECK((none.status() == Status::rejected && none.rejected() == 100 && none.accepted() == 0 && none.nis() == 0));
  CHECK(filter.correct_all(std::span{good.sensors}.first(0), std::vector<double>{}, gate));
  CHECK((filter.health() && filter.health().rejected_in_a_row() == 1));

  CHECK(filter.correct_all(good.sensors, std::vector<double>(99), gate).status() == Status::unequal_lengths);
  const auto status_with = [&](const Matrix<1, 4>& H, double R, double z) {
    Scan<1> bad = good;
    bad.sensors[70] = {H, R};
    bad.readings[70](0) = z;
    const auto all = filter.correct_all(bad.sensors, bad.readings);
    CHECK((std::isnan(all.nis()) && all.accepted() == 0));
    CHECK(filter.correct_all(bad.sensors, bad.readings, gate).status() == all.status());
    return all.status();
  };
  CHECK(status_with({1, 0, 0, 0}, 1, support::nan) == Status::non_finite_reading);
  CHECK(status_with({1, support::nan, 0, 0}, 1, 0) == Status::non_finite_sensor);
  CHECK(status_with({1, 0, 0, 0}, -1, 0) == Status::indefinite_sensor_noise);
  CHECK((bits(filter) == before && filter.health().status() == Status::unequal_lengths));
}
