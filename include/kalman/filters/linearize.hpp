#pragma once

/// Turns a linear policy into a value, a Jacobian and a noise.

#include <kalman/core/policies.hpp>
#include <kalman/filters/kernels.hpp>

namespace kalman::detail {

/// A step's `dt` and u. Each is `Absent` if the process takes none.
template <class Dt, class Control>
struct Inputs {
  Dt dt;
  Control u;

  /// Calls `member(dt)` or `member()`.
  KALMAN_INLINE decltype(auto) timed(const auto& member) const {
    if constexpr (std::same_as<Dt, Absent>) {
      return member();
    } else {
      return member(dt);
    }
  }

  /// Calls `member` with `dt` and u, or those of them that there are.
  KALMAN_INLINE decltype(auto) all(const auto& member) const {
    if constexpr (std::same_as<Control, Absent>) {
      return timed(member);
    } else {
      return timed([&](auto... time) KALMAN_INLINE_LAMBDA { return member(time..., to_vector(u)); });
    }
  }
};

using NoInputs = Inputs<Absent, Absent>;

/// A function that returns `policy.member(dt)` or `policy.member()`, as the inputs demand.
#define KALMAN_TIMED(inputs, policy, member)                                                                          \
  [&]() KALMAN_INLINE_LAMBDA -> decltype(auto) {                                                                      \
    return (inputs).timed([&](auto... dt) KALMAN_INLINE_LAMBDA -> decltype(auto) { return (policy).member(dt...); }); \
  }

/// Calls `use(A, Q)` or `use(A, Q, B)`. The matrices live no longer than the call, so that none needs to be copied.
template <class Process, class Given>
KALMAN_INLINE auto with_process_matrices(const Process& process, const Given& inputs, const auto& use) {
  using Scalar = ProcessScalar<Process>;
  constexpr int N = rows_of<typename MatricesOf<Process>::A>;
  if constexpr (HasDiscretize<Process>) {
    return with_process_matrices(process.discretize(inputs.dt), NoInputs{}, use);
  } else {
    const auto A =
        with_pattern<transition_pattern_of<Process, N, N>(), Scalar>(KALMAN_TIMED(inputs, process, transition));
    const auto Q = with_pattern<noise_pattern_of<Process, N, N>(), Scalar>(KALMAN_TIMED(inputs, process, noise));
    if constexpr (HasControl<Process>) {
      constexpr int U = cols_of<typename MatricesOf<Process>::B>;
      return use(A, Q, with_pattern<Pattern<N, U>::full(), Scalar>(KALMAN_TIMED(inputs, process, control)));
    } else {
      return use(A, Q);
    }
  }
}

/// Calls `use(H, R)`.
template <class Sensor>
KALMAN_INLINE auto with_sensor_matrices(const Sensor& sensor, const auto& use) {
  using Scalar = SensorScalar<Sensor>;
  constexpr int M = reading_size<Sensor>;
  constexpr int N = cols_of<result::observation<Sensor>>;
  constexpr NoInputs none{};
  return use(with_pattern<observation_pattern_of<Sensor, M, N>(), Scalar>(KALMAN_TIMED(none, sensor, observation)),
             with_pattern<noise_pattern_of<Sensor, M, M>(), Scalar>(KALMAN_TIMED(none, sensor, noise)));
}

/// Calls `use(x⁻, A, Q)`.
KALMAN_INLINE auto linearize_process(const auto& process, const auto& x, const auto& inputs, const auto& use) {
  return with_process_matrices(process, inputs,
                               [&](const auto& A, const auto& Q, const auto&... B) KALMAN_INLINE_LAMBDA {
                                 if constexpr (sizeof...(B) == 0) {
                                   return use(project_state(A, x), A, Q);
                                 } else {
                                   return use(project_state(A, x, B..., inputs.u), A, Q);
                                 }
                               });
}

/// Calls `use(H x⁻, H, R)`.
KALMAN_INLINE auto linearize_sensor(const auto& sensor, const auto& x, const auto& use) {
  return with_sensor_matrices(sensor,
                              [&](const auto& H, const auto& R) KALMAN_INLINE_LAMBDA { return use(H * x, H, R); });
}

}  // namespace kalman::detail
