#pragma once

// The world's axes point north, east and down, and the body's forward, right and down.

#include <Eigen/Geometry>
#include <kalman/kalman.hpp>
#include <memory>

using namespace kalman;  // NOLINT(google-build-using-namespace)

template <class T>
struct Navigation {
  Vector<3, T> position, velocity;
  Eigen::Quaternion<T> attitude;
  Vector<3, T> force_bias, rate_bias;
  Vector<3, T> travel;  // how far the body moves along its own axes while its wheels count one metre
};

constexpr float gravity = 9.8F;

// The spectral densities of the IMU's noise, and of the drift of what should be constant.
constexpr float force_noise = 5e-3F, rate_noise = 1e-6F;
constexpr float force_drift = 2e-7F, rate_drift = 1e-9F, travel_drift = 1e-7F;

struct Strapdown {
  /// u is the IMU's reading: the specific force, and then the turn rate.
  template <class T>
  Navigation<T> propagate(Navigation<T> x, float dt, const Vector<6, T>& u) const {
    const Vector<3, T> gain =
        (x.attitude * (u.template head<3>() - x.force_bias) + Vector<3, T>::UnitZ() * gravity) * dt;
    x.position += (x.velocity + gain / 2) * dt;
    x.velocity += gain;
    x.attitude *= rotation((u.template tail<3>() - x.rate_bias) * dt);
    return x;
  }
  static auto noise() { return SpectralDensity{0, 0, 0, force_drift, rate_drift, travel_drift}; }
  static auto control_noise() {
    return SpectralDensity{force_noise, force_noise, force_noise, rate_noise, rate_noise, rate_noise};
  }
};

/// A satellite fix is a position and a velocity over the ground. A car adds that it does not slide sideways.
inline auto make_receiver(float position, float velocity, float sliding) {
  const auto h = []<class T>(const Navigation<T>& x) {
    const T sideways = (x.attitude.conjugate() * x.velocity).y();
    return Vector<6, T>{x.position.x(), x.position.y(), x.position.z(), x.velocity.x(), x.velocity.y(), sideways};
  };
  return make_sensor(h, StdDev{position, position, position, velocity, velocity, sliding});
}

/// The body's velocity less what the wheels say of it. The reading is 0.
inline auto make_wheels(float speed) {
  const auto h = [speed](const auto& x) { return (x.attitude.conjugate() * x.velocity - x.travel * speed).eval(); };
  return make_sensor(h, StdDev{0.1, 1.0, 1.0});
}

using Nav = Navigation<float>;
using Axes = Vector<3, float>;
using Imu = Vector<6, float>;
using Fix = Vector<6, float>;
using Filter = FilterFor<Strapdown, decltype(make_receiver(1, 1, 1)), Nav>;
using Seconds = std::chrono::duration<double>;

/// It keeps enough events for a fix that is a quarter of a second late.
inline auto start_timeline(const Filter& filter, double time, const Imu& imu) {
  using Timeline = decltype(make_timeline<64, decltype(make_wheels(0))>(filter, Seconds{}, imu));
  return std::make_unique<Timeline>(filter, Seconds{time}, imu);
}
