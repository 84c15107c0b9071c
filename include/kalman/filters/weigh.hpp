#pragma once

/// Weighs a reading against an estimate, once or repeatedly, and commits nothing.

#include <kalman/filters/correction.hpp>
#include <kalman/filters/methods.hpp>

namespace kalman::detail {

/// Takes in z, with the sensor made linear at the estimate, or at the estimate plus `offset` if one is given.
template <class State, class Sensor, int M, class T, class... Offset>
KALMAN_INLINE auto weigh(const State& estimate, const Sensor& sensor, const auto& method, const Column<M, T>& z,
                         Bits present, Verdict<T>& verdict, const Offset&... offset) {
  const auto& parts = parts_of(estimate);
  auto x = parts.x;
  ((x = State::Space::plus(x, offset)), ...);
  const auto step = [&](const auto& expected, const auto& H, const auto& R) KALMAN_INLINE_LAMBDA {
    const Column<M, T> y = (ReadingSpace<Sensor, State>::minus(z, expected) + ... + (H * offset));
    check_model(H, R, faults_of_R, verdict);
    return assimilate(parts.form, H, R, only(present, y), present, verdict);
  };
  return sense(method, sensor, estimate, x, present, verdict, step);
}

/// Gauss–Newton: `weigh` again at each result, until it settles. A move that leads to no shorter one has overshot,
/// and is taken again at half its length.
template <class State, int M, class T>
auto weigh_iterated(const State& estimate, const auto& sensor, const Column<M, T>& z, Bits present, Iterated limits,
                    Verdict<T>& verdict, Progress& progress) {
  const auto& prior = parts_of(estimate);
  const Column<State::size, T> prior_variances = prior.form.covariance().diagonal();
  Column<State::size, T> offset{};
  Column<State::size, T> move{};
  T shortest = std::numeric_limits<T>::max();
  for (progress.iterations = 1;; ++progress.iterations) {
    const auto result = weigh(estimate, sensor, Tangent{}, z, present, verdict, offset);
    typename State::Form posterior = prior.form;
    posterior.commit(result.form);
    const Column<State::size, T> variances = posterior.covariance().diagonal();
    const Column<State::size, T> next = result.delta - offset;
    T length = 0;
    progress.converged = true;
    for (int i = 0; i < State::size; ++i) {
      const T rounded = 4 * epsilon<T> * (magnitude(prior.x[State::Space::place(i)]) + magnitude(offset[i]));
      progress.converged &= magnitude(next[i]) <= static_cast<T>(limits.tolerance) * root(variances[i]) + rounded;
      if (prior_variances[i] > 0) length += next[i] / prior_variances[i] * next[i];
    }
    if (progress.converged || !verdict.ok() || progress.iterations >= limits.iterations) return result;
    move = length < shortest ? next : move / T{2};
    offset = length < shortest ? offset + move : offset - move;
    shortest = smaller(length, shortest);
  }
}

}  // namespace kalman::detail
