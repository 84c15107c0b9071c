#pragma once

/// `predict` and `correct` on a lone estimate: they check their arguments, adapt the policy and take the step.

#include <kalman/estimates/estimate.hpp>
#include <kalman/filters/iterated.hpp>
#include <kalman/filters/step.hpp>
#include <kalman/methods/method_checks.hpp>
#include <kalman/policies/validate.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

struct Extended;
template <int N, class T>
class Unscented;

template <class Sensor, class Belief>
inline constexpr bool is_linear_in = decltype(adapt_sensor<Belief>(std::declval<const Sensor&>()))::linear;

/// The method of the free functions.
template <class Belief, bool IsLinear, class... Arguments>
KALMAN_INLINE auto method_from(const Arguments&... arguments) {
  if constexpr (Given<SigmaPoints, Arguments...>) {
    return Unscented<Belief::size, typename Belief::Scalar>{find_option<SigmaPoints>(arguments...)};
  } else if constexpr (IsLinear && !Given<Iterated, Arguments...>) {
    return Linear{};
  } else {
    using Method = std::conditional_t<sizeof(Belief) != 0, Extended, void>;
    static_assert(
        requires { sizeof(Method); }, "kalman: for nonlinear policies and Iterated, include <kalman/kalman.hpp>");
    return Method{};
  }
}

/// `known` is the result of earlier checks, which overrules the step.
template <bool Validated = false, class Belief, class Process, class Method, class... Arguments>
KALMAN_INLINE Status checked_predict(Belief& estimate, const Process& process, const Method& method, Status known,
                                     const Arguments&... arguments) {
  using Scalar = typename Belief::Scalar;
  if constexpr (!check_process_for<Process, Belief, Method>()) {
    return known;
  } else if constexpr (!check_predict_arguments<Process, ProcessArgument<Process, Belief>, Arguments...>()) {
    return known;
  } else {
    auto& moments = moments_of(estimate);
    auto inputs = inputs_from<Scalar>(NoInputs{}, arguments...);
    Checks<Scalar> checks{known};
    checks.require(moments.status);
    checks.require(check_inputs(inputs));
    if (rarely(!checks.passed())) return checks.status();

    auto model = adapt_process<Belief>(process, inputs);
    if constexpr (HasControlNoise<DiscreteOf<Process>>) {
      if (const Status status = check_control_noise(model.policy); status != Status::ok) return status;
    }
    // A filter gives a Q that it could not check beforehand the full check now, and again from time to time.
    constexpr bool may_vary = Validated && !stays_valid<Process>;
    if constexpr (may_vary) {
      if (rarely(moments.predicts % flush_period == 0)) {
        if (const Status status = check_noise(model); status != Status::ok) return status;
      }
    }

    checks = predict_step(moments, trusted<Validated>(model), method, Checks<Scalar>{});
    if (rarely(!checks.passed())) return checks.status();
    if (rarely(moments.watch.predicts_left > 0)) watch_predict(moments, model);
    if (usually(!may_vary || !takes_no_time(inputs))) count_predict(moments);
    return Status::ok;
  }
}

/// The method for one reading: the filter's own, or its iteration.
template <class Method, class Reading, class... Options>
KALMAN_INLINE decltype(auto) method_for(const Method& method, [[maybe_unused]] const Reading& reading,
                                        [[maybe_unused]] const Options&... options) {
  if constexpr (Given<Iterated, Options...>) {
    return Iteration<Method, Reading>{reading, find_option<Iterated>(options...)};
  } else {
    return (method);
  }
}

/// The step under `Gate::each`, which judges the components at the prior. Those that pass are the step's reading.
template <class Form, int Stored, class... Options>
auto correct_screened(Moments<Form, Stored>& estimate, const auto& sensor, const auto& method, const auto& reading,
                      [[maybe_unused]] const Options&... options) {
  Checks<typename Form::Scalar> checks;
  checks.require(is_finite(reading.z), Status::non_finite_reading);
  const auto model = method.linearize(sensor, estimate.form, estimate.x, checks);
  const auto rest = screened(VarianceAlong<Form>{estimate.form}, model, reading);
  if constexpr (Given<Iterated, Options...>) {
    return correct_step(estimate, sensor, method_for(method, rest, options...), rest, model.checks);
  } else {
    return correct_step(estimate, model, Unchanged{}, rest, checks);
  }
}

