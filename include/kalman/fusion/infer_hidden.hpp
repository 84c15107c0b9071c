#pragma once

#include <array>
#include <kalman/core/indices.hpp>
#include <kalman/fusion/fuse.hpp>

namespace kalman::inline KALMAN_ABI {

/// The best linear unbiased estimate of a whole state, given the values of its `visible` components. The values are
/// an exact vector, or a newer estimate of those components, which replaces what `joint` says of them.
template <AnyEstimate Belief, std::size_t Count, class Values = Vector<int{Count}, typename Belief::Scalar>>
Result<detail::PlainOf<Belief>> infer_hidden(const Belief& joint, const std::array<int, Count>& visible,
                                             const Values& values) {
  using namespace detail;
  using T = typename Belief::Scalar;
  using Plain = PlainOf<Belief>;
  constexpr int N = Belief::size;
  constexpr int M = Count;
  static_assert(Belief::Space::extra == 0, "kalman: infer_hidden takes no state with a quaternion");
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
    Column<N, T> target = moments_of(prior).x;
    for (int i = 0; i < M; ++i) target[index(i)] = moments_of(seen).x[i];
    const Column<N, T> change = Belief::Space::minus(target, moments_of(prior).x);
    const Conditioned<Plain, M> given{prior,
                                      dense(tabulate<M, N, T>([&](int i, int j) { return T(index(i) == j); })),
                                      {},
                                      Column<M, T>::generate([&](int i) { return change[index(i)]; })};

    // The hidden components follow the visible ones by the gain K, and so take on K P Kᵀ of their uncertainty.
    Checks<T> checks = given.checks;
    Symmetric<N, T> P = congruence(dense(given.gain), moments_of(seen).form.covariance()) +
                        dense(to_matrix(given.posterior.covariance()));
    const Column<N, T> x = moments_of(prior).x + given.delta;
    checks.require(is_finite(x) && is_finite(P.diagonal()), Status::non_finite_estimate);
    clear_residue(P, Column<N, T>{});
    return result_from(Plain{Moments<CovarianceForm<N, T>>{x, {P}, checks.status()}});
  }
}

}  // namespace kalman::inline KALMAN_ABI
