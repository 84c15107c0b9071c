#include "support/nonlinear.hpp"

using namespace std::chrono_literals;

namespace {

template <class Scalar>
auto walk() {
  return KalmanFilter{RandomConstant{SpectralDensity{Scalar{1}}}, DirectMeasurement<1, 1, Scalar>{Variance{1}},
                      Estimate{Scalar{0}, 1}};
}

struct Pushed : ConstantVelocity<1> {
  using ConstantVelocity::ConstantVelocity;
  Vector<2> control(double dt) const { return {dt * dt / 2, dt}; }
};

}  // namespace

TEST_CASE("A late reading gives the result of its sorted order") {
  auto timeline = make_timeline<64>(walk<double>(), 0us);
  CHECK((timeline.correct_at(2s, 0) && timeline.correct_at(1s, 3)));
  CHECK((estimate_error(timeline, 0.75, 0.625) < 1e-15 && timeline.time() == 2s));
  CHECK(estimate_error(*timeline.filter_at(1.5s), 2, 2.0 / 3 + 0.5) < 1e-15);
  CHECK(estimate_error(*timeline.filter_at(5s), 0.75, 3.625) < 1e-15);
}

TEST_CASE("Shuffled controls and readings of several sensors equal a loop over the sorted ones") {
  using Speed = DirectMeasurement<2, std::array{1}>;
  using Both = LinearMeasurement<2, 2>;
  struct Message {
    std::chrono::milliseconds stamp, arrival;
    int kind;
    Vector<2> values;
  };
  const Both both{Matrix<2>::Identity(), Matrix<2>{{1, 0.3}, {0.3, 2}}};
  const Gate gate = Gate::probability(0.9);
  for (unsigned seed = 0; seed < 20; ++seed) {
    Random random{seed};
    std::vector<Message> messages;
    for (int k = 0; k < 80; ++k) {
      // Stamps repeat, and a few values are bad.
      const auto stamp = 100ms * (k / 2 + static_cast<int>(random.uniform(0, 2)));
      messages.push_back({stamp,
                          stamp + 1ms * static_cast<int>(random.uniform(0, 600)),
                          static_cast<int>(random.uniform(0, 4)),
                          {random.chance(0.05) ? support::nan : 2 * random.normal(), random.normal()}});
    }
    std::ranges::stable_sort(messages, {}, &Message::arrival);
    KalmanFilter filter{Pushed{StdDev{1}}, DirectMeasurement<2, 1>{StdDev{1}}, Estimate{Vector<2>::Zero(), StdDev{1}}};
    auto timeline = make_timeline<24, Speed, Both>(filter, 0s, 0.5);
    for (const auto& [stamp, arrival, kind, z] : messages) {
      const Status status = kind == 0   ? timeline.control_at(stamp, z(0)).status()
                            : kind == 1 ? timeline.correct_at(stamp, z(0), gate).status()
                            : kind == 2 ? timeline.correct_at(stamp, Speed{StdDev{1 + z(1) * z(1)}}, z(0)).status()
                                        : timeline.correct_at(stamp, both, z, Mask<2>{true, z(1) > 0}).status();
      REQUIRE((status == Status::ok || status == Status::rejected) == z.allFinite());
    }

    std::ranges::stable_sort(messages, {}, &Message::stamp);
    double u = 0.5;
    auto time = 0ms;
    for (const auto& [stamp, arrival, kind, z] : messages) {
      if (!z.allFinite()) continue;
      filter.predict(std::chrono::duration<double>{stamp - std::exchange(time, stamp)}.count(), u);
      if (kind == 0) u = z(0);
      if (kind == 1) filter.correct(z(0), gate);
      if (kind == 2) filter.correct(Speed{StdDev{1 + z(1) * z(1)}}, z(0));
      if (kind == 3) filter.correct(both, z, Mask<2>{true, z(1) > 0});
    }
    CAPTURE(seed);
    CHECK(estimate_error(timeline, filter.state(), filter.covariance()) < 1e-13);
    CHECK(timeline.health().rejected_in_a_row() == filter.health().rejected_in_a_row());
  }
}

