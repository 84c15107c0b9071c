#pragma once

/// `predict` and `correct` on a bare estimate. A step that fails leaves the estimate bit for bit as it was.

#include <kalman/filters/correction.hpp>
#include <kalman/filters/estimate.hpp>
#include <kalman/filters/methods.hpp>
#include <kalman/filters/validate.hpp>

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
      const auto form = advance(parts.form, A, Q, verdict);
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

/// v with 0 in the components that are not present.
template <int M, class T>
KALMAN_INLINE Column<M, T> only(Bits present, const Column<M, T>& v) {
  return Column<M, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return has(present, i) ? v[i] : T{0}; });
}

/// Takes in z, with the sensor made linear at the estimate, or at the estimate plus `offset` if one is given.
template <class State, class Sensor, int M, class T, class... Offset>
KALMAN_INLINE auto weigh(const State& estimate, const Sensor& sensor, const auto& method, const Column<M, T>& z,
                         Bits present, Verdict<T>& verdict, const Offset&... offset) {
  const auto& parts = parts_of(estimate);
  auto x = parts.x;
  ((x = State::Space::plus(x, offset)), ...);
  const auto step = [&](const auto& expected, const auto& H, const auto& R) KALMAN_INLINE_LAMBDA {
    const Column<M, T> y = (ReadingSpace<Sensor, State>::minus(z, expected) + ... + (H * offset));
    return assimilate(parts.form, H, R, only(present, y), present, verdict);
  };
  return sense(method, sensor, estimate, x, verdict, step);
}

/// Gauss–Newton: `weigh` again at each result, until it settles.
template <class State, int M, class T>
auto weigh_iterated(const State& estimate, const auto& sensor, const Column<M, T>& z, Bits present, Iterated limits,
                    Verdict<T>& verdict, Statistics<M, T>& statistics) {
  Column<State::size, T> offset{};
  for (statistics.iterations = 1;; ++statistics.iterations) {
    const auto result = weigh(estimate, sensor, Tangent{}, z, present, verdict, offset);
    typename State::Form posterior = parts_of(estimate).form;
    posterior.commit(result.form);
    const Column<State::size, T> variances = posterior.covariance().diagonal();
    statistics.converged = true;
    for (int i = 0; i < State::size; ++i) {
      const T rounded =
          4 * epsilon<T> * (magnitude(parts_of(estimate).x[State::Space::place(i)]) + magnitude(offset[i]));
      statistics.converged &=
          magnitude(result.delta[i] - offset[i]) <= static_cast<T>(limits.tolerance) * root(variances[i]) + rounded;
    }
    if (statistics.converged || !verdict.ok() || statistics.iterations >= limits.iterations) return result;
    offset = result.delta;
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
    Bits present = first_bits(M);
    if constexpr (Given<Mask<M>, Options...>) present = bits_of(find_option<Mask<M>>(options...));
    const Column<M, Scalar> z = only(present, to_column<Scalar>(reading));

    Verdict<Scalar> verdict;
    verdict.require(known);
    verdict.require(parts.status);
    verdict.require(is_finite(z), Status::non_finite_reading);
    if constexpr (Given<Gate, Options...>) verdict.require(find_option<Gate>(options...).valid(), Status::invalid_gate);
    if constexpr (iterated) verdict.require(is_valid(find_option<Iterated>(options...)), Status::invalid_iteration);
    if (!verdict.ok() || present == 0) return {verdict.status(), {}};

    Statistics<M, Scalar> statistics{};
    const auto result = [&]() KALMAN_INLINE_LAMBDA {
      if constexpr (iterated) {
        return weigh_iterated(estimate, sensor, z, present, find_option<Iterated>(options...), verdict, statistics);
      } else {
        return weigh(estimate, sensor, method, z, present, verdict);
      }
    }();
    statistics = {result.innovation,        result.pivots,         result.nis,          std::popcount(present),
                  result.precision_at_risk, statistics.iterations, statistics.converged};

    if constexpr (Given<Gate, Options...>) {
      verdict.require(is_finite(result.innovation), Status::non_finite_sensor);
      verdict.require(find_option<Gate>(options...).accepts(result.nis, statistics.components), Status::rejected);
    }
    const auto x = State::Space::plus(parts.x, result.delta);
    verdict.require(is_finite(x) && is_finite(result.nis), Status::non_finite_sensor);
    if (verdict.ok()) [[likely]] {
      store(parts.x, x);
      parts.form.commit(result.form);
    }
    return {verdict.status(), statistics};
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
