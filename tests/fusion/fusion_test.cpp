#include "support/testing.hpp"

namespace {

Estimate<3> random_estimate(Random& random) {
  return {fixed<3, 1>(random.matrix(3, 1)), fixed<3>(random.covariance(3))};
}

struct Heading {
  static constexpr std::array angles{0};
};

}  // namespace

TEST_CASE("Fusion adds precisions, in any order and grouping") {
  Random random{1};
  const std::array all{random_estimate(random), random_estimate(random), random_estimate(random)};
  Exact Y = Exact::Zero(3, 3);
  Exact y = Exact::Zero(3, 1);
  for (const auto& each : all) {
    Y += inverse(exact(each.covariance()));
    y += times(inverse(exact(each.covariance())), exact(each.state()));
  }
  for (const auto& fused : {fuse(all), fuse(all[0], all[1], all[2]), fuse(all[2], *fuse(UdEstimate{all[1]}, all[0]))}) {
    CHECK(estimate_error(*fused, times(inverse(Y), y), inverse(Y)) < 1e-14);
  }
  CHECK(fuse(std::vector<Estimate<3>>{}).status() == Status::no_data);
  CHECK(fuse(all[0], Estimate{Vector<3>::Zero(), StdDev{-1}}).status() == Status::indefinite_covariance);
  CHECK(fuse(all[0], InformationEstimate<3>{}).status() == Status::undetermined);
}

TEST_CASE("An exact estimate wins, and two must agree") {
  for (const double unit : {1e-8, 1.0, 1e8}) {
    const Estimate vague{0.1 * unit, unit * unit};
    const Estimate sure{0.3 * unit, 0.0};
    CHECK(bits(*fuse(vague, sure)) == bits(sure));
    CHECK(bits(*fuse(sure, vague, sure)) == bits(sure));
    CHECK(fuse(sure, vague, Estimate{0.3000001 * unit, 0.0}).status() == Status::contradiction);
  }
  // Each knows x₀ − x₁ exactly.
  const Estimate a{Vector<2>{1, 0}, Matrix<2>::Ones()};
  CHECK(estimate_error(*fuse(a, Estimate{Vector<2>{3, 2}, Matrix<2>::Ones()}), Vector<2>{2, 1}, Matrix<2>::Ones() / 2) <
        1e-15);
  CHECK(fuse(a, Estimate{Vector<2>{3, 2.1}, Matrix<2>::Ones()}).status() == Status::contradiction);
}

TEST_CASE("Angles are fused across the seam") {
  CHECK(estimate_error(*fuse(Estimate{3.1, 0.01}, Estimate{-3.0, 0.01, StateSpace<Heading>{}}), -3.0916, 0.005) < 1e-5);
}

TEST_CASE("On sample moments, inferring the hidden is least squares") {
  Random random{2};
  const Exact samples = times(random.covariance(3), random.matrix(3, 40)).array() + 5;
  const Exact mean = samples.rowwise().mean();
  const Exact centred = samples.colwise() - mean.col(0);
  const Estimate joint{fixed<3, 1>(mean), fixed<3>(times(centred, centred.transpose()) / 40)};

  // Regress component 1 on a constant and the components 2 and 0.
  Exact X(40, 3);
  X << Exact::Ones(40, 1), samples.row(2).transpose(), samples.row(0).transpose();
  const Exact beta = times(inverse(times(X.transpose(), X)), times(X.transpose(), samples.row(1).transpose()));
  const long double residual = (samples.row(1).transpose() - times(X, beta)).squaredNorm() / 40;
  const auto inferred = infer_hidden(joint, std::array{2, 0}, {7, 4});
  CHECK(estimate_error(*inferred, Exact{{4}, {beta(0) + 7 * beta(1) + 4 * beta(2)}, {7}},
                       Exact{{0, 0, 0}, {0, residual, 0}, {0, 0, 0}}) < 1e-13);
  CHECK(infer_hidden(joint, std::array{2, 2}, {7, 4}).status() == Status::invalid_index);
}

TEST_CASE("Fusing the visible and then inferring the hidden is a correct step") {
  Random random{3};
  const Estimate prior = random_estimate(random);
  const Estimate reading{Vector<2>{1, 2}, fixed<2>(random.covariance(2))};
  const auto visible = fuse(Estimate{prior.state().head<2>(), prior.covariance().topLeftCorner<2, 2>()}, reading);
  PlainFilter plain = plain_copy(prior);
  plain.correct(Exact::Identity(2, 3), exact(reading.covariance()), exact(reading.state()));
  CHECK(estimate_error(*infer_hidden(prior, std::array{0, 1}, *visible), plain.x, plain.P) < 1e-14);
}