TEST_CASE("A rejected reading is judged again on replay") {
  auto timeline = make_timeline<4>(walk<double>(), 0s);
  CHECK(timeline.correct_at(2s, 7, Gate::nis(10)).status() == Status::rejected);
  CHECK((timeline.correct_at(1s, 3) && timeline.health().rejected_in_a_row() == 0));
  CHECK(estimate_error(timeline, 2 + 5 * 0.625, 0.625) < 1e-15);
}

TEST_CASE("What is too old or bad is refused, and pushes nothing out of the history") {
  auto timeline = make_timeline<2>(walk<double>(), 0s);
  CHECK(timeline.correct_at(-1ns, 1).status() == Status::too_late);
  for (const auto time : {1s, 2s, 3s}) timeline.correct_at(time, 1);
  const auto before = timeline;
  CHECK(timeline.correct_at(999ms, 1).status() == Status::too_late);
  for (const auto time : {1s, 2s, 9s})
    CHECK(timeline.correct_at(time, infinity).status() == Status::non_finite_reading);
  CHECK(timeline.correct_at(std::chrono::hours::max(), 1).status() == Status::invalid_time);
  CHECK(timeline.correct_at(1s * support::nan, 1).status() == Status::invalid_time);
  CHECK((bits(timeline) == bits(before) && timeline.time() == 3s && timeline.oldest() == 1s));
  CHECK(timeline.health().first_failure() == Status::too_late);
  CHECK((timeline.correct_at(1s, 1) && timeline.oldest() == 1s && timeline.correct_at(1500ms, 1) &&
         timeline.oldest() == 1500ms));
}

TEST_CASE("Unix nanoseconds are exact with a float filter") {
  const std::chrono::sys_time<std::chrono::nanoseconds> start{1'800'000'000'123'456'789ns};
  auto timeline = make_timeline<4>(walk<float>(), start);
  CHECK((timeline.correct_at(start + 2s, 0) && timeline.correct_at(start + 1s, 3) &&
         timeline.correct_at(start + 2s + 1ns, 0, Mask<1>{false})));
  CHECK((estimate_error(timeline, 0.75, 0.625) < 1e-6 && timeline.time() == start.time_since_epoch() + 2s + 1ns));
}

