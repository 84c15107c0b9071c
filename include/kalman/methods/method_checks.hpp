#pragma once

/// Whether a policy, an estimate and a method go together.

#include <kalman/policies/adapter.hpp>
#include <kalman/policies/axes.hpp>
#include <kalman/policies/signature_checks.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class Sensor, class Belief>
inline constexpr int size_of_reading = reading_size<Sensor, typename Belief::StateVector>;

template <class Process, class Belief, class Method>
consteval bool check_process_for() {
  if constexpr (!check_process<Process, Belief::size, typename Belief::StateVector>()) {
    return false;
  } else if constexpr (OnAxes<typename Belief::Form>) {
    return check_process_axes<Process, Belief::size, Belief::Form::axes>();
  } else if constexpr (NonlinearProcess<Process>) {
    KALMAN_REQUIRE(Belief::Space::quaternions == quaternions_of<Process>(),
                   "the estimate and the process disagree on where the quaternions are: write Estimate{x, P, "
                   "StateSpace<Process>{}}")
    return Method::template check_nonlinear<Process, Role::process, Belief::size, typename Belief::StateVector>();
  } else {
    return true;
  }
}

template <class Sensor, class Belief, class Method>
consteval bool check_sensor_for() {
  if constexpr (!check_sensor<Sensor, Belief::size, typename Belief::StateVector>()) {
    return false;
  } else if constexpr (OnAxes<typename Belief::Form>) {
    return check_sensor_axes<Sensor, Belief::size, Belief::Form::axes>();
  } else if constexpr (NonlinearSensor<Sensor>) {
    return Method::template check_nonlinear<Sensor, Role::sensor, Belief::size, typename Belief::StateVector>();
  } else {
    return true;
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
