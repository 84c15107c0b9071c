#pragma once

/// The 15 states of an inertial filter, for the races that use them.

#include <Eigen/Geometry>
#include <kalman/kalman.hpp>

namespace race {

template <class T>
struct Navigation {
  kalman::Vector<3, T> position, velocity;
  Eigen::Quaternion<T> attitude;
  kalman::Vector<3, T> force_bias, rate_bias;
};

inline Navigation<double> at_rest() {
  const Eigen::Vector3d zero = Eigen::Vector3d::Zero();
  return {zero, zero, Eigen::Quaterniond::Identity(), zero, zero};
}

/// The race compares vectors.
template <class Filter>
struct Placed : Filter {
  [[nodiscard]] Eigen::Vector3d state() const { return Filter::state().position; }
};

}  // namespace race
