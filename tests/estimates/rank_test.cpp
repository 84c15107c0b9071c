// Covariances that lack rank, and directions of which nothing is known.
#include "support/testing.hpp"

namespace {

template <int N, class T>
Matrix<N, N, T> outer(const Exact& G) {
  const auto root = fixed<N, 3, T>(G);
  return root.lazyProduct(root.transpose());
}

}  // namespace

TEMPLATE_TEST_CASE("An exact reading erases no variance that it did not determine", "", Estimate<3>, UdEstimate<3>) {
  TestType estimate{Vector<3>::Zero(), Variance{1e6, 1e6, 0.01}};
  CHECK(correct(estimate, LinearMeasurement{Matrix<1, 3>{1, 1, 0}, 0.01}, 1));
  CHECK(correct(estimate, LinearMeasurement{Matrix<2, 3>{{1, 1, 1}, {1, 0, 0}}, Variance{0}}, {1, 0}));
  CHECK(error(estimate.covariance(), 0.005 * Matrix<3>{{0, 0, 0}, {0, 1, -1}, {0, -1, 1}}) < 1e-9);
  CHECK(estimate.covariance()(0, 0) == 0);
  CHECK(correct(estimate, LinearMeasurement{Matrix<1, 3>{1, 0, 0}, 0}, 1).status() == Status::singular_innovation);
}

TEST_CASE("Noise of rank 1 leaves the variance that it should") {
  const Exact H{{-3, 1, 3}, {2, -1, -3}, {-2, 1, 1}};
  const Exact R = sandwich(Exact{{1}, {2}, {-2}}, exact(1.0 / 512));
  Estimate estimate{Vector<3, float>::Zero(), Variance{1}};
  PlainFilter plain = plain_copy(estimate);
  CHECK(correct(estimate, LinearMeasurement{fixed<3, 3, float>(H), fixed<3, 3, float>(R)}, {0, 0, 0}));
  plain.correct(H, R, Exact::Zero(3, 1));
  CHECK(error(estimate.covariance(), plain.P) < 1e-4);
}

TEST_CASE("A covariance of low rank is factored without loss, wherever it is used") {
  Random random{1};
  for (int trial = 0; trial < 300; ++trial) {
    const Exact G = trial > 0 ? random.matrix(5, 3)
                              : Exact{{1.3L, 7.4L, -5.4L},
                                      {-1.2L, -9.1L, 7.1L},
                                      {5.5L, 8.3L, -1.3L},
                                      {0.8L, 6.3L, 9.4L},
                                      {9.2L, 4.9L, 8.7L}};
    const auto P = outer<5, float>(G);
    const auto is_P = [&](const Matrix<5, 5, float>& other) { return (other - P).norm() < 1e-4F * P.norm(); };
    const Estimate start{Vector<5, float>::Zero(), P};
    CAPTURE(trial);
    CHECK(is_P(UdEstimate{start}.covariance()));
    CHECK(is_P(unscented_transform(start, [](const Vector<5, float>& x) { return x; })->covariance));

    KalmanFilter filter{LinearProcess{Matrix<5, 5, float>::Zero(), P}, DirectMeasurement<5, 1, float>{Variance{1}},
                        UdEstimate{start}};
    CHECK((filter.predict() && is_P(filter.covariance())));
    if (trial > 0) continue;
    float squares = 0;
    for (const auto& x : (*simulate(filter, 4000, 1)).states) squares += x(3) * x(3) / 4000;
    CHECK(std::abs(squares / 128.69F - 1) < 0.1F);  // four standard errors
  }
}

TEMPLATE_TEST_CASE("A direction that no reading sees stays undetermined", "", (DiffuseEstimate<4, float>),
                   (InformationEstimate<4, float>)) {
  KalmanFilter filter{ConstantVelocity<2, float>{SpectralDensity{1.0F}},
                      LinearMeasurement{Matrix<1, 4, float>{1, -0.3F, 0, 0}, 1.0F}, TestType{}};
  for (int k = 0; k < KALMAN_LONG_RUN / 100; ++k) {
    filter.predict(0.1F);
    filter.correct(0);
  }
  CHECK(filter.health());
  CHECK_FALSE(filter.estimate().determined(3));
}

TEST_CASE("Information of too low a rank determines nothing, and a little more does") {
  const auto information = [](double last) {
    const Matrix<3> H{{4, 6, 1}, {5, 7, 2}, {0, 0, last}};
    return InformationEstimate<3>::from_information(Vector<3>::Zero(), H.transpose().lazyProduct(H) / 0.1);
  };
  CHECK((information(0) && !information(0).determined()));
  CHECK(information(1e-4).determined());
}

TEST_CASE("A sight of an unknown direction counts unless it is rounding, and one in between warns") {
  const auto after = [](double sight) {
    DiffuseEstimate<2> estimate;
    correct(estimate, LinearMeasurement{Matrix<1, 2>{1, 1}, 1}, 0);
    correct(estimate, LinearMeasurement{Matrix<1, 2>{1, 1 + sight}, 1}, 0);
    return std::pair{estimate.determined(), estimate.precision_at_risk()};
  };
  CHECK(after(0x1p-52) == std::pair{false, false});
  CHECK(after(0x1p-40) == std::pair{false, true});
  CHECK(after(0x1p-30) == std::pair{true, false});
}

TEST_CASE("A long gap does not hide a slower mode") {
  DiffuseEstimate<2> estimate;
  const LinearMeasurement first{Matrix<1, 2>{1, 0}, 1};
  correct(estimate, LinearMeasurement{Matrix<1, 2>::Zero(), 1}, 0);
  for (int k = 0; k < 100; ++k) predict(estimate, LinearProcess{Matrix<2>{{0.75, 0.25}, {0.25, 0.75}}, Variance{1}});
  CHECK(correct(estimate, first, 0));
  CHECK_FALSE(estimate.determined());
}

TEST_CASE("A Q that underflows is valid") {
  KalmanFilter filter{ConstantAcceleration<1, float>{SpectralDensity{1.0F}},
                      DirectMeasurement<3, 1, float>{Variance{1}}, UdEstimate{Vector<3, float>::Zero(), Variance{0}}};
  CHECK(filter.predict(20e-9F));
  CHECK(std::abs(filter.covariance()(2, 2) / 20e-9F - 1) < 1e-5F);
}

TEST_CASE("A diffuse estimate deduces its type") {
  const Estimate known{Vector<2>{1, 2}, Variance{3}};
  CHECK(bits(DiffuseEstimate{known}) == bits(known));
  CHECK(bits(DiffuseEstimate{known.state(), Variance{3}}) == bits(known));
}
