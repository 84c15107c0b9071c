#pragma once

#include <algorithm>
#include <array>
#include <kalman/estimates/estimate.hpp>
#include <kalman/estimates/turn.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The mean and covariance of a mixture of plain estimates, with weights that sum to 1:
/// x = Σ aᵢ xᵢ and P = Σ aᵢ (Pᵢ + (xᵢ − x)(xᵢ − x)ᵀ).
template <class Belief, std::size_t K, class T>
Belief blend(const std::array<Belief, K>& estimates, const std::array<T, K>& weights) {
  using Space = typename Belief::Space;
  // Angles are averaged as turns away from the heaviest estimate.
  auto moments = moments_of(
      estimates[static_cast<std::size_t>(std::max_element(weights.begin(), weights.end()) - weights.begin())]);
  Column<Belief::size, T> shift{};
  for (std::size_t i = 0; i < K; ++i) shift += Space::minus(moments_of(estimates[i]).x, moments.x) * weights[i];
  moments.x = Space::plus(moments.x, shift);

  Checks<T> checks;
  Symmetric<Belief::size, T> P{};
  for (std::size_t i = 0; i < K; ++i) {
    auto part = moments_of(estimates[i]);
    const Column<Belief::size, T> apart = Space::minus(part.x, moments.x);
    if constexpr (Space::extra > 0) part.form.commit(turned<Space>(part.form, apart * T{-1}, checks));
    moments.precision_at_risk |= part.precision_at_risk;
    checks.require(part.status);
    for_lower<Belief::size>([&](int row, int column) {
      P(row, column) += weights[i] * part.form.P(row, column) + weights[i] * apart[row] * apart[column];
    });
  }
  checks.require(is_finite(moments.x) && is_finite(P.diagonal()), Status::non_finite_estimate);
  moments.form = {P};
  moments.status = checks.status();
  return Belief{moments};
}

}  // namespace kalman::inline KALMAN_ABI::detail
