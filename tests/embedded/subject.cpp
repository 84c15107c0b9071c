// A filter in float, chosen by a macro: 4×2, or INERTIAL with 15 named states. EMPTY shows the size and the cost of the
// harness alone.
#include "subject.hpp"

#if defined(INERTIAL)
#include <Eigen/Geometry>
#endif
#include <kalman/kalman.hpp>

#include "../benchmarks/textbook.hpp"

namespace {

using namespace kalman;
using Motion = ConstantVelocity<2, float>;
using Position = DirectMeasurement<4, 2, float>;

template <class State = Estimate<4, float>>
auto linear() {
  return KalmanFilter{Motion{SpectralDensity{1.0F}}, Position{StdDev{0.5F}},
                      State{Vector<4, float>{12, 19, 0, 0}, Variance{10.0F}}};
}

#if defined(TEXTBOOK)
auto make() {
  const Motion motion{SpectralDensity{1.0F}};
  return Textbook<4, 2, float>{
      motion.transition(0.125F),           motion.noise(0.125F), Matrix<2, 4, float>::Identity(),
      Matrix<2, 2, float>::Identity() / 4, {12, 19, 0, 0},       Matrix<4, 4, float>::Identity() * 10};
}
bool advance(auto& filter, int /*k*/, float /*dt*/, const Vector<2, float>& z) {
  filter.predict();
  filter.correct(z);
  return true;
}
#elif defined(INERTIAL)
template <class T>
struct Navigation {
  Vector<3, T> position, velocity;
  Eigen::Quaternion<T> attitude;
  Vector<3, T> force_bias, rate_bias;
};

struct Strapdown {
  template <class T>
  Navigation<T> propagate(Navigation<T> x, float dt, const Vector<6, T>& u) const {
    x.position += x.velocity * dt;
    x.velocity += x.attitude * (u.template head<3>() - x.force_bias) * dt;
    x.attitude *= rotation((u.template tail<3>() - x.rate_bias) * dt);
    return x;
  }
  static auto noise() { return SpectralDensity{0.0F, 0.0F, 0.0F, 1e-4F, 1e-6F}; }
  static auto control_noise() { return SpectralDensity{1.0F, 1.0F, 1.0F, 1e-4F, 1e-4F, 1e-4F}; }
};

auto make() {
  const Vector<3, float> zero = Vector<3, float>::Zero();
  const auto pose = []<class T>(const Navigation<T>& x) {
    return Vector<7, T>{x.position.x(), x.position.y(), x.position.z(), x.attitude.x(),
                        x.attitude.y(), x.attitude.z(), x.attitude.w()};
  };
  return ExtendedKalmanFilter{
      Strapdown{}, make_sensor(pose, StdDev{0.5F}, Quaternions<3>{}),
      Estimate{Navigation<float>{{12, 19, 0}, zero, {1, 0, 0, 0}, zero, zero}, StdDev{3.0F, 1.0F, 0.1F, 0.1F, 0.01F}}};
}
bool advance(auto& filter, int /*k*/, float dt, const Vector<2, float>& z) {
  return filter.predict(dt, Vector<6, float>{0, 0, 0.1F, 0.01F, 0, 0}) && filter.correct({z(0), z(1), 0, 0, 0, 0, 1});
}
#elif defined(TIMELINE)
auto make() { return make_timeline<8>(linear(), std::chrono::milliseconds{0}); }
bool advance(auto& timeline, int k, float dt, const Vector<2, float>& z) {
  // Each pair of readings comes in the wrong order.
  return bool{timeline.correct_at(std::chrono::milliseconds{125 * (1 + (k ^ 1))}, z, Gate::probability(1 - dt / 1024))};
}
#else
#if defined(EXTENDED)
auto make() {
  return ExtendedKalmanFilter{Motion{SpectralDensity{1.0F}}, RangeBearingMeasurement<Motion>{StdDev{0.5F, 0.1F}},
                              linear().estimate()};
}
#elif defined(UD)
auto make() { return linear<UdEstimate<4, float>>(); }
#else
auto make() { return linear(); }
#endif
[[maybe_unused]] bool advance(auto& filter, int /*k*/, float dt, Vector<2, float> z) {
#if defined(EXTENDED)
  z(1) /= 32;
#endif
  return filter.predict(dt) && filter.correct(z);
}
#endif

[[maybe_unused]] constinit std::optional<decltype(make())> subject;

}  // namespace

#if defined(EMPTY)
void start() {}
bool step(int /*k*/, float /*dt*/, float /*x*/, float /*y*/) { return true; }
void report(float* /*numbers*/) {}
#else
// NOLINTBEGIN(*-optional-access)
void start() { subject.emplace(make()); }
bool step(int k, float dt, float x, float y) { return advance(*subject, k, dt, {x, y}); }
void report(float* numbers) {
  for (int i = 0; i < 4; ++i) {
#if defined(INERTIAL)
    numbers[i] = i < 2 ? subject->state().position(i) : subject->state().velocity(i - 2);
#else
    numbers[i] = subject->state()(i);
#endif
    numbers[4 + i] = subject->covariance()(i, i);
  }
}
// NOLINTEND(*-optional-access)
#endif
