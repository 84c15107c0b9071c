#pragma once

/// The concepts that detect the members of a policy, and what those members say about its sizes.

#include <array>
#include <kalman/core/matrix.hpp>
#include <kalman/core/pattern.hpp>
#include <kalman/core/status.hpp>
#include <kalman/policies/members.hpp>
#include <utility>

namespace kalman::inline KALMAN_ABI {
namespace detail {

template <class T>
inline constexpr bool is_index_array = false;
template <std::integral Index, std::size_t Count>
inline constexpr bool is_index_array<std::array<Index, Count>> = true;

}  // namespace detail

/// A process that gives A, B and Q from one call: `discretize(dt)` returns a linear process that takes no `dt`.
template <class Process>
concept HasDiscretize = MatrixLike<detail::result::transition<detail::result::discretize<Process, double>>>;

/// A process whose members take `dt`.
template <class Process>
concept TimedProcess = HasDiscretize<Process> || MatrixLike<detail::result::noise<Process, double>>;

namespace detail {

/// The types of a process's matrices.
template <class Process, class... Dt>
struct ProcessMatrices {
  using A = result::transition<Process, Dt...>;
  using B = result::control<Process, Dt...>;
  using Q = result::noise<Process, Dt...>;
};

template <class Process>
using MatricesOf = std::conditional_t<
    HasDiscretize<Process>, ProcessMatrices<result::discretize<Process, double>>,
    std::conditional_t<TimedProcess<Process>, ProcessMatrices<Process, double>, ProcessMatrices<Process>>>;

template <class Process>
using ProcessScalar = ScalarOf<typename MatricesOf<Process>::Q>;

template <class Sensor>
using SensorScalar = ScalarOf<result::noise<Sensor>>;

}  // namespace detail

/// A process with `transition` (A) and `noise` (Q), or with `discretize`.
template <class Process>
concept LinearProcessPolicy =
    MatrixLike<typename detail::MatricesOf<Process>::A> && MatrixLike<typename detail::MatricesOf<Process>::Q>;

/// A process with `control` (B).
template <class Process>
concept HasControl = MatrixLike<typename detail::MatricesOf<Process>::B>;

/// A sensor with `observation` (H) and `noise` (R).
template <class Sensor>
concept LinearMeasurementPolicy =
    MatrixLike<detail::result::observation<Sensor>> && MatrixLike<detail::result::noise<Sensor>>;

/// A policy that lists in `angles` the components that wrap at ±π.
template <class Policy>
concept HasAngles =
    detail::is_index_array<std::remove_cv_t<decltype(Policy::angles)>> && std::is_pointer_v<decltype(&Policy::angles)>;

/// A process that lists in `quaternions` where in its state each unit quaternion (x, y, z, w) begins.
template <class Policy>
concept HasQuaternions = detail::is_index_array<std::remove_cv_t<decltype(Policy::quaternions)>> &&
                         std::is_pointer_v<decltype(&Policy::quaternions)>;

// The members of nonlinear policies are detected by their arguments, as in `HasPropagate<Turning, Vector<5>, double>`.

template <class Process, class... Arguments>
concept HasPropagate = MatrixLike<detail::result::propagate<Process, Arguments...>>;

template <class Sensor, class State>
concept HasMeasure = MatrixLike<detail::result::measure<Sensor, State>>;

template <class Policy, class... Arguments>
concept HasJacobian = MatrixLike<detail::result::jacobian<Policy, Arguments...>>;

template <class Policy, class... Arguments>
concept HasNoiseJacobian = MatrixLike<detail::result::noise_jacobian<Policy, Arguments...>>;

/// A policy that checks its own parameters in `Status validate() const`, when a filter is given it.
template <class Policy>
concept HasValidate = std::same_as<detail::result::validate<Policy>, Status>;

namespace detail {

/// A function takes precedence over a matrix, in a policy that has both.
template <class Process>
concept NonlinearProcess = named::propagate<Process>;
template <class Sensor>
concept NonlinearSensor = named::measure<Sensor>;

/// The process that holds the matrices and their patterns.
template <class Process>
using DiscreteOf = std::conditional_t<HasDiscretize<Process>, result::discretize<Process, double>, Process>;

/// Set for the library's own policies whose matrices stay valid once `validate` has passed them. A user's policy may
/// return other values in every call.
template <class Policy>
inline constexpr bool stays_valid = false;

/// Set for the library's own templates whose `control` is constrained away when they have no input.
template <class Process>
inline constexpr bool may_lack_control = false;

template <class Policy>
KALMAN_INLINE Status own_check([[maybe_unused]] const Policy& policy) {
  if constexpr (HasValidate<Policy>) return policy.validate();
  return Status::ok;
}

/// The patterns that a policy declares, and full ones where it declares none.
#define KALMAN_PATTERN_OF(member)                                               \
  template <class Policy, int Rows, int Cols>                                   \
  concept declares_##member = requires {                                        \
    { &Policy::member } -> std::same_as<const Pattern<Rows, Cols>*>;            \
  };                                                                            \
  template <class Policy, int Rows, int Cols>                                   \
  consteval Pattern<Rows, Cols> member##_of() {                                 \
    if constexpr (declares_##member<Policy, Rows, Cols>) return Policy::member; \
    return Pattern<Rows, Cols>::full();                                         \
  }

KALMAN_PATTERN_OF(transition_pattern)
KALMAN_PATTERN_OF(observation_pattern)
KALMAN_PATTERN_OF(noise_pattern)
#undef KALMAN_PATTERN_OF

/// What a sensor gives for the state vector X: h(x), or else H.
template <class Sensor, class X>
using SensorResult =
    std::conditional_t<named::measure<Sensor>, result::measure<Sensor, X>, result::observation<Sensor>>;

/// The size of a sensor's readings. It is 1 for a malformed sensor, which lets the checks that follow speak first.
template <class Sensor, class X = Absent>
inline constexpr int reading_size = FixedSize<SensorResult<Sensor, X>> ? rows_of<SensorResult<Sensor, X>> : 1;

/// Converts to a vector of this size alone, or of any size if it is 0. A real vector would seem to convert to every
/// size, and then fail deep inside Eigen.
template <class Scalar, int Size = 0>
struct VectorProbe {
  template <int Rows>
    requires(Size == 0 || Rows == Size)
  operator Eigen::Matrix<Scalar, Rows, 1>() const;
};

/// The types that a nonlinear process's members give for these arguments.
template <class Process, class... Arguments>
struct ProcessCall {
  using F = result::propagate<Process, Arguments...>;
  using J = result::jacobian<Process, Arguments...>;
  using W = result::noise_jacobian<Process, Arguments...>;
};

template <class Process, class X, class... U>
using TimedCall = std::conditional_t<TimedProcess<Process>, ProcessCall<Process, X, ProcessScalar<Process>, U...>,
                                     ProcessCall<Process, X, U...>>;

/// Whether a process needs u, for the state vector X.
template <class Process, class X>
concept TakesControl = (!named::propagate<Process> && HasControl<Process>) ||
                       (named::propagate<Process> && !MatrixLike<typename TimedCall<Process, X>::F>);

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
