#pragma once

/// The options that may follow a reading, or a sentence that says what is wrong with them.

#include <kalman/filters/gate.hpp>
#include <kalman/filters/mask.hpp>
#include <kalman/filters/restraint.hpp>
#include <kalman/methods/sigma_points.hpp>

namespace kalman {

/// An option of the extended filter's `correct`, which linearizes the sensor again at each new estimate until that
/// settles. It helps where a precise reading meets a vague estimate. Values out of range give
/// `Status::invalid_iteration`.
struct Iterated {
  /// The most linearizations, which is at least 1. The step's `converged()` says whether they were enough.
  int iterations = 20;
  /// The iteration has settled once no state moves by more than this many of its standard deviations.
  float tolerance = 1e-3F;
};

}  // namespace kalman

namespace kalman::inline KALMAN_ABI {

/// What may follow the reading in `correct`.
template <class T>
concept CorrectOption =
    detail::is_mask<T> || std::same_as<T, Gate> || std::same_as<T, ComponentGate> || detail::is_huber<T> ||
    detail::is_consider<T> || std::same_as<T, Iterated> || std::same_as<T, SigmaPoints>;

namespace detail {

template <class T>
inline constexpr bool is_gate = std::same_as<T, Gate> || std::same_as<T, ComponentGate>;

/// `Expected` is the type of the sensor's own readings, which have M degrees of freedom.
template <class Z, class Expected, int M, class... Options>
consteval bool check_correct_arguments() {
  KALMAN_REQUIRE(MatrixLike<Z> || !QuaternionLike<Z> || QuaternionLike<Expected>,
                 "z is a quaternion, and this sensor's h is not; let it return an Eigen::Quaternion")
  KALMAN_REQUIRE(ReadingLike<Z>, "the reading z must be a Vector<M>, a plain number where M is 1, or a quaternion")
  KALMAN_REQUIRE((Sized<Z, rows_of<Expected>, 1>),
                 "wrong size: the reading z must be a fixed-size vector with one entry per row of H, or just like h(x)")
  KALMAN_REQUIRE((MadeOf<Z, ScalarOf<Expected>>),
                 "mixed scalar types: the reading z must have the filter's scalar type")
  KALMAN_REQUIRE((CorrectOption<Options> && ...),
                 "only a Mask and a Gate may follow the reading z, along with Huber and Consider, and for a nonlinear "
                 "sensor Iterated or SigmaPoints")
  KALMAN_REQUIRE(((!is_mask<Options> || std::same_as<Options, Mask<M>>)&&...),
                 "wrong size: the Mask needs one entry per component of the reading z, and three for a quaternion")
  KALMAN_REQUIRE(((0 + ... + is_mask<Options>) <= 1 && (0 + ... + is_gate<Options>) <= 1),
                 "correct takes at most one Mask and one Gate, and Gate::each counts as that one")
  KALMAN_REQUIRE((0 + ... + is_huber<Options>) <= 1, "correct takes at most one Huber")
  return true;
}

/// The option of type `Wanted`, or `Absent`.
template <class Wanted>
KALMAN_INLINE Absent find_option() {
  return {};
}

template <class Wanted, class First, class... Rest>
KALMAN_INLINE auto find_option(const First& first, const Rest&... rest) {
  if constexpr (std::same_as<First, Wanted>) {
    return first;
  } else {
    return find_option<Wanted>(rest...);
  }
}

template <class Wanted, class... Options>
concept Given = (std::same_as<Wanted, Options> || ...);

/// The gate among the options, be it for the whole reading or for each component, or `Absent`.
template <class... Options>
KALMAN_INLINE auto gate_from(const Options&... options) {
  if constexpr (Given<ComponentGate, Options...>) {
    return Gate{find_option<ComponentGate>(options...).gate()};
  } else {
    return find_option<Gate>(options...);
  }
}

/// A reading with its options. z is 0 in the components that a mask leaves out. The gate and the restraint are `Absent`
/// if there is none.
template <int Stored, class T, class Components, class Gate, class Restrained = Absent>
struct Reading {
  Column<Stored, T> z;
  Components present;  ///< `Bits`, or without a mask a constant
  Gate gate;
  Restrained restraint{};
};

/// The reading is in this `Space`. Only `Huber` and `Consider` need the type of the estimate.
template <class Space = detail::Space<>, class Belief = void, int Stored, class T, class... Options>
KALMAN_INLINE auto reading_from(const Column<Stored, T>& z, const Options&... options) {
  constexpr int M = Stored - Space::extra;
  using Gated = decltype(gate_from(options...));
  using Restrained = decltype(restraint_from<Belief>(options...));
  if constexpr (Given<Mask<M>, Options...>) {
    const Bits present = bits_of(find_option<Mask<M>>(options...));
    return Reading<Stored, T, Bits, Gated, Restrained>{Space::only(present, z), present, gate_from(options...),
                                                       restraint_from<Belief>(options...)};
  } else {
    return Reading<Stored, T, std::integral_constant<Bits, first_bits(M)>, Gated, Restrained>{
        z, {}, gate_from(options...), restraint_from<Belief>(options...)};
  }
}

/// A quaternion in a reading must have length 1. NaN is left for the step to name.
template <class Space, int Stored, class T>
KALMAN_INLINE Status check_reading([[maybe_unused]] const Column<Stored, T>& z) {
  if constexpr (Space::extra > 0) {
    if (!Space::contains(z) && is_finite(z)) return Status::non_unit_quaternion;
  }
  return Status::ok;
}

template <class... Options>
KALMAN_INLINE Status check_options([[maybe_unused]] const Options&... options) {
  if constexpr ((is_gate<Options> || ...)) {
    if (!gate_from(options...).valid()) return Status::invalid_gate;
  }
  if constexpr (Given<Iterated, Options...>) {
    const Iterated limits = find_option<Iterated>(options...);
    if (limits.iterations < 1 || !is_finite(limits.tolerance) || limits.tolerance < 0) return Status::invalid_iteration;
  }
  return Status::ok;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
