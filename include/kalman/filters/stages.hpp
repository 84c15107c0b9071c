#pragma once

/// The stages of a step after the first, which is the method's. Each returns a value that carries the checks so far,
/// and only `commit` changes the estimate.

#include <kalman/estimates/by_components.hpp>
#include <kalman/estimates/covariance_form.hpp>
#include <kalman/estimates/turn.hpp>
#include <kalman/filters/correction.hpp>
#include <kalman/filters/judge.hpp>
#include <kalman/methods/linear.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The two ways to (1.13): the short form on a whole reading, or the form's own update, one component at a time.
enum class Path : std::uint8_t { short_form, careful };

/// Whether the short form may be worth taking. For a small model whose sensor reads single states, the careful path
/// costs no more. A bank never takes the short form, so that no track's rounding depends on its neighbours.
template <class Form, class Linearized>
consteval bool has_short_form() {
  using T = typename Form::Scalar;
  using Jacobian = std::remove_cvref_t<decltype(std::declval<Linearized>().jacobian)>;
  using Noise = std::remove_cvref_t<decltype(std::declval<Linearized>().noise)>;
  if constexpr (std::floating_point<T>) {
    if constexpr (requires(Form form, Jacobian H, Noise R) { form.margin(H, R); }) {
      constexpr auto rows = decorrelated(Jacobian::pattern, Noise::pattern);
      return !is_small_and_sparse<T>(rows) || !reads_single_states(rows);
    }
  }
  return false;
}

template <class Factors, int M, class T>
struct Innovation {
  Factors gain;  ///< K and S
  Checks<T> checks;
  Column<M, T> y;
  T nis;
};

/// The test of the short form, on the path that has it.
template <Path Way>
KALMAN_INLINE auto find_margin([[maybe_unused]] const auto& form, [[maybe_unused]] const auto& model) {
  if constexpr (Way == Path::short_form) {
    return form.margin(model.jacobian, model.noise);
  } else {
    return Absent{};
  }
}

/// K and S, for the components that are `present`.
template <class Form, class T>
KALMAN_INLINE decltype(auto) find_gain(const Form& form, const auto& model, [[maybe_unused]] Bits present,
                                       [[maybe_unused]] const auto& margin, Checks<T>& checks) {
  if constexpr (requires { margin.matrix; }) {
    return kalman_gain<T>(form.P, model.jacobian, model.noise, margin.matrix);
  } else if constexpr (requires { form.constant_gain(); }) {
    return form.constant_gain();
  } else {
    return gain_by_components(form, model.jacobian, model.noise, present, checks);
  }
}

/// Compares the reading z with what was expected, and finds the gain. That is the short form's if a `margin` is given.
template <class Linearized, int Stored, class T, class Margin = Absent>
KALMAN_INLINE auto innovate(const auto& form, const Linearized& model, const Column<Stored, T>& z, Bits present,
                            const Margin& margin = {}) {
  constexpr int M = Stored - Linearized::Output::extra;
  Checks<T> checks = model.checks;
  Column<M, T> y = only(present, model.innovation(z));
  Innovation<decltype(find_gain(form, model, present, margin, checks)), M, T> innovation{
      find_gain(form, model, present, margin, checks), checks, y, y[0]};
  innovation.nis = innovation.gain.nis(y);
  return innovation;
}

template <class Factors, int M, class T>
KALMAN_INLINE Statistics<M, T> statistics_from(const Innovation<Factors, M, T>& innovation, Bits present,
                                               Truth<T> at_risk, Progress progress) {
  const auto& K = innovation.gain;
  Element<T> log_offset = 0;
  if constexpr (requires { K.posterior.log_length; }) log_offset = -K.posterior.log_length;
  const auto components = static_cast<typename Statistics<M, T>::Components>(present);
  return {innovation.y, K.pivots(), innovation.nis, components, at_risk, progress, log_offset};
}

/// The next estimate, not yet stored. Its `form` is a whole one, or a candidate of the estimate's own.
template <class State, class Candidate, class T>
struct Next {
  State x;
  Candidate form;
  Checks<T> checks;
};

/// The next x is checked and stored in SIMD registers if the next P is.
template <class Candidate>
inline constexpr int width_of = 1;
template <int N, class T, int Width, bool Complete>
inline constexpr int width_of<NextCovariance<N, T, Columns<N, N, T, Width>, Complete>> = Width;

