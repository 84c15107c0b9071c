#pragma once

/// The arguments of a predict, sorted into `dt` and u, or refused with a sentence that says what is wrong with them.

#include <kalman/linalg/column.hpp>
#include <kalman/policies/concepts.hpp>

namespace kalman {
struct SigmaPoints;
}  // namespace kalman

namespace kalman::inline KALMAN_ABI::detail {

/// A step's `dt` and u. Each is `Absent` if the process takes none. With `[[no_unique_address]]` on them, Clang 16
/// loses u.
template <class Dt, class Control>
struct Inputs {
  Dt dt;
  Control u;
};

using NoInputs = Inputs<Absent, Absent>;

/// Stands for the inputs of a sensor whose reading has a mask.
struct Masked : NoInputs {};

template <class Process, class X, class U>
consteval bool fits_control() {
  if constexpr (!NonlinearProcess<Process>) {
    return Sized<U, cols_of<typename MatricesOf<Process>::B>, 1>;
  } else if constexpr (FixedSize<U> && cols_of<U> == 1) {
    using Argument = std::conditional_t<CallOf<Process, X>::is_plain, VectorProbe<ScalarOf<X>, rows_of<U>>,
                                        Vector<rows_of<U>, ScalarOf<X>>>;
    return StateLike<typename TimedCall<Process, X, X, Argument>::F>;
  } else {
    return false;
  }
}

/// Whether the noise of u, if there is one, fits a u of this size.
template <class Process, int Size, class Value = result::control_noise<DiscreteOf<Process>>>
consteval bool fits_control_noise() {
  if constexpr (Noise<Value>) return count_of<Value> == 1 || count_of<Value> == Size;
  return !MatrixLike<Value> || Sized<Value, Size, Size>;
}

/// A `SigmaPoints` is the last argument, and is no input to the process.
template <class T>
using AsInput = std::conditional_t<std::same_as<T, SigmaPoints>, Absent, T>;

template <class Process, class X, class First = Absent, class Second = Absent, class Third = Absent, class... Rest>
consteval bool check_predict_arguments() {
  constexpr bool timed = TimedProcess<Process, X>;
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
  KALMAN_REQUIRE((fits_control_noise<Process, rows_of<U>>()),
                 "wrong size: control_noise holds one number or one for each component of u, or is a U x U matrix")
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
    return Inputs<Dt, Vector<rows_of<First>, Scalar>>{inputs.dt, evaluated<Scalar>(first)};
  } else {
    return inputs;
  }
}

/// Whether `dt` is 0. Such a step shows nothing of how Q grows.
template <class Dt, class Control>
KALMAN_INLINE bool takes_no_time([[maybe_unused]] const Inputs<Dt, Control>& inputs) {
  if constexpr (!std::same_as<Dt, Absent>) return inputs.dt <= 0;
  return false;
}

/// The faults of `dt` and u. They are looked for before any model sees them.
template <class Dt, class Control>
KALMAN_INLINE Status check_inputs(const Inputs<Dt, Control>& inputs) {
  if constexpr (!std::same_as<Dt, Absent>) {
    if (!is_finite(inputs.dt)) return Status::non_finite_dt;
    if (inputs.dt < 0) return Status::negative_dt;
  }
  if constexpr (!std::same_as<Control, Absent>) {
    if (!is_finite(to_column<ScalarOf<Control>>(inputs.u))) return Status::non_finite_control;
  }
  return Status::ok;
}

}  // namespace kalman::inline KALMAN_ABI::detail