/// Whether this sensor, reading and options suit the estimate and the method.
template <class Belief, class Sensor, class Method, class Z, class... Options>
consteval bool check_correct() {
  KALMAN_REQUIRE((!Given<Iterated, Options...> || std::same_as<Method, Extended>),
                 "Iterated is an option of ExtendedKalmanFilter alone")
  if constexpr (check_sensor_for<Sensor, Belief, Method>()) {
    return check_correct_arguments<Z, ReadingOf<Sensor, Belief>, size_of_reading<Sensor, Belief>, Options...>();
  }
  return false;
}

template <bool Validated = false, class Belief, class Sensor, class Method, class Z, class... Options>
KALMAN_INLINE Correction<size_of_reading<Sensor, Belief>, typename Belief::Scalar> checked_correct(
    Belief& estimate, const Sensor& sensor, const Method& method, Status known, const Z& z, const Options&... options) {
  using Scalar = typename Belief::Scalar;
  constexpr int M = size_of_reading<Sensor, Belief>;
  if constexpr (!check_correct<Belief, Sensor, Method, Z, Options...>()) {
    return {known, {}};
  } else {
    auto& moments = moments_of(estimate);
    using Readings = ReadingSpace<Sensor, Belief>;
    auto reading = reading_from<Readings, Belief>(to_column<Scalar>(z), options...);
    const Bits present = reading.present;
    auto model = adapt_sensor<Belief, Given<Mask<M>, Options...>>(sensor, present);
    Checks<Scalar> checks{unless_masked(known, model)};
    checks.require(moments.status);
    checks.require(check_options(options...));
    if constexpr (Present<decltype(reading.restraint)>)
      checks.require(check_restraint(reading.restraint, moments.form.undetermined()));
    checks.require(check_reading<Readings>(reading.z));
    if (rarely(!checks.passed() || present == 0)) return Correction<M, Scalar>{checks.status()};

    if constexpr (Given<ComponentGate, Options...>) {
      return correct_screened(moments, trusted<Validated>(model), method, reading, options...);
    } else {
      return correct_step(moments, trusted<Validated>(model), method_for(method, reading, options...), reading,
                          Checks<Scalar>{});
    }
  }
}

}  // namespace detail

/// Moves a bare estimate one step ahead, as a filter's `predict` does. The process may differ in every call.
/// @param estimate The estimate to change. It stays exactly as it was if the step fails.
/// @param process How the state moves. A nonlinear one is linearized as in the extended filter.
/// @param arguments `dt` and then u, as the process needs them. A `SigmaPoints` at the end makes the step an unscented
///   one.
template <AnyEstimate Belief, class Process, class... Arguments>
Outcome predict(Belief& estimate, const Process& process, const Arguments&... arguments) {
  return detail::checked_predict(estimate, process,
                                 detail::method_from<Belief, !detail::NonlinearProcess<Process>>(arguments...),
                                 detail::own_check(process), arguments...);
}

/// Takes a reading into a bare estimate, as a filter's `correct` does.
/// @param estimate The estimate to change. It stays exactly as it was if the step fails or a gate rejects the reading.
/// @param sensor What the reading sees. A nonlinear one is linearized as in the extended filter.
/// @param z The reading.
/// @param options Any of a `Mask`, a `Gate`, `Huber`, `Consider` and `Iterated`. A `SigmaPoints` makes the step an
///   unscented one.
template <AnyEstimate Belief, class Sensor, class Reading = detail::ReadingOf<Sensor, Belief>, class... Options>
Correction<detail::size_of_reading<Sensor, Belief>, typename Belief::Scalar> correct(Belief& estimate,
                                                                                     const Sensor& sensor,
                                                                                     const Reading& z,
                                                                                     const Options&... options) {
  return detail::checked_correct(estimate, sensor,
                                 detail::method_from<Belief, detail::is_linear_in<Sensor, Belief>>(options...),
                                 detail::own_check(sensor), z, options...);
}

}  // namespace kalman::inline KALMAN_ABI
