#pragma once

#include <algorithm>
#include <array>
#include <kalman/filters/estimate.hpp>

namespace kalman::detail {

/// The mean and covariance of a mixture of plain estimates, with weights that sum to 1:
/// x = Σ aᵢ xᵢ and P = Σ aᵢ (Pᵢ + (xᵢ − x)(xᵢ − x)ᵀ).
template <class State, std::size_t K, class T>
State blend(const std::array<State, K>& estimates, const std::array<T, K>& weights) {
  using Space = typename State::Space;
  // Angles are averaged as turns away from the heaviest estimate.
  auto parts =
      parts_of(estimates[static_cast<std::size_t>(std::max_element(weights.begin(), weights.end()) - weights.begin())]);
  Column<State::size, T> shift{};
  for (std::size_t i = 0; i < K; ++i) shift += Space::minus(parts_of(estimates[i]).x, parts.x) * weights[i];
  parts.x = Space::plus(parts.x, shift);

  Verdict<T> verdict;
  parts.form.P = {};
  for (std::size_t i = 0; i < K; ++i) {
    const auto& part = parts_of(estimates[i]);
    const Column<State::size, T> apart = Space::minus(part.x, parts.x);
    verdict.require(part.status);
    for_lower<State::size>([&](int row, int column) {
      parts.form.P(row, column) += weights[i] * part.form.P(row, column) + weights[i] * apart[row] * apart[column];
    });
  }
  verdict.require(is_finite(parts.x) && is_finite(parts.form.P.diagonal()), Status::non_finite_estimate);
  parts.status = verdict.status();
  return State{parts};
}

}  // namespace kalman::detail
