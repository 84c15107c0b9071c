#pragma once

/// Whether a policy, an estimate and a method go together.

#include <kalman/policies/adapter.hpp>
#include <kalman/policies/axes.hpp>
#include <kalman/policies/signature_checks.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class Process, class Belief, class Method>
consteval bool check_process_for() {
  using X = ProcessArgument<Process, Belief>;
  if constexpr (!check_process<Process, Belief::size, X, typename Belief::State>()) {
    return false;
  } else if constexpr (OnAxes<typename Belief::Form>) {
    return check_process_axes<Process, Belief::size, Belief::Form::axes>();
  } else if constexpr (NonlinearProcess<Process>) {
    KALMAN_REQUIRE(
        Belief::Space::quaternions == quaternions_of<Process>() || (NamedState<X> && !named::quaternions<Process>),
        "the estimate and the process disagree on where the quaternions are: write Estimate{x, P, "
        "StateSpace<Process>{}}")
    KALMAN_REQUIRE((angles_of<Process>() & 15 * Belief::Space::quaternions) == 0,
                   "an index in the process's angles lies in a quaternion; list a named state's angles in the state")
    return Method::template check_nonlinear<Process, Role::process, Belief::size, X>();
  } else {
    return true;
  }
}

template <class Sensor, class Belief, class Method>
consteval bool check_sensor_for() {
  using X = SensorArgument<Sensor, Belief>;
  if constexpr (!check_sensor<Sensor, Belief::size, X>()) {
    return false;
  } else if constexpr (OnAxes<typename Belief::Form>) {
    return check_sensor_axes<Sensor, Belief::size, Belief::Form::axes>();
  } else if constexpr (NonlinearSensor<Sensor>) {
    return Method::template check_nonlinear<Sensor, Role::sensor, Belief::size, X>();
  } else {
    return true;
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
