#pragma once

/// The seam between policies and estimates: a method turns any policy into a value, a Jacobian and a noise.

#include <kalman/filters/extended.hpp>
#include <kalman/filters/step_arguments.hpp>
#include <kalman/filters/unscented.hpp>

namespace kalman::detail {

/// The linear filter's method, which refuses nonlinear policies.
struct LinearOnly {
  static constexpr Status status() { return Status::ok; }
};

/// The method of the free functions.
template <class State, class... Arguments>
KALMAN_INLINE auto method_from(const Arguments&... arguments) {
  if constexpr (Given<SigmaPoints, Arguments...>) {
    return Unscented<State::size, typename State::Scalar>{find_option<SigmaPoints>(arguments...)};
  } else {
    return Tangent{};
  }
}

template <class Sensor, class State>
inline constexpr int size_of_reading = reading_size<Sensor, typename State::StateVector>;

/// Whether a method can make a nonlinear policy linear.
template <class Policy, Role As, class State, class Method>
consteval bool check_method() {
  KALMAN_REQUIRE((!std::same_as<Method, LinearOnly>),
                 "KalmanFilter takes only linear policies; use ExtendedKalmanFilter or UnscentedKalmanFilter")
  if constexpr (std::same_as<Method, Tangent> && !named::jacobian<Policy>) {
    KALMAN_REQUIRE(
        (is_differentiable<Policy, As, State::size, typename State::StateVector>()),
        "automatic differentiation needs propagate and measure to be templates on the scalar of x and of their "
        "result; make them so, add a jacobian, or use UnscentedKalmanFilter")
    return true;
  }
  return true;
}

template <class Process, class State, class Method>
consteval bool check_motion() {
  if constexpr (!check_process<Process, State::size, typename State::StateVector>()) {
    return false;
  } else if constexpr (OnAxes<typename State::Form>) {
    return check_process_axes<Process, State::size, State::Form::axes>();
  } else if constexpr (named::propagate<Process>) {
    KALMAN_REQUIRE(State::Space::quaternions == quaternions_of<Process>(),
                   "the estimate and the process disagree on where the quaternions are: write Estimate{x, P, "
                   "StateSpace<Process>{}}")
    return check_method<Process, Role::process, State, Method>();
  } else {
    return true;
  }
}

template <class Sensor, class State, class Method>
consteval bool check_sensing() {
  if constexpr (!check_sensor<Sensor, State::size, typename State::StateVector>()) {
    return false;
  } else if constexpr (OnAxes<typename State::Form>) {
    return check_sensor_axes<Sensor, State::size, State::Form::axes>();
  } else if constexpr (named::measure<Sensor>) {
    return check_method<Sensor, Role::sensor, State, Method>();
  } else {
    return true;
  }
}

/// Calls `use(x⁻, A, Q)`. A linear policy is exact as it is, whatever the method.
template <class Process, class State, class Given>
KALMAN_INLINE auto project(const auto& method, const Process& process, const State& estimate, const Given& inputs,
                           Verdict<typename State::Scalar>& verdict, const auto& use) {
  const auto& parts = parts_of(estimate);
  if constexpr (named::propagate<Process>) {
    verdict.require(parts.form.undetermined() == 0, Status::undetermined);
    return method.linearize(ProcessModel<State, Process, Given>{process, inputs}, parts.form, parts.x, verdict, use);
  } else {
    return linearize_process(process, parts.x, inputs, use);
  }
}

/// Calls `use(h(x), H, R)`. On a state with a quaternion, no sensor is linear in the error.
template <class Sensor, class State>
KALMAN_INLINE auto sense(const auto& method, const Sensor& sensor, const State& estimate, const auto& x, Bits present,
                         Verdict<typename State::Scalar>& verdict, const auto& use) {
  if constexpr (named::measure<Sensor> || State::Space::extra > 0) {
    verdict.require(parts_of(estimate).form.undetermined() == 0, Status::undetermined);
    return method.linearize(SensorModel<State, Sensor>{sensor, {}, present}, parts_of(estimate).form, x, verdict, use);
  } else {
    return linearize_sensor(sensor, x, use);
  }
}

}  // namespace kalman::detail
