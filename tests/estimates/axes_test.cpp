#include "support/properties.hpp"

TEMPLATE_TEST_CASE("The estimate for independent axes has the common properties", "", float, double) {
  check_properties<TestType, Abilities{.coupled_axes = false}>([](auto process, auto sensor, auto x, auto P) {
    return KalmanFilter{process, sensor, AxesEstimate<4, 2, TestType>{x, P}};
  });
}

namespace {

/// Reads x, y and x + vx. The two readings of the first axis are correlated.
struct TwiceOnOneAxis {
  static constexpr Pattern<3, 4> observation_pattern{"1 0 0 0", "0 1 0 0", "1 0 1 0"};
  static constexpr Pattern<3> noise_pattern{"x 0 x", "0 x 0", "x 0 x"};
  Matrix<3, 4> observation() const { return Matrix<3, 4>{{1, 0, 0, 0}, {0, 1, 0, 0}, {1, 0, 1, 0}}; }
  Matrix<3> noise() const { return Matrix<3>{{1, 0, 0.5}, {0, 2, 0}, {0.5, 0, 3}}; }
};

}  // namespace

TEST_CASE("Readings may be correlated within an axis, and P may not be across axes") {
  Matrix<4> P{{2, 0, 1, 0}, {0, 3, 0, -1}, {1, 0, 4, 0}, {0, -1, 0, 5}};
  AxesEstimate<4, 2> estimate{Vector<4>::Ones(), P};
  PlainFilter plain = plain_copy(estimate);
  CHECK(correct(estimate, TwiceOnOneAxis{}, {1, 2, 5}));
  plain.correct(exact(TwiceOnOneAxis{}.observation()), exact(TwiceOnOneAxis{}.noise()), Exact{{1}, {2}, {5}});
  CHECK(estimate_error(estimate, plain.x, plain.P) < 1e-14);

  P(0, 1) = P(1, 0) = 1e-6;
  CHECK(AxesEstimate<4, 2>{Vector<4>::Ones(), P}.status() == Status::coupled_axes);
  static_assert(sizeof(AxesEstimate<8, 4, float>) <= (8 + 4 * 3 + 1) * sizeof(float));
}

TEST_CASE("An estimate on axes takes the edits and the robust options, but nothing that couples its axes") {
  const ConstantVelocity<2> process{SpectralDensity{1.0}};
  const DirectMeasurement<4, 2> sensor{StdDev{1.0, 2.0}};
  const AxesEstimate<4, 2> start{Vector<4>{1, 2, 3, 4}, Variance{1, 2, 3, 4}};
  const auto run = [&](auto estimate) {
    CHECK((predict(estimate, process, 1) && estimate.inflate(2) && estimate.limit(std::array{0, 3}, StdDev{1})));
    CHECK(correct(estimate, sensor, {6, 90}, Gate::each(0.99), Huber{1}, Consider{std::array{2}}));
    CHECK(correct_all(estimate, std::vector(9, sensor), std::vector(9, Vector<2>{5, 9}), Huber{1}));
    CHECK((estimate.transform(process.transition(2)) && estimate.set(std::array{1}, 7, Variance{3})));
    return estimate;
  };
  const Estimate plain = run(Estimate{start});
  AxesEstimate<4, 2> axes = run(start);
  CHECK(axes.transform(Matrix<4>::Ones()).status() == Status::coupled_axes);
  CHECK(axes.set(std::array{0, 1}, {0, 0}, Matrix<2>{{2, 1}, {1, 2}}).status() == Status::coupled_axes);
  CHECK(estimate_error(axes, plain.state(), plain.covariance()) < 1e-14);

  auto bank = make_bank<AxesEstimate<4, 2>>(process, sensor);
  const Track track = bank.add(start);
  CHECK((bank.transform(Matrix<4>::Ones()).status() == Status::coupled_axes && bank.transform(-Matrix<4>::Identity())));
  CHECK(estimate_error(bank.estimate(track), -start.state(), start.covariance()) < 1e-15);
}
