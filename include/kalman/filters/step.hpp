#pragma once

/// The predict and the correct step, which the lone filter, the bank and the constant-gain filter share.
///
/// An estimate here is anything with a mean `x` and a `form` of uncertainty, made of numbers or of SIMD lanes. `checks`
/// are those that the caller has made of its arguments. A step that fails leaves the estimate bit for bit as it was.

#include <kalman/filters/options.hpp>
#include <kalman/filters/precision.hpp>
#include <kalman/filters/restrained_update.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Moves the estimate one step ahead. The zeros of a large A are skipped.
template <class T>
KALMAN_INLINE Checks<T> predict_step(auto& estimate, const auto& process, const auto& method, const Checks<T>& checks) {
  auto model = method.linearize(process, estimate.form, estimate.x, checks);  // x⁻ (1.9), A and Q
  using Jacobian = std::remove_cvref_t<decltype(model.jacobian)>;
  Checks<T> result = checks;
  if constexpr (!MayBeSparse<decltype(estimate.form), Jacobian>) {
    result = commit(estimate, project(estimate.form, model));  // P⁻ (1.10)
  } else if constexpr (!requires { model.jacobian.nonzeros; }) {
    result = commit(estimate, project(estimate.form, model, Sparsely{}));
  } else {
    result = has_few_nonzeros(model.jacobian) ? commit(estimate, project(estimate.form, model, Sparsely{}))
                                              : commit(estimate, project(estimate.form, model));
  }
  if (usually(all(result.passed()))) note_predict(estimate, model);
  return result;
}

/// The result of a correct step in SIMD lanes.
template <int M, class T>
struct LaneCorrection {
  Checks<T> checks;
  Statistics<M, T> statistics;
};

template <class Sensor, int Stored, class T, int M = Stored - Sensor::Output::extra>
using Corrected = std::conditional_t<std::floating_point<T>, Correction<M, T>, LaneCorrection<M, T>>;

/// Whether the careful path starts from the sensor, and not from the short form's linearization of it.
template <class Sensor, class Method>
concept AskedAgain = std::derived_from<Method, Linear> && Sensor::linear;

template <class Sensor, class Method, int Stored, class T, class... Options>
KALMAN_INLINE Corrected<Sensor, Stored, T> correct_carefully(auto& estimate, const Sensor& sensor, const Method& method,
                                                             const auto& model,
                                                             const Reading<Stored, T, Options...>& reading);

/// Takes in a reading: by the short form where little cancels, and otherwise on the careful path.
template <Path Preferred = Path::short_form, class Sensor, class Method, int Stored, class T, class... Options>
KALMAN_INLINE Corrected<Sensor, Stored, T> correct_step(auto& estimate, const Sensor& sensor, const Method& method,
                                                        const Reading<Stored, T, Options...>& reading,
                                                        Checks<T> checks) {
  using Linearized = decltype(method.linearize(sensor, estimate.form, estimate.x, checks));
  constexpr Path path = has_short_form<decltype(estimate.form), Linearized>() ? Preferred : Path::careful;
  const int components = std::popcount(Bits{reading.present});
  // The short form leaves it to the careful path to name a fault.
  if constexpr (path == Path::careful || !AskedAgain<Sensor, Method>)
    checks.require(is_finite(reading.z), Status::non_finite_reading);

  // h(x⁻), H and R
  auto&& model = method.linearize(sensor, estimate.form, estimate.x, checks);
  auto margin = find_margin<path>(estimate.form, model);
  if constexpr (path == Path::short_form) {
    if (rarely(!model.checks.passed() || components < Stored - Sensor::Output::extra || !margin.may_hold))
      return correct_carefully(estimate, sensor, method, model, reading);
  }

  // y = z − h(x⁻), K (1.11), S and NIS
  auto innovation = innovate(estimate.form, model, reading.z, reading.present, margin);
  if constexpr (path == Path::short_form) {
    if (rarely(!is_finite(innovation.nis) || !innovation.gain.definite))
      return correct_carefully(estimate, sensor, method, model, reading);
  }

  // The gate and the weight, then x (1.12) and P (1.13)
  auto judged = judge(innovation, reading.gate, components, reading.restraint);
  auto next = update<typename Sensor::Input>(estimate, model, innovation, judged);
  if constexpr (path == Path::short_form) {
    if (rarely(!next.checks.passed() && next.checks.status() != Status::rejected))
      return correct_carefully(estimate, sensor, method, model, reading);
  }
  const Truth<T> at_risk = is_at_risk<decltype(estimate.form)>(next.x, innovation.gain, model);
  Checks<T> result = commit(estimate, next);
  if (usually(all(result.passed()))) note_correction(estimate, innovation.gain, at_risk);
  return {result, statistics_from(innovation, reading.present, at_risk, model.progress)};
}

/// The careful path stands in a function of its own, which leaves all registers to the short form.
template <class Sensor, int Stored, class T, class... Options>
KALMAN_NOINLINE Corrected<Sensor, Stored, T> correct_apart(auto& estimate, Sensor sensor, auto method,
                                                           const Reading<Stored, T, Options...>& reading) {
  return correct_step<Path::careful>(estimate, sensor, method, reading, Checks<T>{});
}

/// Handing the reading or a linear sensor's matrices to that function would keep them in memory at all times. So it
/// gets a copy of the first, and asks the sensor again.
template <class Sensor, class Method, int Stored, class T, class... Options>
KALMAN_INLINE Corrected<Sensor, Stored, T> correct_carefully(auto& estimate, const Sensor& sensor,
                                                             const Method& /*method*/, const auto& model,
                                                             const Reading<Stored, T, Options...>& reading) {
  Reading<Stored, T, Options...> copy{only(first_bits(Stored), reading.z), reading.present, reading.gate,
                                      reading.restraint};
  if constexpr (AskedAgain<Sensor, Method>) {
    return correct_apart(estimate, sensor, Linear{}, copy);
  } else {
    return correct_apart(estimate, model, Unchanged{}, copy);
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
