#pragma once

/// The errors of an attitude are in the body's frame, so P has to turn whenever a correction turns the body. Otherwise
/// an axis of which nothing is known would swing into view of the sensors, and gravity would seem to tell the heading.

#include <kalman/estimates/covariance_form.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The candidate for R(δ)ᵀ P R(δ). In any form, that is a predict without noise.
template <class Space, class Form, int N, class T>
KALMAN_INLINE auto turned(const Form& form, const Column<N, T>& delta, Checks<T>& checks) {
  if constexpr (PredictsSparsely<Form>) {
    return form.predicted(Space::turn(delta), NoNoise<N, T>{}, checks, Sparsely{});
  } else {
    return form.predicted(Space::turn(delta), NoNoise<N, T>{}, checks);
  }
}

/// Moves an estimate by δ, and turns its P to match.
template <class Space, int N, class T>
KALMAN_INLINE void move_by(auto& estimate, const Column<N, T>& delta, [[maybe_unused]] Checks<T>& checks) {
  estimate.x = Space::plus(estimate.x, delta);
  if constexpr (Space::extra > 0) estimate.form.commit(turned<Space>(estimate.form, delta, checks));
}

}  // namespace kalman::inline KALMAN_ABI::detail
