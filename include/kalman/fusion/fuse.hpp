#pragma once

#include <kalman/core/result.hpp>
#include <kalman/filters/estimate.hpp>
#include <kalman/filters/rehearsal.hpp>
#include <ranges>

namespace kalman {
namespace detail {

/// The effect of reading H x, with noise R, on an estimate. Exact values that agree are no error here.
template <class State, int M>
struct Conditioned {
  using T = typename State::Scalar;
  static constexpr int N = State::size;

  Verdict<T> verdict;
  Rehearsal<N, M, T> step;
  CovarianceForm<N, T> posterior;
  typename Rehearsal<N, M, T>::Replay effect;

  /// y is the innovation.
  Conditioned(const State& prior, const auto& H, const Symmetric<M, T>& R, const Column<M, T>& y) {
    const auto& parts = parts_of(prior);
    verdict.require(parts.status);
    posterior = step.run(parts.form, H, dense(to_matrix(R)), Redundant::skip, verdict);
    effect = step.replay(y);
    // An exact value is only as exact as the rounding of the state and of its variance.
    for (int i = 0; i < M; ++i) {
      T slack = 0;
      for (int j = 0; j < N; ++j) {
        const T size = magnitude(parts.x[State::Space::place(j)]) + magnitude(effect.delta[j]);
        slack += magnitude(step.row(i)[j]) * (rounding<N, T> * size + 4 * root(rounding<N, T> * parts.form.P(j, j)));
      }
      verdict.require(magnitude(effect.conflicts[i]) <= slack, Status::contradiction);
    }
  }
};

template <int N, class T>
auto identity() {
  return dense(Matrix<N, N, T>{Matrix<N, N, T>::Identity()});
}

template <class First, class... Rest>
consteval bool check_alike() {
  KALMAN_REQUIRE(((Rest::size == First::size && Rest::stored == First::stored) && ...),
                 "wrong size: the estimates must be of the same state")
  KALMAN_REQUIRE((std::same_as<typename Rest::Scalar, typename First::Scalar> && ...),
                 "mixed scalar types: the estimates must all be float or all be double")
  return true;
}

/// The plain estimate whose space has the angles of all of these.
template <class First, class... Rest>
using CommonEstimate = Estimate<First::size, typename First::Scalar,
                                typename First::Space::template With<(Bits{0} | ... | Rest::Space::angles)>>;

template <class State>
PlainOf<State> plain(const State& estimate) {
  return PlainOf<State>{estimate};
}

/// a, corrected by b as if that were a reading of the whole state.
template <class State>
Conditioned<State, State::size> compare(const State& a, const State& b) {
  Conditioned<State, State::size> reading{a, identity<State::size, typename State::Scalar>(), parts_of(b).form.P,
                                          State::Space::minus(parts_of(b).x, parts_of(a).x)};
  if (a && !b) {
    reading.verdict = {};
    reading.verdict.require(b.status());
  }
  return reading;
}

/// A failure shows in the result's status.
template <class State>
State fused(const State& a, const State& b) {
  const auto reading = compare(a, b);
  auto x = State::Space::plus(parts_of(a).x, reading.effect.delta);
  if constexpr (State::Space::extra == 0) {
    for (int i = 0; i < State::size; ++i) {
      if (parts_of(b).form.P(i, i) <= 0) x[i] = parts_of(b).x[i];
    }
  }
  const Status status = reading.verdict.ok() && !is_finite(x) ? Status::non_finite_estimate : reading.verdict.status();
  return State{Parts<typename State::Form, State::stored>{x, reading.posterior, status}};
}

template <class State>
Result<State> result_from(const State& estimate) {
  if (!estimate) return estimate.status();
  return estimate;
}

}  // namespace detail

/// The minimum-variance combination of independent estimates of one state. An exact estimate wins, and two that
/// contradict each other are an error.
template <AnyEstimate First, AnyEstimate... Rest>
Result<detail::CommonEstimate<First, Rest...>> fuse(const First& first, const Rest&... rest) {
  static_assert(detail::check_alike<First, Rest...>());
  using State = detail::CommonEstimate<First, Rest...>;
  State total = detail::plain(first);
  ((total = detail::fused<State>(total, detail::plain(rest))), ...);
  return detail::result_from(total);
}

/// The same for a range of estimates.
template <std::ranges::input_range Estimates>
  requires AnyEstimate<std::ranges::range_value_t<Estimates>>
Result<detail::PlainOf<std::ranges::range_value_t<Estimates>>> fuse(const Estimates& estimates) {
  std::optional<detail::PlainOf<std::ranges::range_value_t<Estimates>>> total;
  for (const auto& estimate : estimates)
    total = total ? detail::fused(*total, detail::plain(estimate)) : detail::plain(estimate);
  if (!total) return Status::no_data;
  return detail::result_from(*total);
}

}  // namespace kalman
