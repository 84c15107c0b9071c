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

/// Calls `use(x⁻, A, Q)`. The matrices live no longer than the call, so that none needs to be copied.
template <class Process, int N, class T, class Dt, class Control>
KALMAN_INLINE auto linearize_process(const Process& process, const Column<N, T>& x, const Inputs<Dt, Control>& inputs,
                                     const auto& use) {
  using Scalar = Element<T>;
  if constexpr (HasDiscretize<Process>) {
    return linearize_process(process.discretize(inputs.dt), x, Inputs<Absent, Control>{{}, inputs.u}, use);
  } else {
    const auto A =
        with_pattern<transition_pattern_of<Process, N, N>(), Scalar>(KALMAN_TIMED(inputs, process, transition));
    const auto Q = with_pattern<noise_pattern_of<Process, N, N>(), Scalar>(KALMAN_TIMED(inputs, process, noise));
    if constexpr (HasControl<Process>) {
      const auto B = with_pattern<Pattern<N, Control::count>::full(), Scalar>(KALMAN_TIMED(inputs, process, control));
      return use(project_state(A, x, B, inputs.u), A, Q);
    } else {
      return use(project_state(A, x), A, Q);
    }
  }
}

/// Calls `use(H x⁻, H, R)`.
template <class Sensor, int N, class T>
KALMAN_INLINE auto linearize_sensor(const Sensor& sensor, const Column<N, T>& x, const auto& use) {
  using Scalar = Element<T>;
  constexpr int M = reading_size<Sensor>;
  constexpr NoInputs none{};
  const auto H = with_pattern<observation_pattern_of<Sensor, M, N>(), Scalar>(KALMAN_TIMED(none, sensor, observation));
  const auto R = with_pattern<noise_pattern_of<Sensor, M, M>(), Scalar>(KALMAN_TIMED(none, sensor, noise));
  return use(H * x, H, R);
}

}  // namespace kalman::detail
