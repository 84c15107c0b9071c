#pragma once

/// Sorts out the arguments of a step, or says in a sentence what is wrong with them.

#include <kalman/core/policy_checks.hpp>
#include <kalman/filters/gate.hpp>
#include <kalman/filters/iterated.hpp>
#include <kalman/filters/linearize.hpp>
#include <kalman/filters/mask.hpp>
#include <kalman/filters/sigma_points.hpp>

namespace kalman {

/// What may follow the reading in `correct`.
template <class T>
concept CorrectOption =
    detail::is_mask<T> || std::same_as<T, Gate> || std::same_as<T, Iterated> || std::same_as<T, SigmaPoints>;

namespace detail {

template <class Process, class X, class U>
consteval bool fits_control() {
  if constexpr (named::propagate<Process>) {
    return FixedSize<U> && cols_of<U> == 1 &&
           MatrixLike<typename TimedCall<Process, X, VectorProbe<ScalarOf<X>, rows_of<U>>>::F>;
  } else {
    return Sized<U, cols_of<typename MatricesOf<Process>::B>, 1>;
  }
}

/// A `SigmaPoints` is the last argument, and is no input to the process.
template <class T>
using AsInput = std::conditional_t<std::same_as<T, SigmaPoints>, Absent, T>;

template <class Process, class X, class First = Absent, class Second = Absent, class Third = Absent, class... Rest>
consteval bool check_predict_arguments() {
  constexpr bool timed = TimedProcess<Process>;
  constexpr bool controlled = TakesControl<Process, X>;
  using U = AsInput<std::conditional_t<timed, Second, First>>;
  KALMAN_REQUIRE(!timed || Number<First>,
                 "missing dt: this process needs a time step, as in predict(dt) or predict(dt, u)")
  KALMAN_REQUIRE(timed || !Number<First>,
                 "this process takes no dt; a lone number is always dt, so pass a one-entry u as Vector<1>{u}")
  KALMAN_REQUIRE((!controlled || !std::same_as<U, Absent>),
                 "missing u: this process needs a control input, as in predict(u) or predict(dt, u)")
  KALMAN_REQUIRE((controlled || std::same_as<U, Absent>), "this process takes no control input u")
  KALMAN_REQUIRE((sizeof...(Rest) == 0 && std::same_as<AsInput<Third>, Absent> &&
                  (timed || std::same_as<AsInput<Second>, Absent>)),
                 "too many arguments: predict takes dt, then u, as the process needs them")
  KALMAN_REQUIRE((!controlled || fits_control<Process, X, U>()),
                 "wrong size: u must be a fixed-size vector of the size that the process takes")
  KALMAN_REQUIRE((!controlled || MadeOf<U, ScalarOf<X>>), "mixed scalar types: u must have the filter's scalar type")
  return true;
}

template <class Z, int M, class Scalar, class... Options>
consteval bool check_correct_arguments() {
  KALMAN_REQUIRE(MatrixLike<Z>, "the reading z must be a Vector<M>, or a plain number where M is 1")
  KALMAN_REQUIRE((Sized<Z, M, 1>), "wrong size: the reading z must be a fixed-size vector with one entry per row of H")
  KALMAN_REQUIRE((MadeOf<Z, Scalar>), "mixed scalar types: the reading z must have the filter's scalar type")
  KALMAN_REQUIRE((CorrectOption<Options> && ...),
                 "only a Mask and a Gate may follow the reading z, and for a nonlinear sensor Iterated or SigmaPoints")
  KALMAN_REQUIRE(((!is_mask<Options> || std::same_as<Options, Mask<M>>)&&...),
                 "wrong size: the Mask needs one entry per component of the reading z")
  KALMAN_REQUIRE(((0 + ... + is_mask<Options>) <= 1 && (0 + ... + std::same_as<Options, Gate>) <= 1),
                 "correct takes at most one Mask and one Gate")
  return true;
}

template <class Scalar, class Dt, class Control>
KALMAN_INLINE Inputs<Dt, Control> inputs_from(const Inputs<Dt, Control>& inputs) {
  return inputs;
}

/// Sorts checked arguments into `dt` and u.
template <class Scalar, class Dt, class Control, class First, class... Rest>
KALMAN_INLINE auto inputs_from(const Inputs<Dt, Control>& inputs, const First& first, const Rest&... rest) {
  if constexpr (Number<First> && std::same_as<Dt, Absent>) {
    return inputs_from<Scalar>(Inputs<Scalar, Absent>{static_cast<Scalar>(first), {}}, rest...);
  } else if constexpr (MatrixLike<First>) {
    return Inputs<Dt, Column<rows_of<First>, Scalar>>{inputs.dt, to_column<Scalar>(first)};
  } else {
    return inputs;
  }
}

/// The faults of `dt` and u. They are looked for before any model sees them.
template <class Dt, class Control>
KALMAN_INLINE Status check_inputs(const Inputs<Dt, Control>& inputs) {
  if constexpr (!std::same_as<Dt, Absent>) {
    if (!is_finite(inputs.dt)) return Status::non_finite_dt;
    if (inputs.dt < 0) return Status::negative_dt;
  }
  if constexpr (!std::same_as<Control, Absent>) {
    if (!is_finite(inputs.u)) return Status::non_finite_control;
  }
  return Status::ok;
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

/// The components that a `Mask` among the options leaves.
template <int M, class... Options>
KALMAN_INLINE Bits present_among([[maybe_unused]] const Options&... options) {
  if constexpr (Given<Mask<M>, Options...>) return bits_of(find_option<Mask<M>>(options...));
  return first_bits(M);
}

template <class... Options>
KALMAN_INLINE Status check_options([[maybe_unused]] const Options&... options) {
  if constexpr (Given<Gate, Options...>) {
    if (!find_option<Gate>(options...).valid()) return Status::invalid_gate;
  }
  if constexpr (Given<Iterated, Options...>) {
    if (!is_valid(find_option<Iterated>(options...))) return Status::invalid_iteration;
  }
  return Status::ok;
}

}  // namespace detail
}  // namespace kalman
