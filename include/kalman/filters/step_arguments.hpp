#pragma once

/// Sorts out the arguments of a step, or says in a sentence what is wrong with them.

#include <kalman/core/policy_checks.hpp>
#include <kalman/filters/gate.hpp>
#include <kalman/filters/linearize.hpp>
#include <kalman/filters/mask.hpp>

namespace kalman {

/// What may follow the reading in `correct`: a `Mask` or a `Gate`.
template <class T>
concept CorrectOption = detail::is_mask<T> || std::same_as<T, Gate>;

namespace detail {

template <class U, int Controls, class Scalar>
consteval bool check_control_input() {
  KALMAN_REQUIRE((Sized<U, Controls, 1>), "wrong size: u must be a fixed-size vector with one entry per column of B")
  KALMAN_REQUIRE((MadeOf<U, Scalar>), "mixed scalar types: u must have the filter's scalar type")
  return true;
}

template <class Process, class Scalar, class First = Absent, class Second = Absent, class... Rest>
consteval bool check_predict_arguments() {
  constexpr bool timed = TimedProcess<Process>;
  using U = std::conditional_t<timed, Second, First>;
  KALMAN_REQUIRE(!timed || Number<First>,
                 "missing dt: this process needs a time step, as in predict(dt) or predict(dt, u)")
  KALMAN_REQUIRE(timed || !Number<First>,
                 "this process takes no dt; a lone number is always dt, so pass a one-entry u as Vector<1>{u}")
  KALMAN_REQUIRE((!HasControl<Process> || !std::same_as<U, Absent>),
                 "missing u: this process needs a control input, as in predict(u) or predict(dt, u)")
  KALMAN_REQUIRE((HasControl<Process> || std::same_as<U, Absent>), "this process takes no control input u")
  KALMAN_REQUIRE((sizeof...(Rest) == 0 && (timed || std::same_as<Second, Absent>)),
                 "too many arguments: predict takes dt, then u, as the process needs them")
  if constexpr (HasControl<Process>) {
    return check_control_input<U, cols_of<typename MatricesOf<Process>::B>, Scalar>();
  } else {
    return true;
  }
}

template <class Z, int M, class Scalar, class... Options>
consteval bool check_correct_arguments() {
  KALMAN_REQUIRE(MatrixLike<Z>, "the reading z must be a Vector<M>, or a plain number where M is 1")
  KALMAN_REQUIRE((Sized<Z, M, 1>), "wrong size: the reading z must be a fixed-size vector with one entry per row of H")
  KALMAN_REQUIRE((MadeOf<Z, Scalar>), "mixed scalar types: the reading z must have the filter's scalar type")
  KALMAN_REQUIRE((CorrectOption<Options> && ...), "only a Mask and a Gate may follow the reading z")
  KALMAN_REQUIRE(((!is_mask<Options> || std::same_as<Options, Mask<M>>)&&...),
                 "wrong size: the Mask needs one entry per component of the reading z")
  KALMAN_REQUIRE(((0 + ... + is_mask<Options>) <= 1 && (0 + ... + std::same_as<Options, Gate>) <= 1),
                 "correct takes at most one Mask and one Gate")
  return true;
}

template <class Scalar>
KALMAN_INLINE Inputs<Absent, Absent> inputs_from() {
  return {};
}

template <class Scalar, class First>
KALMAN_INLINE auto inputs_from(const First& first) {
  if constexpr (Number<First>) {
    return Inputs<Scalar, Absent>{static_cast<Scalar>(first), {}};
  } else {
    return Inputs<Absent, Column<rows_of<First>, Scalar>>{{}, to_column<Scalar>(first)};
  }
}

template <class Scalar, class U>
KALMAN_INLINE Inputs<Scalar, Column<rows_of<U>, Scalar>> inputs_from(Number auto dt, const U& u) {
  return {static_cast<Scalar>(dt), to_column<Scalar>(u)};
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

}  // namespace detail
}  // namespace kalman
