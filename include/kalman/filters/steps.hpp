#pragma once

/// `predict` and `correct` on a bare estimate. A step that fails leaves the estimate bit for bit as it was.

#include <kalman/filters/correction.hpp>
#include <kalman/filters/estimate.hpp>
#include <kalman/filters/validate.hpp>
#include <kalman/filters/weigh.hpp>

namespace kalman {
namespace detail {

/// The predict step. `known` is the result of earlier checks, which overrules it.
template <class State, class Process, class Method, class... Arguments>
KALMAN_INLINE Status predict_step(State& estimate, const Process& process, const Method& method, Status known,
                                  const Arguments&... arguments) {
  using Scalar = typename State::Scalar;
  if constexpr (!check_motion<Process, State, Method>()) {
    return known;
  } else if constexpr (!check_predict_arguments<Process, typename State::StateVector, Arguments...>()) {
    return known;
  } else {
    auto& parts = parts_of(estimate);
    const auto inputs = inputs_from<Scalar>(NoInputs{}, arguments...);
    Verdict<Scalar> verdict;
    verdict.require(known);
    verdict.require(parts.status);
    verdict.require(check_inputs(inputs));
    if (!verdict.ok()) return verdict.status();

    const auto step = [&](const auto& next, const auto& A, const auto& Q) KALMAN_INLINE_LAMBDA {
      check_model(A, Q, faults_of_Q, verdict);
      const auto form = parts.form.advanced(A, Q, verdict);
      const auto x = State::Space::template With<angles_of<Process>()>::normalized(next);
      verdict.require(is_finite(x), Status::non_finite_process);
      if (verdict.ok()) [[likely]] {
        store(parts.x, x);
        parts.form.commit(form);
      }
    };
    project(method, process, estimate, inputs, verdict, step);
    return verdict.status();
  }
}

/// The correct step. `known` is the result of earlier checks, which overrules it.
template <class State, class Sensor, class Method, class Reading, class... Options>
KALMAN_INLINE Correction<size_of_reading<Sensor, State>, typename State::Scalar> correct_step(
    State& estimate, const Sensor& sensor, const Method& method, Status known, const Reading& reading,
    const Options&... options) {
  using Scalar = typename State::Scalar;
  constexpr int M = size_of_reading<Sensor, State>;
  constexpr bool iterated = Given<Iterated, Options...>;
  static_assert(!iterated || std::same_as<Method, Tangent>,
                "kalman: Iterated is an option of ExtendedKalmanFilter alone");
  if constexpr (!check_sensing<Sensor, State, Method>()) {
    return {known, {}};
  } else if constexpr (!check_correct_arguments<Reading, M, Scalar, Options...>()) {
    return {known, {}};
  } else {
    auto& parts = parts_of(estimate);
    const Bits present = present_among<M>(options...);
    const Column<M, Scalar> z = only(present, to_column<Scalar>(reading));

    Verdict<Scalar> verdict;
    verdict.require(known);
    verdict.require(parts.status);
    verdict.require(is_finite(z), Status::non_finite_reading);
    verdict.require(check_options(options...));
    if (!verdict.ok() || present == 0) return Correction<M, Scalar>{verdict.status()};

    Progress progress;
    const auto result = [&]() KALMAN_INLINE_LAMBDA {
      if constexpr (iterated) {
        return weigh_iterated(estimate, sensor, z, present, find_option<Iterated>(options...), verdict, progress);
      } else {
        return weigh(estimate, sensor, method, z, present, verdict);
      }
    }();

    if constexpr (Given<Gate, Options...>) {
      verdict.require(is_finite(result.innovation), Status::non_finite_sensor);
      verdict.require(find_option<Gate>(options...).accepts(result.nis, std::popcount(present)), Status::rejected);
    }
    const auto x = State::Space::plus(parts.x, result.delta);
    verdict.require(is_finite(x) && is_finite(result.nis), Status::non_finite_sensor);
    if (verdict.ok()) [[likely]] {
      store(parts.x, x);
      parts.form.commit(result.form);
    }
    return {verdict.status(),
            {result.innovation, result.pivots, result.nis, std::popcount(present), result.precision_at_risk, progress}};
  }
}

}  // namespace detail

// Both steps linearize a nonlinear policy as the extended filter does, unless their last argument is a `SigmaPoints`.

/// Moves the estimate one step ahead. After the process come `dt`, then u, as it needs them.
template <AnyEstimate State, class Process, class... Arguments>
Outcome predict(State& estimate, const Process& process, const Arguments&... arguments) {
  return detail::predict_step(estimate, process, detail::method_from<State>(arguments...), detail::own_check(process),
                              arguments...);
}

/// Takes in the reading z. A `Mask`, a `Gate` and `Iterated` may follow it.
template <AnyEstimate State, class Sensor,
          class Reading = Vector<detail::size_of_reading<Sensor, State>, typename State::Scalar>, class... Options>
Correction<detail::size_of_reading<Sensor, State>, typename State::Scalar> correct(State& estimate,
                                                                                   const Sensor& sensor,
                                                                                   const Reading& z,
                                                                                   const Options&... options) {
  return detail::correct_step(estimate, sensor, detail::method_from<State>(options...), detail::own_check(sensor), z,
                              options...);
}

}  // namespace kalman
