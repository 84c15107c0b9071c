#pragma once

/// `predict` and `correct` on a bare estimate. A step that fails leaves the estimate bit for bit as it was.

#include <kalman/filters/correction.hpp>
#include <kalman/filters/estimate.hpp>
#include <kalman/filters/step_arguments.hpp>

namespace kalman {
namespace detail {

/// The predict step. `known` is the result of earlier checks, which overrules it.
template <class State, class Process, class... Arguments>
KALMAN_INLINE Status predict_step(State& estimate, const Process& process, Status known,
                                  const Arguments&... arguments) {
  using Scalar = typename State::Scalar;
  if constexpr (!check_process<Process, State::size, Scalar>()) {
    return known;
  } else if constexpr (!check_predict_arguments<Process, Scalar, Arguments...>()) {
    return known;
  } else {
    auto& parts = parts_of(estimate);
    const auto inputs = inputs_from<Scalar>(arguments...);
    Verdict<Scalar> verdict;
    verdict.require(known);
    verdict.require(parts.status);
    verdict.require(check_inputs(inputs));
    if (!verdict.ok()) return verdict.status();

    return linearize_process(process, parts.x, inputs,
                             [&](const auto& x, const auto& A, const auto& Q) KALMAN_INLINE_LAMBDA {
                               const auto form = advance(parts.form, A, Q, verdict);
                               verdict.require(is_finite(x), Status::non_finite_process);
                               if (verdict.ok()) [[likely]] {
                                 store(parts.x, State::Space::normalized(SpaceOf<Process>::normalized(x)));
                                 parts.form.commit(form);
                               }
                               return verdict.status();
                             });
  }
}

/// v with 0 in the components that are not present.
template <int M, class T>
KALMAN_INLINE Column<M, T> only(Bits present, const Column<M, T>& v) {
  return Column<M, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return has(present, i) ? v[i] : T{0}; });
}

/// The correct step. `known` is the result of earlier checks, which overrules it.
template <class State, class Sensor, class Reading, class... Options>
KALMAN_INLINE Correction<reading_size<Sensor>, typename State::Scalar> correct_step(State& estimate,
                                                                                    const Sensor& sensor, Status known,
                                                                                    const Reading& reading,
                                                                                    const Options&... options) {
  using Scalar = typename State::Scalar;
  constexpr int M = reading_size<Sensor>;
  if constexpr (!check_sensor<Sensor, State::size, Scalar>()) {
    return {known, {}};
  } else if constexpr (!check_correct_arguments<Reading, M, Scalar, Options...>()) {
    return {known, {}};
  } else {
    auto& parts = parts_of(estimate);
    Bits present = first_bits(M);
    if constexpr (Given<Mask<M>, Options...>) present = bits_of(find_option<Mask<M>>(options...));
    const int components = std::popcount(present);
    const Column<M, Scalar> z = only(present, to_column<Scalar>(reading));

    Verdict<Scalar> verdict;
    verdict.require(known);
    verdict.require(parts.status);
    verdict.require(is_finite(z), Status::non_finite_reading);
    if constexpr (Given<Gate, Options...>) verdict.require(find_option<Gate>(options...).valid(), Status::invalid_gate);
    if (!verdict.ok() || components == 0) return {verdict.status(), {}};

    return linearize_sensor(
        sensor, parts.x, [&](const auto& expected, const auto& H, const auto& R) KALMAN_INLINE_LAMBDA {
          const Column<M, Scalar> y = only(present, SpaceOf<Sensor>::minus(z, expected));
          const auto result = assimilate(parts.form, H, R, y, present, verdict);
          if constexpr (Given<Gate, Options...>) {
            verdict.require(is_finite(y), Status::non_finite_sensor);
            verdict.require(find_option<Gate>(options...).accepts(result.nis, components), Status::rejected);
          }
          const auto x = State::Space::plus(parts.x, result.delta);
          verdict.require(is_finite(x) && is_finite(result.nis), Status::non_finite_sensor);
          if (verdict.ok()) [[likely]] {
            store(parts.x, x);
            parts.form.commit(result.form);
          }
          return Correction<M, Scalar>{verdict.status(),
                                       {y, result.pivots, result.nis, components, result.precision_at_risk}};
        });
  }
}

}  // namespace detail

/// Moves the estimate one step ahead. After the process come `dt`, then u, as it needs them.
template <AnyEstimate State, class Process, class... Arguments>
Outcome predict(State& estimate, const Process& process, const Arguments&... arguments) {
  return detail::predict_step(estimate, process, Status::ok, arguments...);
}

/// Takes in the reading z. A `Mask`, a `Gate` or both may follow it.
template <AnyEstimate State, class Sensor, class Reading = Vector<detail::reading_size<Sensor>, typename State::Scalar>,
          class... Options>
Correction<detail::reading_size<Sensor>, typename State::Scalar> correct(State& estimate, const Sensor& sensor,
                                                                         const Reading& z, const Options&... options) {
  return detail::correct_step(estimate, sensor, Status::ok, z, options...);
}

}  // namespace kalman
