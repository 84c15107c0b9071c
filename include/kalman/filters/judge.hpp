#pragma once

/// The stage of a correct step that decides which components of a reading count, and with what weight.

#include <kalman/estimates/variance_along.hpp>
#include <kalman/filters/options.hpp>
#include <kalman/linalg/checks.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The gate of a reading whose components have been judged one by one.
struct AnyPassed {
  bool passed;

  [[nodiscard]] KALMAN_INLINE bool accepts(const auto& /*nis*/, int /*components*/) const { return passed; }
};

/// The reading without the components whose yᵢ² / Sᵢᵢ fails its gate. If all fail, it stays whole, and is rejected with
/// its statistics. A component that is not finite stays too, so that the step names the fault.
template <int Stored, class T, class Components, class Gate, class Restrained>
KALMAN_INLINE Reading<Stored, T, Bits, AnyPassed, Restrained> screened(
    const auto& variance_along, const auto& model, const Reading<Stored, T, Components, Gate, Restrained>& reading) {
  const auto y = model.innovation(reading.z);
  Bits passed = reading.present;
  for (int i = 0; i < y.count; ++i) {
    if (!has(reading.present, i)) continue;
    const auto h = row_of<T>(model.jacobian, i);
    const T variance = variance_along(h) + model.noise(i, i);
    if (!is_finite(y[i]) || !is_finite(variance) || variance_along.is_infinite(h)) continue;
    if (!reading.gate.accepts(y[i] * reciprocal_or_zero(variance) * y[i], 1)) passed &= ~one_bit(i);
  }
  return {reading.z, passed != 0 ? passed : Bits{reading.present}, {passed != 0}, reading.restraint};
}

/// The share of the gain that Huber's limit leaves to a reading. One that determines an unknown state has no prediction
/// to be far from, and counts in full.
template <class T>
T weight_of(const auto& innovation, int components, const Restraint<T>& restraint) {
  const auto predicted = std::ranges::count_if(innovation.gain.weights.packs, [](T weight) { return weight > 0; });
  return predicted < components ? 1 : restraint.weight_for(innovation.nis);
}

/// Decides whether the reading counts. `gate` is `Absent` if there is none.
template <class Innovation, class Gate>
KALMAN_INLINE auto judge(const Innovation& innovation, [[maybe_unused]] const Gate& gate,
                         [[maybe_unused]] int components, Absent /*restraint*/) {
  auto checks = innovation.checks;
  if constexpr (std::same_as<Gate, Absent>) {
    checks.require(is_finite(innovation.nis), Status::non_finite_sensor);
  } else {
    // A NIS that has merely overflowed is for the gate to reject.
    checks.require(is_finite(innovation.y), Status::non_finite_sensor);
    checks.require(gate.accepts(innovation.nis, components), Status::rejected);
  }
  return checks;
}

/// Whether a reading counts, with what share of the gain, and which states it leaves alone.
template <class T>
struct Judgement {
  Checks<T> checks;
  T weight;
  Part considered;
};

/// The status and the weight in either result of `judge`.
template <class T>
KALMAN_INLINE Status status_in(const Checks<T>& judged) {
  return judged.status();
}
template <class T>
KALMAN_INLINE Status status_in(const Judgement<T>& judged) {
  return judged.checks.status();
}
template <class T>
KALMAN_INLINE T weight_in(const Checks<T>& /*judged*/) {
  return 1;
}
template <class T>
KALMAN_INLINE T weight_in(const Judgement<T>& judged) {
  return judged.weight;
}

template <class T>
KALMAN_INLINE Judgement<T> judge(const auto& innovation, const auto& gate, int components,
                                 const Restraint<T>& restraint) {
  const Checks<T> checks = judge(innovation, gate, components, Absent{});
  return {checks, checks.passed() ? weight_of(innovation, components, restraint) : 1, restraint.considered};
}

/// The noise that, added to R, gives a reading this weight: (1 / weight − 1) S, as a root.
template <class T>
KALMAN_INLINE auto noise_for(T weight, const auto& innovation) {
  auto noise = root_of(innovation.gain.LD);
  noise.weights = noise.weights * (weight < 1 ? 1 / weight - 1 : 0);
  return noise;
}

}  // namespace kalman::inline KALMAN_ABI::detail
