#pragma once

/// When a step warns that rounding may have spoiled its result, and how a lone estimate remembers that.
///
/// Each form warns of a reading that is too precise for it. Two causes are beyond what one reading shows. Sigma points
/// can be lost in the rounding of x. And a predict can lose a thin direction of P beside a wide one, which does harm
/// once the wide one has been read or has decayed. That takes a vague start or an exact reading, so only the predicts
/// soon after those, or after such a loss, are tested, and a settled filter pays nothing.

#include <kalman/estimates/estimate.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Whether a linearization doubts its own precision. Only the unscented method's can.
KALMAN_INLINE bool is_in_doubt([[maybe_unused]] const auto& model) {
  if constexpr (requires { model.precision_at_risk; }) return model.precision_at_risk;
  return false;
}

/// A variance this far above its process noise comes from the past, and not from Q.
inline constexpr int vagueness = 64;

/// Whether P is thinner in some direction than its form can hold, among states that get too little noise to cover that.
/// A P that is singular because Q is, as in an ARMA model, has lost nothing.
template <class Form, int N, class T>
KALMAN_COLD bool is_too_thin(const Form& form, const Column<N, T>& noise) {
  Symmetric<N, T> P = form.covariance();
  if constexpr (requires { form.factors(); }) {
    const Symmetric<N, T> LD = form.factors();
    for (int i = 0; i < N; ++i) {
      const T least = Form::least_share * P(i, i);
      if (noise[i] < least && LD(i, i) > 0 && LD(i, i) < least) return true;
    }
    return false;
  } else {
    bool uncovered = false;
    for (int i = 0; i < N; ++i) {
      if (noise[i] >= P(i, i) / vagueness) continue;
      P(i, i) *= 1 - 2 * precision_margin * epsilon<T> - 2 * rounding<N, T>;
      uncovered = true;
    }
    return uncovered && !is_semidefinite(P);
  }
}

/// Whether each state's correlations with all others add up to clearly less than 1. Then no direction of P is thin
/// (Gershgorin, whose theorem allows any scales). That holds for a while after most starts, and takes N² operations
/// where the full test takes N³.
template <class Form, int N = Form::size, class T = typename Form::Scalar>
KALMAN_NOINLINE bool is_clearly_wide([[maybe_unused]] const Form& form) {
  if constexpr (PredictsSparsely<Form>) {
    using Wide = Column<N, T, column_width<N, T>>;
    Columns<N, N, T> spare;
    const auto& P = both_triangles(form.P, spare);
    Wide sums = Wide::zero();
    Wide spreads = Wide::zero();
    for (int j = 0; j < N; ++j) {
      const T scale = rough_reciprocal_root(P[j].at(j));
      spreads.at(j) = P[j].at(j) * scale;
      loop<Wide::count>(0, Wide::count,
                        [&](int p) KALMAN_LAMBDA { sums.packs[p] += magnitude(P[j].packs[p]) * scale; });
    }
    // Each sum holds the state's own correlation of 1.
    return is_at_most(sums - spreads * (2 - T{1} / 16), 0);
  }
  return false;
}

/// Warns if a variance has shrunk to near the rounding that it had when a thin direction was lost.
template <class Estimate>
KALMAN_COLD void watch_variances(Estimate& estimate) {
  using Form = decltype(estimate.form);
  using T = typename Form::Scalar;
  const auto P = estimate.form.covariance();
  for (int i = 0; i < Form::size; ++i) {
    const T error = epsilon<T> * power_of_two<T>(estimate.watch.exponents[i]);
    estimate.precision_at_risk |= P(i, i) < repetition_margin * error;
  }
}

/// Notes that a predict has lost a thin direction of P, and how large the variances were.
template <class Estimate>
void note_loss(Estimate& estimate) {
  auto& watch = estimate.watch;
  // A plain P is singular after any start that knows some states exactly, which mostly does no harm. An exact reading
  // can make it matter at once, and factors are rarely this thin without cause.
  estimate.precision_at_risk |= watch.has_read_exactly || requires { estimate.form.factors(); };
  watch.note_variances(estimate.form.covariance());
  watch.has_lost = true;
  watch.predicts_left = watch.length;
}

/// Whether the start was so far below Q that the first predict has lost it. Exact readings can make it grow back.
template <int N, class T>
bool has_drowned(const PatientWatch<N>& watch, const Column<N, T>& noise) {
  for (int i = 0; i < N && watch.is_at_start; ++i) {
    const T variance = power_of_two<T>(watch.exponents[i]);
    if (variance > 0 && variance < repetition_margin * epsilon<T> * noise[i]) return true;
  }
  return false;
}

