#pragma once

#include <kalman/core/result.hpp>
#include <kalman/estimates/turn.hpp>
#include <kalman/estimates/ud_estimate.hpp>
#include <kalman/fusion/conditioned.hpp>
#include <ranges>

namespace kalman::inline KALMAN_ABI {
namespace detail {

template <class First, class... Rest>
consteval bool check_alike() {
  KALMAN_REQUIRE(((Rest::size == First::size && Rest::stored == First::stored) && ...),
                 "wrong size: the estimates must be of the same state")
  KALMAN_REQUIRE(((Rest::Space::quaternions == First::Space::quaternions &&
                   (!NamedState<typename First::State> || !NamedState<typename Rest::State> ||
                    std::same_as<WithScalar<typename Rest::State, typename First::Scalar>, typename First::State>)) &&
                  ...),
                 "the estimates must be of the same state, with the same members and quaternions")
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

/// Fusion works on factors, which keep the digits of a `UdEstimate`, and show exactly what is known exactly.
template <class Belief>
using Factored = UdEstimate<Belief::size, typename Belief::Scalar, typename Belief::Space>;

template <class Belief>
Factored<Belief> factored(const Belief& estimate) {
  return Factored<Belief>{estimate};
}

/// Two covariances that lack the same rank differ in it by their rounding. What that leaves of a state's variance, once
/// the other states agree, is below this share.
template <class T>
inline constexpr T shared_rank_limit = epsilon<T> / 16;

/// The errors of two independent estimates, one after the other, given that both are of the same state.
template <int N, class T, class Space>
Conditioned<2 * N, N, T> compare(const UdEstimate<N, T, Space>& a, const UdEstimate<N, T, Space>& b) {
  const auto& first = moments_of(a);
  auto second = moments_of(b);
  const Column<N, T> apart = Space::minus(second.x, first.x);
  if constexpr (Space::extra > 0) {
    Checks<T> unused;
    second.form = turned<Space>(second.form, apart * T{-1}, unused);
  }

  Conditioned<2 * N, N, T> joint;
  joint.rest.resolution = cancellation_limit<T>;
  for (int k = 0; k < N; ++k) {
    joint.rest.weights[k] = first.form.LD(k, k);
    joint.rest.weights[N + k] = second.form.LD(k, k);
    for (int i = k; i < N; ++i) {
      joint.rest.columns[k][i] = i == k ? 1 : first.form.LD(i, k);
      joint.rest.columns[N + k][N + i] = i == k ? 1 : second.form.LD(i, k);
    }
  }
  const auto difference = [](int i) { return unit_column<2 * N, T>(i) - unit_column<2 * N, T>(N + i); };
  const Column<N, T> variances[]{first.form.variances(), second.form.variances()};
  const Column<N, T> total = variances[0] + variances[1];
  for (Bits rest = first_bits(N); rest != 0;) {
    // As in a pivoted root, the state with the largest share of its variance left goes next.
    Column<N, T> shares;
    for (int j = 0; j < N; ++j)
      shares[j] = has(rest, j) ? joint.variance_of(difference(j)) * reciprocal_or_zero(total[j]) : -1;
    const auto i = static_cast<int>(std::max_element(shares.packs, shares.packs + N) - shares.packs);
    rest &= ~one_bit(i);

    const T size =
        has(Space::attitudes(), i) ? 1 : magnitude(first.x[Space::place(i)]) + magnitude(second.x[Space::place(i)]);
    const T residue = shared_rank_limit<T> * std::min(variances[0][i], variances[1][i]);
    joint.take(i, difference(i), apart[i], size, total[i], residue);
  }
  return joint;
}

/// A failure shows in the result's status.
template <int N, class T, class Space>
UdEstimate<N, T, Space> fused(const UdEstimate<N, T, Space>& a, const UdEstimate<N, T, Space>& b) {
  if (!a || !b) return a ? b : a;
  auto joint = compare(a, b);
  Checks<T> checks;
  checks.require(!joint.contradicted, Status::contradiction);

  // The two now agree. Each state is read from the one that knew it better, since that has cancelled less.
  const Column<N, T> excess = moments_of(a).form.variances() - moments_of(b).form.variances();
  const auto source = [&](int i) { return excess[i] > 0 ? N + i : i; };
  auto result = moments_of(a);
  Column<N, T> delta;
  for (int j = 0; j < N; ++j) {
    const auto column = joint.rest.condition(unit_column<2 * N, T>(source(j)), 0);
    for (int i = j; i < N; ++i) result.form.LD(i, j) = i == j ? column.s : column.k[source(i)];
    const int from = has(Space::attitudes(), j) ? j : source(j);
    if (from >= N) result.x[Space::place(j)] = moments_of(b).x[Space::place(j)];
    delta[j] = joint.delta[from];
  }
  move_by<Space>(result, delta, checks);
  checks.require(is_finite(result.x) && is_finite(result.form.variances()), Status::non_finite_estimate);
  result.status = checks.status();
  result.precision_at_risk |= b.precision_at_risk();
  return UdEstimate<N, T, Space>{result};
}

template <class Belief>
Result<PlainOf<Belief>> result_from(const Belief& estimate) {
  if (!estimate) return estimate.status();
  return plain(estimate);
}

}  // namespace detail

/// Combines independent estimates of one state into the one with the least variance. An exact estimate wins.
/// @param first, rest Valid estimates whose states are determined. Any other makes the call fail.
/// @return `Status::contradiction` if two exact values disagree.
template <AnyEstimate First, AnyEstimate... Rest>
Result<detail::CommonEstimate<First, Rest...>> fuse(const First& first, const Rest&... rest) {
  static_assert(detail::check_alike<First, Rest...>());
  using Belief = detail::Factored<detail::CommonEstimate<First, Rest...>>;
  Belief total = detail::factored(first);
  ((total = detail::fused(total, Belief{detail::factored(rest)})), ...);
  return detail::result_from(total);
}

/// Combines a range of independent estimates of one state.
/// @param estimates The range. An empty one gives `Status::no_data`.
template <std::ranges::input_range Estimates>
  requires AnyEstimate<std::ranges::range_value_t<Estimates>>
Result<detail::PlainOf<std::ranges::range_value_t<Estimates>>> fuse(const Estimates& estimates) {
  std::optional<detail::Factored<std::ranges::range_value_t<Estimates>>> total;
  for (const auto& estimate : estimates)
    total = total ? detail::fused(*total, detail::factored(estimate)) : detail::factored(estimate);
  if (!total) return Status::no_data;
  return detail::result_from(*total);
}

}  // namespace kalman::inline KALMAN_ABI
