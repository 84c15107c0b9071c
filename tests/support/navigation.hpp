#pragma once

/// Named states, and their models.

#include <Eigen/Geometry>

#include "support/testing.hpp"

namespace support {

template <class T>
struct Navigation {
  Vector<3, T> position, velocity;
  Eigen::Quaternion<T> attitude;
  Vector<3, T> force_bias, rate_bias;
};
using Nav = Navigation<double>;

struct Strapdown {
  template <class T>
  Navigation<T> propagate(const Navigation<T>& x, double dt, const Vector<6, T>& u) const {
    Navigation<T> next = x;
    next.position += x.velocity * dt;
    next.velocity += x.attitude * (u.template head<3>() - x.force_bias) * dt;
    next.attitude = x.attitude * rotation((u.template tail<3>() - x.rate_bias) * dt);
    return next;
  }
  static auto noise() { return SpectralDensity{0.0, 0.0, 0.0, 1e-3, 1e-4}; }
  static auto control_noise() { return SpectralDensity{0.1, 0.2, 0.3, 0.01, 0.02, 0.03}; }
};

template <class T>
struct Car {
  Vector<2, T> place;
  T heading;
  static constexpr std::array angles{&Car::heading};
};

/// u is the speed and the turn rate.
struct Odometry {
  template <class T>
  Car<T> propagate(const Car<T>& x, double dt, const Vector<2, T>& u) const {
    using std::cos, std::sin;
    return {x.place + Vector<2, T>{cos(x.heading), sin(x.heading)} * u(0) * dt, x.heading + u(1) * dt};
  }
  static auto control_noise() { return SpectralDensity{0.04, 0.01}; }
};

template <class T>
struct Pose {
  Vector<3, T> position;
  Eigen::Quaternion<T> attitude;
};

struct Still {
  template <class T>
  Pose<T> propagate(const Pose<T>& x, double /*dt*/) const {
    return x;
  }
  static auto noise() { return SpectralDensity{0.0}; }
};

inline Eigen::Quaterniond yawed(double yaw) { return Eigen::Quaterniond{Eigen::AngleAxisd{yaw, Vector<3>::UnitZ()}}; }

}  // namespace support
