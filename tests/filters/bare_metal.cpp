// Built with -fno-exceptions -fno-rtti, and again with -ffast-math. Another test reads the symbols that its object
// file needs, to prove that nothing here can reach the heap. The exit code is the line of the first failed check.
#include <bit>
#include <cstdint>
#include <kalman/kalman.hpp>

using namespace kalman;

#define EXPECT(condition) \
  if (!(condition)) return __LINE__

namespace {

/// Made at run time, since under -ffast-math the compiler may replace a NaN that it can see.
float from_bits(std::uint32_t bits) {
  const volatile std::uint32_t hidden = bits;
  return std::bit_cast<float>(std::uint32_t{hidden});
}

template <class T>
struct Wide {
  Vector<6, T> place, rate;
};

/// It is large enough to be searched for zeros, among which a NaN must count.
struct Pushed {
  float drag;

  template <class T>
  Wide<T> propagate(const Wide<T>& x, float dt, const Vector<6, T>& u) const {
    return {x.place + x.rate * dt, x.rate * drag + u * dt};
  }
  static auto control_noise() { return SpectralDensity{1}; }
};

int check_named(float bad) {
  const Vector<6, float> ones = Vector<6, float>::Ones();
  Estimate estimate{Wide<float>{ones, ones}, StdDev{1, 2}};
  EXPECT(predict(estimate, Pushed{1}, 0.5F, ones) && estimate.covariance(&Wide<float>::rate)(0, 0) > 4.4F);
  EXPECT(correct(estimate, make_sensor([](const auto& x) { return x.place; }, StdDev{1}), ones));
  EXPECT(predict(estimate, Pushed{bad}, 0.5F, ones).status() == Status::non_finite_process);
  Matrix<12, 12, float> Q = Matrix<12, 12, float>::Identity();
  Q(7, 3) = Q(3, 7) = bad;
  EXPECT(predict(estimate, LinearProcess{Matrix<12, 12, float>::Identity(), Q}).status() == Status::non_finite_process);
  return 0;
}

int check(auto filter, float bad, auto... dt) {
  const Vector<3, float> z{1, 2, 3};
  EXPECT(filter.predict(dt...) && filter.correct(z) && filter.predict_measurement().nis(z) < 10);
  const auto before = filter.estimate();
  EXPECT(filter.correct({1, bad, 3}).status() == Status::non_finite_reading);
  EXPECT(filter.correct(z, Gate::probability(bad)).status() == Status::invalid_gate);
  EXPECT(filter.correct(DirectMeasurement<6, 1, float>{Variance{bad}}, 1).status() == Status::non_finite_sensor);
  EXPECT(!filter.correct(LinearMeasurement{Matrix<1, 6, float>::Constant(bad), 1}, 1));
  EXPECT(filter.reset({before.state(), Variance{bad}}).status() == Status::non_finite_estimate);
  if constexpr (sizeof...(dt) == 1) EXPECT(filter.predict(bad).status() == Status::non_finite_dt);
  auto estimate = before;
  EXPECT(predict(estimate, LinearProcess{Matrix<6, 6, float>::Constant(bad), Variance{1}}).status() ==
         Status::non_finite_process);
  EXPECT(filter.state() == before.state() && filter.covariance() == before.covariance());
  EXPECT(filter.correct({1, bad, 3}, Mask{true, false, true}, Gate::probability(0.99)).log_likelihood() < 0);
  return 0;
}

int check_running(auto filter, float bad) {
  const Vector<3, float> z{1, 2, 90};
  const std::array part{4};
  const std::array sensors{filter.sensor(), filter.sensor()};
  EXPECT(filter.set(part, 1, StdDev{2}) && filter.limit(part, StdDev{1}) && filter.inflate(2));
  EXPECT(!filter.correct(z, Gate::each(0.99), Huber{1}, Consider{part}).used()[2] && filter.state()(4) == 1);
  EXPECT(filter.correct_all(sensors, std::array{z, z}, Huber{1}).accepted() == 2);
  EXPECT(filter.set(part, bad, StdDev{1}).status() == Status::non_finite_edit);
  EXPECT(filter.limit(part, StdDev{-bad}).status() == Status::non_finite_edit);
  EXPECT(filter.transform(Matrix<6, 6, float>::Constant(bad)).status() == Status::non_finite_edit);
  EXPECT(filter.inflate(bad).status() == Status::invalid_factor);
  EXPECT(filter.correct_all(sensors, std::array{z, Vector<3, float>{1, bad, 3}}, Huber{1}).status() ==
         Status::non_finite_reading);
  return 0;
}

}  // namespace

int main() {
  const DirectMeasurement<6, 3, float> position{StdDev{1}};
  const auto start = first_estimate(position, {1, 2, 3}, StdDev{1});
  const KalmanFilter sparse{ConstantVelocity<3, float>{SpectralDensity{1}}, position, start};
  const KalmanFilter dense{LinearProcess{sparse.process().transition(1), sparse.process().noise(1)},
                           LinearMeasurement{position.observation(), position.noise()}, start};
  const RadarMeasurement<ConstantVelocity<3, float>> radar{StdDev{1}};
  const auto far = first_estimate(position, {10, 20, 30}, StdDev{1});
  ExtendedKalmanFilter extended{sparse.process(), radar, far};
  UnscentedKalmanFilter unscented{sparse.process(), radar, far};
  EXPECT(extended.correct({37, 1, 0}, Iterated{}) && unscented.correct({37, 1, 0}));
  Estimate turning{Vector<5, float>::Ones(), StdDev{1}};
  const ConstantTurnRate turn{StdDev{1.0F}, StdDev{1.0F}};
  EXPECT(predict(turning, turn, 0.1F) && predict(turning, turn, 0.1F, SigmaPoints{}));
  EXPECT(fuse(start, far) && intersect(start, far));

  for (const std::uint32_t bits : {0x7fc00000U, 0x7f800000U}) {
    if (const int line = check(sparse, from_bits(bits), 0.1F)) return line;
    if (const int line = check(dense, from_bits(bits))) return line;
    if (const int line = check_running(sparse, from_bits(bits))) return line;
    if (const int line = check_named(from_bits(bits))) return line;
  }
}