TEST_CASE("Intersection gains nothing from a copy, and keeps the better of two scalars") {
  Random random{4};
  const Estimate a = random_estimate(random);
  CHECK(intersect(a, a)->weight == 0.5);
  CHECK(estimate_error(intersect(a, a)->estimate, a.state(), a.covariance()) < 1e-14);
  CHECK(bits(intersect(Estimate{1.0, 4.0}, Estimate{2.0, 1.0})->estimate) == bits(Estimate{2.0, 1.0}));
  CHECK(intersect(a, a, 1.5).status() == Status::invalid_probability);
}

TEST_CASE("Distances, intervals and ellipses have their closed forms") {
  // The variances are 9 along the diagonal and 1 across it.
  const Estimate estimate{Vector<2>{1, 2}, Matrix<2>{{5, 4}, {4, 5}}};
  CHECK(error(*mahalanobis_distance(estimate, {4, 5}), std::sqrt(2.0)) < 1e-15);
  CHECK(error(*mahalanobis_distance(Estimate{0.0, 9.0}, Estimate{10.0, 16.0}), 2) < 1e-15);
  CHECK(std::isinf(*mahalanobis_distance(Estimate{0.0, 0.0}, 1)));

  const auto interval = confidence_interval(estimate, std::erf(2 / std::sqrt(2.0)), 1);
  CHECK(error(Vector<2>{interval->low, interval->high}, Vector<2>{2 - 2 * std::sqrt(5.0), 2 + 2 * std::sqrt(5.0)}) <
        1e-13);
  const auto ellipse = confidence_ellipse(estimate, 1 - std::exp(-2.0));
  CHECK(error(Vector<3>{ellipse->semi_major, ellipse->semi_minor, ellipse->angle},
              Vector<3>{6, 2, std::numbers::pi / 4}) < 1e-13);
  CHECK(error(*mahalanobis_distance(estimate, ellipse->point(1)), 2) < 1e-13);
  CHECK(confidence_interval(estimate, 95).status() == Status::invalid_probability);
  CHECK(confidence_ellipse(estimate, 0.9, 0, 2).status() == Status::invalid_index);
}

TEST_CASE("Fusion erases no small variance, and keeps the digits of factors") {
  // One knows x₀ − x₁ exactly, and the other knows both to 1e-6.
  const auto fused =
      *fuse(Estimate{Vector<2>::Zero(), Matrix<2>::Constant(1e12)}, Estimate{Vector<2>::Zero(), Variance{1e-12}});
  CHECK(error(fused.covariance() * 1e12, Matrix<2>::Constant(0.5)) < 1e-12);

  const auto thin = [](double sign) {
    UdEstimate estimate{Vector<2>::Zero(), Variance{1e10}};
    correct(estimate, LinearMeasurement{Matrix<1, 2>{1, sign}, 1e-10}, 0);
    return estimate;
  };
  CHECK(error(fuse(thin(1), thin(-1))->covariance() * 1e10, Matrix<2>::Identity() / 2) < 1e-9);
}

TEST_CASE("Two that know the same thing exactly may differ by rounding, and by no more") {
  const auto status = [](double gap) { return fuse(Estimate{1.0, 0.0}, Estimate{1 + gap, 0.0}).status(); };
  CHECK((status(1e-15) == Status::ok && status(1e-13) == Status::contradiction));
}

TEST_CASE("Two that lack the same rank keep the rest of it, unless they differ by more than rounding") {
  Random random{3};
  for (int run = 0; run < 300; ++run) {
    const Matrix<6, 3> G = fixed<6, 3>(random.matrix(6, 3));
    const Matrix<6, 6, float> P = (G * G.transpose()).cast<float>();
    const Vector<6, float> x = Vector<6, float>::Ones();
    CHECK(error(fuse(Estimate{x, P}, Estimate{x, Matrix<6, 6, float>{3 * P}})->covariance(), 0.75F * P) < 1e-3);
  }

  // Two lines that cross leave a point.
  const auto line = [](double slope) {
    return Estimate{Vector<2>::Zero(), Matrix<2>{{1, slope}, {slope, slope * slope}}};
  };
  CHECK(fuse(line(1), line(1 + 0x1p-24))->covariance().isZero(0));
}