TEST_CASE("Stamps in any unit are exact where they can be") {
  using std::chrono::duration;
  const auto nanoseconds = [](TimeStamp<> time) { return time.since_epoch().count(); };
  CHECK(nanoseconds(duration<std::int64_t, std::ratio<1, 32768>>{(1'800'000'000LL << 15) + 64}) ==
        1'800'000'000'001'953'125);
  CHECK(nanoseconds(duration<std::uint8_t>{200}) == 200'000'000'000);
  CHECK(nanoseconds(duration<float>{3600.5F}) == 3'600'500'000'000);
  CHECK(nanoseconds(duration<double>{-1700000000.25}) == -1'700'000'000'250'000'000);
}

TEST_CASE("A control input that spoils the predict does not stop the timeline, and reset clears its record") {
  struct Root {
    Vector<1> propagate(const Vector<1>& x, double dt, const Vector<1>& u) const { return x + dt * u.cwiseSqrt(); }
    Matrix<1> noise(double dt) const { return Matrix<1>{dt}; }
  };
  const UnscentedKalmanFilter filter{Root{}, DirectMeasurement<1, 1>{Variance{1}}, Estimate{0.0, 1.0}};
  auto timeline = make_timeline<8>(filter, 0s, 1);
  CHECK((timeline.control_at(1s, -1) && timeline.control_at(2s, 4) && timeline.control_at(3s, 0)));
  CHECK((estimate_error(timeline, 5, 4) < 1e-14 && timeline.health().status() == Status::non_finite_process));
  CHECK((!timeline.reset(filter, 9s, support::nan) && timeline.time() == 3s));
  CHECK((timeline.reset(filter, 9s, 1) && timeline.health() && timeline.oldest() == 9s && timeline.state()(0) == 0));
}

TEST_CASE("A reading that needs a determined state waits for a late one that determines it") {
  const auto filter = walk<double>();
  using Nonlinear = OpaqueSensor<DirectMeasurement<1, 1>>;
  auto timeline =
      make_timeline<4, Nonlinear>(ExtendedKalmanFilter{filter.process(), filter.sensor(), DiffuseEstimate<1>{}}, 0s);
  CHECK(timeline.correct_at(2s, Nonlinear{filter.sensor()}, 5).status() == Status::undetermined);
  CHECK((timeline.correct_at(1s, 2) && timeline.health() && estimate_error(timeline, 4, 2.0 / 3) < 1e-15));
}

TEST_CASE("A stamp from far ahead is refused if there is a largest step, and otherwise takes over") {
  auto guarded = make_timeline<4>(walk<double>(), 0s);
  auto unguarded = guarded;
  CHECK(guarded.set_largest_step(-1s).status() == Status::negative_dt);
  CHECK(guarded.set_largest_step(10s));
  CHECK(guarded.correct_at(1'000'000s, 5).status() == Status::too_early);
  CHECK(unguarded.correct_at(1'000'000s, 5));
  for (int k = 1; k <= 100; ++k) {
    CHECK(guarded.correct_at(k * 10s, 0));
    CHECK(unguarded.correct_at(k * 10s, 0));
  }
  CHECK((guarded.time() == 1000s && guarded.state()(0) == 0));
  CHECK((unguarded.time() == 1'000'000s && error(unguarded.state(), 5) < 1e-5));
  CHECK(unguarded.filter_at(1000s)->state()(0) == 0);
}

TEST_CASE("Edits and robust readings that arrive backward equal a loop over the sorted ones") {
  KalmanFilter filter{ConstantVelocity<1>{SpectralDensity{1.0}}, LinearMeasurement{Matrix<2>::Identity(), Variance{1}},
                      Estimate{Vector<2>::Zero(), StdDev{3}}};
  auto timeline = make_timeline<8, Edits>(filter, 0s);
  const std::array speed{1};
  const Matrix<2> W{{1, 2}, {0, -1}};
  CHECK((timeline.correct_at(6s, {9, 90}, Gate::each(0.99)) && timeline.transform_at(5s, W, Vector<2>{1, 2})));
  CHECK((timeline.inflate_at(4s, 2) && timeline.set_at(3s, speed, 1.5, StdDev{0.5})));
  CHECK((timeline.correct_at(2s, {20, 1}, Huber{1.5F}, Consider{speed}) && timeline.limit_at(1s, speed, StdDev{2})));

  CHECK((filter.predict(1) && filter.limit(speed, StdDev{2})));
  CHECK((filter.predict(1) && filter.correct({20, 1}, Huber{1.5}, Consider{speed})));
  CHECK((filter.predict(1) && filter.set(speed, 1.5, StdDev{0.5}) && filter.predict(1) && filter.inflate(2)));
  CHECK((filter.predict(1) && filter.transform(W, Vector<2>{1, 2}) && filter.predict(1)));
  CHECK(filter.correct({9, 0}, Mask{true, false}));
  CHECK(estimate_error(timeline, filter.state(), filter.covariance()) < 1e-15);
  CHECK(error(timeline.predict_measurement().mean(), filter.state()) < 1e-15);

  const auto before = bits(timeline);
  CHECK(timeline.inflate_at(2s, 0.5).status() == Status::invalid_factor);
  CHECK(timeline.correct_at(9s, {0, 0}, Consider{std::array{2}}).status() == Status::invalid_index);
  CHECK((bits(timeline) == before && timeline.time() == 6s &&
         timeline.health().first_failure() == Status::invalid_factor));
}