/// Tests an estimate after a predict by this process.
template <class Estimate, class Model>
KALMAN_COLD void watch_predict(Estimate& estimate, Model process) {
  using Form = decltype(estimate.form);
  using T = typename Form::Scalar;
  auto& watch = estimate.watch;
  --watch.predicts_left;
  bool has_lost_direction = false;
  if (!PredictsSparsely<Form> || !is_clearly_wide(estimate.form)) {
    Checks<T> passed_before;
    Column<Form::size, T> noise = diagonal_of<Form::size, T>(process.noise_at(estimate.x, passed_before));
    if constexpr (!OnAxes<Form>) {
      if (has_drowned(watch, noise)) noise = {};
    }
    has_lost_direction = is_too_thin(estimate.form, noise);
  }
  if constexpr (OnAxes<Form>) {
    estimate.precision_at_risk |= has_lost_direction;
  } else {
    if (has_lost_direction) note_loss(estimate);
    watch.is_at_start = false;
    if (watch.has_lost) watch_variances(estimate);
    if (watch.predicts_left == 0) watch.has_lost = false;
  }
}

/// Follows a predict that has succeeded. A bank keeps no such notes.
KALMAN_INLINE void note_predict([[maybe_unused]] auto& estimate, [[maybe_unused]] const auto& model) {
  if constexpr (requires { estimate.precision_at_risk; }) {
    if (rarely(is_in_doubt(model))) estimate.precision_at_risk = true;
    if constexpr (requires { estimate.form.in_doubt(); }) estimate.precision_at_risk |= estimate.form.in_doubt();
  }
}

/// Whether an innovation's standard deviation is lost in the last digits of the terms of H x.
template <int N, int M, class T>
KALMAN_INLINE bool is_below_rounding(const auto& H, const Column<N, T>& x, const Column<M, T>& weights) {
  const Column<N, T> last_digits = x * epsilon<T>;
  const Column<M, T> errors = term_sizes(H, product(last_digits, last_digits));
  bool below = false;
  loop<M>(0, M, [&](int i) KALMAN_LAMBDA {
    below |= weights[i] > 0 && errors[i] * precision_margin > reciprocal_or_zero(weights[i]);
  });
  return below;
}

/// Whether the correction with the gain K, to the state `next`, is at risk.
template <class Form, class Linearized, class T = typename Form::Scalar>
KALMAN_INLINE Truth<T> is_at_risk([[maybe_unused]] const auto& next, [[maybe_unused]] const auto& K,
                                  [[maybe_unused]] const Linearized& model) {
  if constexpr (!requires { K.precision_at_risk; }) {
    return is_in_doubt(model);
  } else if constexpr (requires(Form form) { form.factors(); }) {
    // Only factors hold variances that are so small.
    const auto x =
        Column<Form::size, T>::generate([&](int i) KALMAN_LAMBDA { return next[Linearized::Input::place(i)]; });
    auto weights = K.weights;
    if constexpr (requires(Form form) { form.unknown(); }) {
      // A component that saw an unknown direction has no weight, and passes on the spread of its own noise.
      for (int i = 0; i < decltype(model.jacobian)::rows; ++i) {
        if (rarely(weights[i] == 0) && model.noise(i, i) > 0) weights[i] = reciprocal_or_zero(T{model.noise(i, i)});
      }
    }
    return K.precision_at_risk || is_in_doubt(model) || is_below_rounding(model.jacobian, x, weights);
  } else if constexpr (requires { model.precision_at_risk; }) {
    return K.precision_at_risk || model.precision_at_risk;
  } else {
    return K.precision_at_risk;
  }
}

/// Follows a correction that has been stored.
KALMAN_INLINE void note_correction([[maybe_unused]] auto& estimate, [[maybe_unused]] const auto& K,
                                   [[maybe_unused]] auto at_risk) {
  if constexpr (requires { estimate.watch, estimate.form.covariance(); }) {
    if (rarely(at_risk)) estimate.precision_at_risk = true;
    if constexpr (requires { K.exact; }) {
      if (rarely(K.exact)) {
        estimate.watch.predicts_left = estimate.watch.length;
        estimate.watch.has_read_exactly = true;
        if constexpr (requires { estimate.watch.has_lost; }) estimate.precision_at_risk |= estimate.watch.has_lost;
      }
    }
    if constexpr (requires { estimate.watch.has_lost; }) {
      if (rarely(estimate.watch.has_lost)) watch_variances(estimate);
    }
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
