// Policies as users write them.
#include "support/testing.hpp"

namespace {

struct Cart {
  static constexpr Pattern<2> transition_pattern{"1 x", "0 1"};
  static constexpr auto noise_pattern = Pattern<2>::diagonal();
  double drag = 0;
  double coupling = 0;

  Matrix<2> transition(double dt) const { return Matrix<2>{{1, dt}, {0, 1 - drag}}; }
  Matrix<2, 1> control(double dt) const { return {dt * dt / 2, dt}; }
  Matrix<2> noise(double dt) const { return Matrix<2>{{dt, coupling}, {coupling, 2 * dt}}; }
};

struct CartInOneCall {
  int* calls;

  LinearProcess<2, 1> discretize(double dt) const {
    ++*calls;
    return {Cart{}.transition(dt), Cart{}.control(dt), Cart{}.noise(dt)};
  }
};

/// A pattern for H with a full R: decorrelation fills in the zeros.
struct Beacon {
  static constexpr Pattern<2> observation_pattern{"1 0", "0 1"};
  double gain = 1;

  Matrix<2> observation() const { return Matrix<2>::Identity() * gain; }
  Matrix<2> noise() const { return Matrix<2>{{2, 1}, {1, 3}}; }
};

/// Plain numbers serve for 1×1 matrices. It is both a process and a sensor.
struct Heading {
  static constexpr std::array angles{0};

  double transition() const { return 1; }
  double observation() const { return 1; }
  double noise() const { return 0.01; }
};

static_assert(LinearProcessPolicy<Cart> && TimedProcess<Cart> && HasControl<Cart> && !HasDiscretize<Cart>);
static_assert(LinearProcessPolicy<CartInOneCall> && TimedProcess<CartInOneCall> && HasControl<CartInOneCall>);
static_assert(LinearMeasurementPolicy<Beacon> && !LinearProcessPolicy<Beacon> && !HasAngles<Beacon>);
static_assert(HasAngles<Heading> && !TimedProcess<Heading> && !HasControl<Heading> && !HasValidate<Heading>);
static_assert(Cart::transition_pattern(0, 1) == Entry::any && Cart::transition_pattern(1, 0) == Entry::zero);

}  // namespace

TEST_CASE("Patterns and discretize change no result") {
  int calls = 0;
  const Estimate start{Vector<2>{1, 2}, Matrix<2>{{2, 1}, {1, 1}}};
  KalmanFilter patterned{Cart{}, Beacon{}, start};
  KalmanFilter one_call{CartInOneCall{&calls}, Beacon{}, start};
  PlainFilter plain = plain_copy(start);
  plain.predict(Exact{{1, 2}, {0, 1}}, Exact{{2, 0}, {0, 4}}, exact(Vector<2>{2, 2}), exact(3));
  plain.correct(Exact::Identity(2, 2), Exact{{2, 1}, {1, 3}}, exact(Vector<2>{4, 5}));

  CHECK((patterned.predict(2, 3) && patterned.correct({4, 5})));
  CHECK((one_call.predict(2, Vector<1>{3.0}) && one_call.correct({4, 5})));
  CHECK(estimate_error(patterned, plain.x, plain.P) < 1e-14);
  CHECK(estimate_error(one_call, plain.x, plain.P) < 1e-14);
  CHECK(calls == 1);
}

TEST_CASE("A pattern that disagrees with the values is refused") {
  Estimate estimate{Vector<2>{1, 2}, Variance{1}};
  CHECK(predict(estimate, Cart{.drag = 1e-9}, 1, 0).status() == Status::pattern_mismatch);
  CHECK(predict(estimate, Cart{.drag = support::nan}, 1, 0).status() == Status::non_finite_process);
  CHECK(predict(estimate, Cart{.coupling = 0.1}, 1, 0).status() == Status::pattern_mismatch);
  CHECK(correct(estimate, Beacon{.gain = 2}, {0, 0}).status() == Status::pattern_mismatch);
  CHECK(predict_measurement(estimate, Beacon{.gain = 2}).status() == Status::pattern_mismatch);
  CHECK(bits(estimate) == bits(Estimate{Vector<2>{1, 2}, Variance{1}}));
}

TEST_CASE("Angles wrap in the innovation and in the state") {
  KalmanFilter filter{Heading{}, Heading{}, Estimate{3.1, 0.01}};
  auto bare = filter.estimate();
  CHECK(error(filter.predict_measurement().nis(-3.0), 1.678) < 1e-4);
  CHECK(error(filter.correct(-3.0).nis(), 1.678) < 1e-4);
  CHECK(error(filter.state(), -3.0916) < 1e-5);
  correct(bare, Heading{}, -3.0);
  CHECK(bits(bare) == bits(filter));

  Estimate told{3.1, 0.01, StateSpace<Heading>{}};
  correct(told, DirectMeasurement<1, 1>{Variance{0.01}}, -3.0);
  CHECK(bits(told) == bits(filter));
}
