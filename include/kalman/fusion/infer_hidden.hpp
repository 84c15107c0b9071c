#pragma once

#include <array>
#include <kalman/core/indices.hpp>
#include <kalman/fusion/fuse.hpp>

namespace kalman {

/// The best linear unbiased estimate of a whole state, given the values of its `visible` components. The values are
/// an exact vector, or a newer estimate of those components, which replaces what `joint` says of them.
template <AnyEstimate State, std::size_t Count, class Values = Vector<int{Count}, typename State::Scalar>>
Result<detail::PlainOf<State>> infer_hidden(const State& joint, const std::array<int, Count>& visible,
                                            const Values& values) {
  using namespace detail;
  using T = typename State::Scalar;
  using Plain = PlainOf<State>;
  constexpr int N = State::size;
  constexpr int M = Count;
  static_assert(State::Space::extra == 0, "kalman: infer_hidden takes no state with a quaternion");
  if constexpr (MatrixLike<Values>) {
    return infer_hidden(joint, visible, Estimate<M, T>{values, Variance{0}});
  } else {
    static_assert(AnyEstimate<Values> && Values::stored == M,
                  "kalman: wrong size: give one value for each visible component");
    if (!distinct_indices(visible, N)) return Status::invalid_index;
    const Plain prior = plain(joint);
    const auto seen = plain(values);
    if (!seen) return seen.status();

    const auto index = [&](int i) { return visible[static_cast<std::size_t>(i)]; };
    Column<N, T> target = parts_of(prior).x;
    for (int i = 0; i < M; ++i) target[index(i)] = parts_of(seen).x[i];
    const Column<N, T> change = State::Space::minus(target, parts_of(prior).x);
    const Conditioned<Plain, M> given{prior,
                                      dense(tabulate<M, N, T>([&](int i, int j) { return T(index(i) == j); })),
                                      {},
                                      Column<M, T>::generate([&](int i) { return change[index(i)]; })};

    // The hidden components follow the visible ones by the gain K, and so take on K P Kᵀ of their uncertainty.
    Verdict<T> verdict = given.verdict;
    CovarianceForm<N, T> form{congruence(dense(given.step.gain()), parts_of(seen).form.P) +
                              dense(to_matrix(given.posterior.P))};
    const Column<N, T> x = parts_of(prior).x + given.effect.delta;
    verdict.require(is_finite(x) && is_finite(form.P.diagonal()), Status::non_finite_estimate);
    clear_residue(form.P, Column<N, T>{});
    return result_from(Plain{Parts<CovarianceForm<N, T>>{x, form, verdict.status()}});
  }
}

}  // namespace kalman