/// Whether (1.10) may go by the few nonzeros that a large A turns out to have, and not by its pattern.
template <class Form, class Jacobian>
concept MayBeSparse =
    PredictsSparsely<Form> &&
    (KnowsNonzeros<Jacobian> || (is_sparse<typename Form::Scalar>(Jacobian::pattern) && Form::size > max_unrolled));

/// (1.9) and (1.10), of which the linearization already holds the first. The `way` is `Sparsely`, or left out.
template <class Linearized, class Form>
KALMAN_INLINE auto project(const Form& form, const Linearized& model, auto... way) {
  auto checks = model.checks;
  using Candidate = decltype(form.predicted(model.jacobian, model.noise, checks, way...));
  auto x = repacked<width_of<Candidate>>(Linearized::Output::normalized(model.value));
  Next<decltype(x), Candidate, typename Form::Scalar> next{
      x, form.predicted(model.jacobian, model.noise, checks, way...), checks};
  next.checks.require(is_finite(next.x), Status::non_finite_process);
  return next;
}

/// The posterior's uncertainty. The careful path has already found it, along with the gain.
template <class T>
KALMAN_INLINE decltype(auto) posterior(const auto& form, [[maybe_unused]] const auto& model, const auto& K,
                                       [[maybe_unused]] Checks<T>& checks) {
  if constexpr (requires { K.posterior; }) {
    return (K.posterior);
  } else {
    return form.corrected(K, model.jacobian, model.noise, checks);
  }
}

/// (1.12) and (1.13)
template <class Space, class T>
KALMAN_INLINE auto update(const auto& estimate, const auto& model, const auto& innovation, Checks<T> checks) {
  const auto& K = innovation.gain;
  auto x = update_state<Space>(estimate.x, K, innovation.y);
  Next<decltype(x), decltype(posterior(estimate.form, model, K, checks)), T> next{
      x, posterior(estimate.form, model, K, checks), checks};
  next.checks.require(is_finite(next.x), Status::non_finite_sensor);
  return next;
}

/// How far a correction moves the state: by its share of K y, or to where an iteration has settled.
KALMAN_INLINE auto correction_of([[maybe_unused]] const auto& model, [[maybe_unused]] const auto& innovation,
                                 [[maybe_unused]] auto weight) {
  if constexpr (requires { model.settled; }) {
    return model.settled;
  } else {
    return repacked<1>(innovation.gain * innovation.y) * weight;
  }
}

/// The same for a state with attitudes, whose P then turns with them.
template <class Space, class T>
  requires(Space::extra > 0)
KALMAN_INLINE auto update(const auto& estimate, const auto& model, const auto& innovation, Checks<T> checks) {
  auto delta = correction_of(model, innovation, T{1});
  auto x = Space::plus(estimate.x, delta);
  checks.require(is_finite(x), Status::non_finite_sensor);
  Next<decltype(x), decltype(estimate.form), T> next{x, estimate.form, checks};
  next.form.commit(posterior(estimate.form, model, innovation.gain, next.checks));
  next.form.commit(turned<Space>(next.form, delta, next.checks));
  return next;
}

/// Sets some lanes of an estimate to x and this form.
template <int N, class L>
KALMAN_INLINE void copy_lanes(auto& estimate, const Column<N, L>& x, const auto& form, Truth<L> lanes) {
  const auto copy = [&](L& place, const L& value) KALMAN_LAMBDA { place = select(lanes, value, place); };
  loop<N>(0, N, [&](int i) KALMAN_LAMBDA { copy(estimate.x[i], x[i]); });
  form.for_numbers(estimate.form, form, copy);
}

/// Stores the next estimate if it has passed all checks. Otherwise the estimate, or that lane of it, keeps every bit.
template <class State, class Candidate, class T>
KALMAN_INLINE Checks<T> commit(auto& estimate, const Next<State, Candidate, T>& next) {
  if (usually(all(next.checks.passed()))) {
    store(estimate.x, next.x);
    if constexpr (!requires { estimate.form.commit(next.form); }) {
      estimate.form = next.form;
    } else {
      estimate.form.commit(next.form);
    }
  } else if constexpr (!std::floating_point<T>) {
    decltype(estimate.form) form;
    form.commit(next.form);
    copy_lanes(estimate, next.x, form, next.checks.passed());
  }
  return next.checks;
}

}  // namespace kalman::inline KALMAN_ABI::detail
