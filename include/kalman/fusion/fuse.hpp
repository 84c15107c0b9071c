#pragma once

#include <kalman/core/result.hpp>
#include <kalman/estimates/by_components.hpp>
#include <kalman/estimates/estimate.hpp>
#include <ranges>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The effect of reading H x, with noise R, on an estimate. Exact values that agree are no error here.
template <class Belief, int M>
struct Conditioned {
  using T = typename Belief::Scalar;
  static constexpr int N = Belief::size;

  Checks<T> checks;
  CovarianceForm<N, T> posterior;
  Column<N, T> delta;  ///< x − x⁻
  Matrix<N, M, T> gain;
  T nis;

  /// y is the innovation.
  Conditioned(const Belief& prior, const auto& H, const Symmetric<M, T>& noise, const Column<M, T>& y)
      : checks(prior.status()), posterior(moments_of(prior).form) {
    const auto& moments = moments_of(prior);
    const auto R = dense(to_matrix(noise));
    const auto K = condition(posterior, H, R, checks);
    delta = repacked<1>(K * y);
    gain = K.matrix();
    nis = K.nis(y);

    // A component that was left out must agree, to the rounding of the state and of its variance.
    const IndependentComponents<M, N, T> components{H, R, first_bits(M), checks};
    const Column<M, T> conflicts = K.independent(y);
    for (int i = 0; i < M; ++i) {
      T slack = 0;
      for (int j = 0; j < N; ++j) {
        const T size = magnitude(moments.x[Belief::Space::place(j)]) + magnitude(delta[j]);
        slack +=
            magnitude(components.h[i][j]) * (rounding<N, T> * size + 4 * root(rounding<N, T> * moments.form.P(j, j)));
      }
      checks.require(K.weights[i] > 0 || magnitude(conflicts[i]) <= slack, Status::contradiction);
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

template <class Belief>
PlainOf<Belief> plain(const Belief& estimate) {
  return PlainOf<Belief>{estimate};
}

/// a, corrected by b as if that were a reading of the whole state.
template <class Belief>
Conditioned<Belief, Belief::size> compare(const Belief& a, const Belief& b) {
  Conditioned<Belief, Belief::size> reading{a, identity<Belief::size, typename Belief::Scalar>(),
                                            moments_of(b).form.covariance(),
                                            Belief::Space::minus(moments_of(b).x, moments_of(a).x)};
  if (a && !b) {
    reading.checks = {};
    reading.checks.require(b.status());
  }
  return reading;
}

/// A failure shows in the result's status.
template <class Belief>
Belief fused(const Belief& a, const Belief& b) {
  const auto reading = compare(a, b);
  auto x = Belief::Space::plus(moments_of(a).x, reading.delta);
  if constexpr (Belief::Space::extra == 0) {
    for (int i = 0; i < Belief::size; ++i) {
      if (moments_of(b).form.P(i, i) <= 0) x[i] = moments_of(b).x[i];
    }
  }
  const Status status =
      reading.checks.passed() && !is_finite(x) ? Status::non_finite_estimate : reading.checks.status();
  return Belief{Moments<typename Belief::Form, Belief::stored>{x, reading.posterior, status}};
}

template <class Belief>
Result<Belief> result_from(const Belief& estimate) {
  if (!estimate) return estimate.status();
  return estimate;
}

}  // namespace detail

/// The minimum-variance combination of independent estimates of one state. An exact estimate wins, and two that
/// contradict each other are an error.
template <AnyEstimate First, AnyEstimate... Rest>
Result<detail::CommonEstimate<First, Rest...>> fuse(const First& first, const Rest&... rest) {
  static_assert(detail::check_alike<First, Rest...>());
  using Belief = detail::CommonEstimate<First, Rest...>;
  Belief total = detail::plain(first);
  ((total = detail::fused<Belief>(total, detail::plain(rest))), ...);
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

}  // namespace kalman::inline KALMAN_ABI
