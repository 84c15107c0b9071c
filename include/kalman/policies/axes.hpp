#pragma once

/// Whether a policy's patterns keep axes apart. State i is on the axis i % `axes`.

#include <kalman/policies/spaces.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A form of uncertainty that stores its axes apart.
template <class Form>
concept OnAxes = Form::axes > 0;

consteval Bits states_of_axis(int size, int axes, int axis) {
  Bits states = 0;
  for (int i = axis; i < size; i += axes) states |= one_bit(i);
  return states;
}

/// The entries of P that a form stores. A matrix with this pattern couples no axes.
template <class Form>
consteval Pattern<Form::size> storable_pattern() {
  if constexpr (OnAxes<Form>)
    return Pattern<Form::size>{[](int i, int j) { return (i - j) % Form::axes == 0 ? Entry::any : Entry::zero; }};
  return Pattern<Form::size>::full();
}

/// The states that each component of a reading can move, given the states that it reads.
template <class Form, int M, int N>
consteval Pattern<M, N> states_moved([[maybe_unused]] const Pattern<M, N>& read) {
  Pattern<M, N> moved = Pattern<M, N>::full();
  if constexpr (OnAxes<Form>) {
    for (int i = 0; i < M; ++i)
      moved.nonzeros_[i] = states_of_axis(N, Form::axes, std::countr_zero(read.nonzeros_[i]) % Form::axes);
  }
  return moved;
}

/// Whether each row of a matrix reads one axis: for A or Q, its own.
template <int Rows, int N>
consteval bool rows_keep_apart(const Pattern<Rows, N>& pattern, int axes, bool own_axis) {
  for (int i = 0; i < Rows; ++i) {
    const int axis = (own_axis ? i : std::countr_zero(pattern.nonzeros_[i])) % axes;
    if ((pattern.nonzeros_[i] & ~states_of_axis(N, axes, axis)) != 0) return false;
  }
  return true;
}

/// The most axes that both A and Q keep apart.
template <int N>
consteval int count_axes(const Pattern<N>& A, const Pattern<N>& Q) {
  int axes = N;
  while (N % axes != 0 || !rows_keep_apart(A, axes, true) || !rows_keep_apart(Q, axes, true)) --axes;
  return axes;
}

/// The entries of a square matrix that lie on one of `Axes` axes.
template <int Axes, class Whole>
struct AxisEntries {
  const Whole& whole;
  int axis;

  KALMAN_INLINE auto coeff(int i, int j) const { return whole(axis + Axes * i, axis + Axes * j); }
};

template <int Axes, int Axis, class Whole>
KALMAN_INLINE auto block_on_axis(const Whole& A) {
  constexpr int order = Whole::rows / Axes;
  constexpr Pattern<order> pattern{[](int i, int j) { return Whole::pattern(Axis + Axes * i, Axis + Axes * j); }};
  return Patterned<order, order, pattern, AxisEntries<Axes, Whole>>{{A, Axis}};
}

template <class Process, int N, int Axes>
consteval bool check_process_axes() {
  using Discrete = DiscreteOf<Process>;
  KALMAN_REQUIRE(!NonlinearProcess<Process>, "AxesEstimate takes only linear policies; use Estimate")
  KALMAN_REQUIRE((rows_keep_apart(transition_pattern_of<Discrete, N, N>(), Axes, true) &&
                  rows_keep_apart(whole_noise_pattern<Discrete, N>(), Axes, true)),
                 "this process couples the axes, or has no transition_pattern and noise_pattern to show that it does "
                 "not; declare them, or use Estimate in place of AxesEstimate")
  return true;
}

template <class Sensor, int N, int Axes>
consteval bool check_sensor_axes() {
  constexpr int M = reading_size<Sensor>;
  KALMAN_REQUIRE(!NonlinearSensor<Sensor>, "AxesEstimate takes only linear policies; use Estimate")
  KALMAN_REQUIRE(
      (rows_keep_apart(decorrelated(observation_pattern_of<Sensor, M, N>(), whole_noise_pattern<Sensor, M>()), Axes,
                       false)),
      "this sensor couples the axes, or has no observation_pattern and noise_pattern to show that it does not; declare "
      "them, or use Estimate in place of AxesEstimate")
  return true;
}

}  // namespace kalman::inline KALMAN_ABI::detail
