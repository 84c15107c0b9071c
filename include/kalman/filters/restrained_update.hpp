#pragma once

/// The update stage under `Huber` and `Consider`. The whole update takes K S Kᵀ off P. Huber's weight w gives back the
/// share 1 − w of that, and a considered part gets back the rest of its own block. Giving back only adds, so a P in
/// factors keeps its digits.

#include <kalman/filters/stages.hpp>
#include <kalman/linalg/rescaling.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// K S Kᵀ, as a root.
template <int N, int M, class T, int Width, Pattern<M, N> Moves>
Root<N, T, M> reduction_by(const Gain<N, M, T, Width, Moves>& K) {
  Root<N, T, M> reduction;
  for (int j = 0; j < M; ++j) {
    reduction.columns[j] = repacked<1>(K.G[j]);
    reduction.weights[j] = K.weights[j] > 0 ? K.LD(j, j) : 0;
  }
  return reduction;
}

/// The posterior with the prior's block in the considered rows. Factors have no block to copy, and get back the
/// `reduction` in those rows.
template <class Form, int N, class T, int Count>
Form with_block_of([[maybe_unused]] const Form& prior, Bits rows, const Form& posterior,
                   [[maybe_unused]] Rescaling<N, T, Count> reduction, Checks<T>& checks) {
  if constexpr (requires { prior.factors(); }) {
    for (Column<N, T>& column : reduction.noise.columns) column = only(rows, column);
    return posterior.rescaled(reduction, checks);
  } else {
    const Symmetric<N, T> before = prior.covariance();
    Symmetric<N, T> P = posterior.covariance();
    for_bits(rows, [&](int j) { for_bits(rows, [&](int i) { P(i, j) = before(i, j); }); });
    return Form::from_covariance(P, checks);
  }
}

/// The next estimate, given the form after the whole update, what that took off P, and the weighted move δ.
template <class Space, class Form, int Stored, int N, class T, int Count>
Next<Column<Stored, T>, Form, T> held_back(const Moments<Form, Stored>& prior, const Form& posterior,
                                           const Root<N, T, Count>& reduction, const Column<N, T>& delta,
                                           const Judgement<T>& judged) {
  Next<Column<Stored, T>, Form, T> next{prior.x, posterior, judged.checks};
  if (!next.checks.passed()) return next;
  const Part& kept = judged.considered;
  if (judged.weight < 1) next.form = next.form.rescaled(adding(reduction, 1 - judged.weight), next.checks);
  if (kept.rows != 0)
    next.form = with_block_of(prior.form, kept.rows, next.form, adding(reduction, judged.weight), next.checks);
  move_by<Space>(next, only(~kept.rows, delta), next.checks);
  next.x = with_part_of<Stored, T>(prior.x, kept, next.x);
  next.checks.require(is_finite(next.x), Status::non_finite_sensor);
  return next;
}

/// (1.12) and (1.13), held back as the reading was judged.
template <class Space, class T>
auto update(const auto& estimate, const auto& model, const auto& innovation, Judgement<T> judged) {
  auto whole = estimate.form;
  whole.commit(posterior(estimate.form, model, innovation.gain, judged.checks));
  return held_back<Space>(estimate, whole, reduction_by(innovation.gain),
                          correction_of(model, innovation, judged.weight), judged);
}

}  // namespace kalman::inline KALMAN_ABI::detail
