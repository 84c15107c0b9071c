#pragma once

/// A process or a sensor as one function of the state, so that a method need not tell them apart.

#include <kalman/filters/linearize.hpp>
#include <kalman/math/space.hpp>

namespace kalman::detail {

enum class Role : std::uint8_t { process, sensor };

/// A model's result as a column. A lone number, plain or dual, serves for a 1-vector.
template <class T, class Value>
KALMAN_INLINE auto result_column(const Value& value) {
  if constexpr (std::same_as<Value, T>) {
    return Column<1, T>{value};
  } else {
    return to_column<T>(value);
  }
}

/// `From` is the space of the state, and `To` that of the result.
template <Role As, class Policy, class From, class To, class Given>
struct Model {
  using Input = From;
  using Output = To;
  static constexpr Role role = As;
  static constexpr Faults faults = As == Role::process ? faults_of_Q : faults_of_R;

  const Policy& policy;
  Given inputs;
  Bits present = first_bits(64);  ///< a sensor's other values count as 0, so that they cannot spoil a regression

  /// f(x, u, 0) or h(x, 0)
  template <int Stored, class T>
  KALMAN_INLINE auto operator()(const Column<Stored, T>& x) const {
    const Vector<Stored, T> state = to_vector(x);
    if constexpr (As == Role::process) {
      return inputs.all([&](const auto&... rest)
                            KALMAN_INLINE_LAMBDA { return result_column<T>(policy.propagate(state, rest...)); });
    } else if constexpr (named::measure<Policy>) {
      const auto z = result_column<T>(policy.measure(state));
      return std::floating_point<T> ? only(present, z) : z;
    } else {
      return to_column<T>(evaluated<Element<T>>(policy.observation()).lazyProduct(state));
    }
  }

  /// The pattern that the policy declares for its Jacobian.
  template <int Rows, int N>
  static consteval Pattern<Rows, N> pattern() {
    if constexpr (As == Role::process) {
      return transition_pattern_of<Policy, Rows, N>();
    } else {
      return observation_pattern_of<Policy, Rows, N>();
    }
  }

  static constexpr bool has_jacobian = named::jacobian<Policy> && (As == Role::process || named::measure<Policy>);

  template <int Stored, class T>
  KALMAN_INLINE auto jacobian(const Column<Stored, T>& x) const {
    return inputs.all([&](const auto&... rest)
                          KALMAN_INLINE_LAMBDA { return evaluated<T>(policy.jacobian(to_vector(x), rest...)); });
  }

  /// Q or R, or with a noise Jacobian W Q Wᵀ (2.15) or V R Vᵀ (2.16).
  template <int Stored, class T>
  KALMAN_INLINE auto noise(const Column<Stored, T>& x, Verdict<T>& verdict) const {
    const auto source = KALMAN_TIMED(inputs, policy, noise);
    constexpr int L = rows_of<decltype(source())>;
    if constexpr (!named::noise_jacobian<Policy>) {
      return with_pattern<noise_pattern_of<Policy, L, L>(), T>(source);
    } else {
      const auto Q = with_pattern<noise_pattern_of<Policy, L, L>(), T>(source);
      const auto W = dense(inputs.all([&](const auto&... rest) KALMAN_INLINE_LAMBDA {
        return evaluated<T>(policy.noise_jacobian(to_vector(x), rest...));
      }));
      constexpr int rows = decltype(W)::rows;
      check_entries(Q, faults, verdict);
      const Symmetric<L, T> source_noise = lower_triangle<L, T>(Q);
      auto mapped = congruence(W, source_noise);
      // The mapping may hide that R is indefinite, and may round a variance that should be 0 to below it.
      if (As == Role::sensor || minimum(mapped.diagonal()) < 0) {
        check_definiteness(source_noise, faults, verdict);
        loop<rows>(0, rows, [&](int i) KALMAN_INLINE_LAMBDA { mapped(i, i) = magnitude(mapped(i, i)); });
      }
      return dense(to_matrix(mapped));
    }
  }
};

template <class State, class Process, class Given>
using ProcessModel = Model<Role::process, Process, typename State::Space::template With<angles_of<Process>()>,
                           typename State::Space::template With<angles_of<Process>()>, Given>;

/// The angles of a sensor: its own, and those of the state that its pattern shows it to read directly.
template <class Sensor, class State>
consteval Bits angles_read() {
  Bits angles = angles_of<Sensor>();
  if constexpr (State::Space::angles != 0 && !named::measure<Sensor>) {
    constexpr int M = reading_size<Sensor>;
    const Pattern<M, State::stored> H = observation_pattern_of<Sensor, M, State::stored>();
    for (int i = 0; i < M; ++i) {
      if (std::has_single_bit(H.nonzeros_[i]) && (H.ones_[i] & State::Space::angles) != 0) angles |= bit(i);
    }
  }
  return angles;
}

template <class Sensor, class State>
using ReadingSpace = Space<angles_read<Sensor, State>()>;

template <class State, class Sensor>
using SensorModel = Model<Role::sensor, Sensor, typename State::Space, ReadingSpace<Sensor, State>, NoInputs>;

}  // namespace kalman::detail
