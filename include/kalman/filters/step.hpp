#pragma once

/// The predict and the correct step, which the lone filter, the bank and the constant-gain filter share.
///
/// An estimate here is anything with a mean `x` and a `form` of uncertainty, made of numbers or of SIMD lanes. `checks`
/// are those that the caller has made of its arguments. A step that fails leaves the estimate bit for bit as it was.

#include <kalman/filters/correction.hpp>
#include <kalman/filters/stages.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Moves the estimate one step ahead.
template <class T>
KALMAN_INLINE Checks<T> predict_step(auto& estimate, const auto& process, const auto& method, const Checks<T>& checks) {
  auto model = method.linearize(process, estimate.form, estimate.x, checks);  // x⁻ (1.9), A and Q
  auto next = project(estimate.form, model);                                  // P⁻ (1.10)
  return commit(estimate, next);
}

/// A reading with its options. z is 0 in the components that are not `present`, and `gate` is `Absent` if there is
/// none.
template <int M, class T, class Gate>
struct Reading {
  Column<M, T> z;
  Bits present;
  Gate gate;
};

template <int M, class T>
struct Corrected {
  Checks<T> checks;
  Statistics<M, T> statistics;
};

template <int M, class T, class Gate>
KALMAN_INLINE Corrected<M, T> correct_carefully(auto& estimate, const auto& sensor, const auto& method,
                                                const auto& model, const Reading<M, T, Gate>& reading);

/// Takes in a reading.
template <Path Preferred = Path::short_form, class Sensor, int M, class T, class Gate>
KALMAN_INLINE Corrected<M, T> correct_step(auto& estimate, const Sensor& sensor, const auto& method,
                                           const Reading<M, T, Gate>& reading, const Checks<T>& checks) {
  auto&& model = method.linearize(sensor, estimate.form, estimate.x, checks);  // h(x⁻), H and R

  constexpr Path path =
      has_short_form<decltype(estimate.form), std::remove_cvref_t<decltype(model)>>() ? Preferred : Path::careful;
  const int components = std::popcount(reading.present);
  auto innovation = innovate<path>(estimate.form, model, reading.z, reading.present);  // y, K (1.11), S and NIS
  if constexpr (path == Path::short_form) {
    if (components < M || !innovation.gain.definite) [[unlikely]]
      return correct_carefully(estimate, sensor, method, model, reading);
  }
  auto judged = judge(innovation, reading.gate, components);                 // the gate
  auto next = update<typename Sensor::Input>(estimate, innovation, judged);  // x (1.12) and P (1.13)
  return {commit(estimate, next),
          {innovation.y, innovation.gain.pivots(), innovation.nis, components, innovation.gain.precision_at_risk,
           model.progress}};
}

template <int M, class T, class Gate>
KALMAN_NOINLINE Corrected<M, T> correct_apart(auto& estimate, const auto sensor, const auto method,
                                              const Reading<M, T, Gate> reading) {
  return correct_step<Path::careful>(estimate, sensor, method, reading, Checks<T>{});
}

/// The careful path stands in a function of its own, which leaves all registers to the short one. A linear sensor is
/// asked again there, because handing over its matrices would keep them in memory at all times.
template <int M, class T, class Gate>
KALMAN_INLINE Corrected<M, T> correct_carefully(auto& estimate, const auto& sensor, const auto& method,
                                                const auto& model, const Reading<M, T, Gate>& reading) {
  Reading<M, T, Gate> copy{Column<M, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return reading.z[i]; }),
                           reading.present, reading.gate};
  if constexpr (std::remove_cvref_t<decltype(sensor)>::linear &&
                std::derived_from<std::remove_cvref_t<decltype(method)>, Linear>) {
    return correct_apart(estimate, sensor, Linear{}, copy);
  } else {
    return correct_apart(estimate, model, Unchanged{}, copy);
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
