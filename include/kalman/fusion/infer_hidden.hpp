#pragma once

#include <array>
#include <kalman/core/indices.hpp>
#include <kalman/fusion/fuse.hpp>

namespace kalman::inline KALMAN_ABI {

/// The best linear unbiased estimate of a whole state, given some of its components.
/// @param joint An estimate of the whole state, whose covariances tie the hidden components to the visible ones.
/// @param visible The indices of the given components. A bad or repeated one gives `Status::invalid_index`.
/// @param values Their exact values, or a newer estimate of them, which replaces what `joint` says of them.
/// @return `Status::contradiction` if a value disagrees with what `joint` knows exactly.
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
    const auto prior = factored(joint);
    const auto seen = plain(values);
    if (!seen || !prior) return seen ? prior.status() : seen.status();

    const auto index = [&](int i) { return visible[static_cast<std::size_t>(i)]; };
    Column<N, T> target = moments_of(prior).x;
    for (int i = 0; i < M; ++i) target[index(i)] = moments_of(seen).x[i];
    const Column<N, T> change = Belief::Space::minus(target, moments_of(prior).x);
    const Column<N, T> variances = moments_of(prior).form.variances();
    Conditioned<N, M, T> given{root_of(moments_of(prior).form.LD)};
    given.rest.resolution = cancellation_limit<T>;
    for (int i = 0; i < M; ++i)
      given.take(i, unit_column<N, T>(index(i)), change[index(i)], magnitude(target[index(i)]), variances[index(i)]);

    // The hidden components follow the visible ones by the gain K, and so take on K P Kᵀ of their uncertainty.
    Checks<T> checks;
    checks.require(!given.contradicted, Status::contradiction);
    Symmetric<N, T> P =
        congruence(dense(given.gain), moments_of(seen).form.covariance()) + dense(to_matrix(given.rest.covariance()));
    const Column<N, T> x = moments_of(prior).x + given.delta;
    checks.require(is_finite(x) && is_finite(P.diagonal()), Status::non_finite_estimate);
    clear_residue(P, Column<N, T>{});
    return result_from(Plain{Moments<CovarianceForm<N, T>>{
        x, {P}, checks.status(), 0, prior.precision_at_risk() || seen.precision_at_risk()}});
  }
}

}  // namespace kalman::inline KALMAN_ABI
