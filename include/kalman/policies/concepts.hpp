#pragma once

/// The concepts that detect the members of a policy, and what those members say about its sizes.

#include <array>
#include <kalman/core/noise.hpp>
#include <kalman/core/pattern.hpp>
#include <kalman/core/status.hpp>
#include <kalman/math/named.hpp>
#include <kalman/policies/members.hpp>
#include <utility>

namespace kalman::inline KALMAN_ABI {
namespace detail {

template <class T>
inline constexpr bool is_index_array = false;
template <std::integral Index, std::size_t Count>
inline constexpr bool is_index_array<std::array<Index, Count>> = true;

/// What `noise` may return: a matrix or a unit.
template <class T>
concept NoiseLike = MatrixLike<T> || Noise<T>;

/// A function takes precedence over a matrix, in a policy that has both.
template <class Process>
concept NonlinearProcess = named::propagate<Process>;
template <class Sensor>
concept NonlinearSensor = named::measure<Sensor>;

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

/// The same with a u after them, of any size. It is a plain vector, or one of the scalar that x has.
template <class Process, class Scalar, class... Arguments>
struct ControlledCall {
  using Plain = ProcessCall<Process, Arguments..., VectorProbe<Scalar>>;
  static constexpr bool is_plain = Present<typename Plain::F>;
  template <class OfPlain, class OfBraces>
  using Either = std::conditional_t<Present<OfPlain>, OfPlain, OfBraces>;

  // Braces would also fit a dt.
  static constexpr bool ends_in_dt =
      requires { requires !is_plain && Present<result::propagate<Process, Arguments..., Scalar>>; };
  using F = Either<typename Plain::F,
                   std::conditional_t<ends_in_dt, Absent, result::braced::propagate<Process, Arguments...>>>;
  using J = Either<typename Plain::J, result::braced::jacobian<Process, Arguments...>>;
  using W = Either<typename Plain::W, result::braced::noise_jacobian<Process, Arguments...>>;
};

/// Whether the process's f or A takes `dt`, given that it takes u.
template <class Process, class X>
concept TakesDtBeforeControl =
    (!NonlinearProcess<Process> && MatrixLike<result::transition<Process, double>>) ||
    (StateLike<X> && Present<typename ControlledCall<Process, ScalarOf<X>, X, ScalarOf<X>>::F>);

}  // namespace detail

/// A process that gives A, B and Q from one call: `discretize(dt)` returns a linear process that takes no `dt`.
template <class Process>
concept HasDiscretize = MatrixLike<detail::result::transition<detail::result::discretize<Process, double>>>;

/// A process with `control_noise`, the noise of u.
template <class Process>
concept HasControlNoise = detail::NoiseLike<detail::result::control_noise<Process>>;

/// A process whose predict takes `dt`. A nonlinear process whose only noise is that of each sample of u does not show
/// this by itself, so there name its `State` too.
template <class Process, class State = detail::Absent>
concept TimedProcess =
    HasDiscretize<Process> || detail::NoiseLike<detail::result::noise<Process, double>> ||
    detail::Density<detail::result::noise<Process>> ||
    (HasControlNoise<Process> && !detail::named::noise<Process> &&
     (detail::Density<detail::result::control_noise<Process>> || detail::TakesDtBeforeControl<Process, State>));

namespace detail {

/// The types of a process's matrices. Q may be a unit, which needs no `dt`.
template <class Process, class... Dt>
struct ProcessMatrices {
  using A = result::transition<Process, Dt...>;
  using B = result::control<Process, Dt...>;
  using Q =
      std::conditional_t<Present<result::noise<Process, Dt...>>, result::noise<Process, Dt...>, result::noise<Process>>;
};

template <class Process>
using MatricesOf = std::conditional_t<
    HasDiscretize<Process>, ProcessMatrices<result::discretize<Process, double>>,
    std::conditional_t<TimedProcess<Process>, ProcessMatrices<Process, double>, ProcessMatrices<Process>>>;

/// The process that holds the matrices and their patterns.
template <class Process>
using DiscreteOf = std::conditional_t<HasDiscretize<Process>, result::discretize<Process, double>, Process>;

template <class Value>
struct NumbersOf {
  using Type = Value;
};
template <Noise Unit>
struct NumbersOf<Unit> {
  using Type = decltype(Unit::value);
};

/// The scalar of a noise. A unit converts to any, so there the policy's `Other` matrix decides, if it has one.
template <class Value, class Other = Absent>
using NoiseScalar =
    ScalarOf<std::conditional_t<MatrixLike<Value> || !MatrixLike<Other>, typename NumbersOf<Value>::Type, Other>>;

template <class Process>
using ProcessScalar = NoiseScalar<typename MatricesOf<Process>::Q, typename MatricesOf<Process>::A>;

template <class Sensor>
using SensorScalar = NoiseScalar<result::noise<Sensor>, result::observation<Sensor>>;

/// Whether the noise of u is that of each sample, so that two short steps do not add up to one long one.
template <class Process>
concept HasSampledNoise =
    CovarianceLike<result::control_noise<DiscreteOf<Process>>> || requires { requires Process::has_sampled_noise; };

/// The number of states of a linear process.
template <class Process>
inline constexpr int states_of = std::clamp(rows_of<typename MatricesOf<Process>::A>, 1, max_size);

}  // namespace detail

/// A process with `transition` (A) and with `noise` (Q) or `control_noise`, or one with `discretize`.
template <class Process>
concept LinearProcessPolicy =
    MatrixLike<typename detail::MatricesOf<Process>::A> &&
    (detail::NoiseLike<typename detail::MatricesOf<Process>::Q> || HasControlNoise<detail::DiscreteOf<Process>>);

/// A process with `control` (B).
template <class Process>
concept HasControl = MatrixLike<typename detail::MatricesOf<Process>::B>;

/// A sensor with `observation` (H) and `noise` (R).
template <class Sensor>
concept LinearMeasurementPolicy =
    MatrixLike<detail::result::observation<Sensor>> && detail::NoiseLike<detail::result::noise<Sensor>>;

/// A policy that lists in `angles` the components that wrap at ±π.
template <class Policy>
concept HasAngles =
    detail::is_index_array<std::remove_cv_t<decltype(Policy::angles)>> && std::is_pointer_v<decltype(&Policy::angles)>;

/// A policy that lists in `quaternions` where in its state or reading each unit quaternion (x, y, z, w) begins.
template <class Policy>
concept HasQuaternions = detail::is_index_array<std::remove_cv_t<decltype(Policy::quaternions)>> &&
                         std::is_pointer_v<decltype(&Policy::quaternions)>;

/// A nonlinear process whose `propagate` takes these arguments, as in `HasPropagate<Turning, Vector<5>, double>`.
template <class Process, class... Arguments>
concept HasPropagate = detail::StateLike<detail::result::propagate<Process, Arguments...>>;

/// A nonlinear sensor whose `measure` takes this state.
template <class Sensor, class State>
concept HasMeasure = ReadingLike<detail::result::measure<Sensor, State>>;

/// A nonlinear policy with a hand-written `jacobian` for these arguments.
template <class Policy, class... Arguments>
concept HasJacobian = MatrixLike<detail::result::jacobian<Policy, Arguments...>>;

/// A nonlinear policy with a `noise_jacobian` for these arguments, which says how its noise enters its result.
template <class Policy, class... Arguments>
concept HasNoiseJacobian = MatrixLike<detail::result::noise_jacobian<Policy, Arguments...>>;

/// A policy that checks its own parameters in `Status validate() const`, when a filter is given it.
template <class Policy>
concept HasValidate = std::same_as<detail::result::validate<Policy>, Status>;

namespace detail {

/// Set for the library's own policies whose matrices stay valid once `validate` has passed them. A user's policy may
/// return other values in every call.
template <class Policy>
inline constexpr bool stays_valid = false;

/// The states that a valid process of this type is known to make decay, however slowly.
template <class Process>
inline constexpr Bits decaying_states = 0;

/// Set for the library's own templates whose `control` is constrained away when they have no input.
template <class Process>
inline constexpr bool may_lack_control = false;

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

/// The pattern of all of a policy's noise. A unit is diagonal, and the noise of u may reach any entry.
template <class Policy, int N>
consteval Pattern<N> whole_noise_pattern() {
  if (HasControlNoise<Policy>) return Pattern<N>::full();
  return Noise<typename MatricesOf<Policy>::Q> ? Pattern<N>::diagonal() : noise_pattern_of<Policy, N, N>();
}

/// What a sensor gives for the state X: h(x), or else H.
template <class Sensor, class X>
using SensorResult =
    std::conditional_t<named::measure<Sensor>, result::measure<Sensor, X>, result::observation<Sensor>>;

template <class Process, class X, class Argument = X, class... U>
using TimedCall = std::conditional_t<TimedProcess<Process, X>, ProcessCall<Process, Argument, ScalarOf<X>, U...>,
                                     ProcessCall<Process, Argument, U...>>;

template <class Process, class X, class Argument = X>
using TimedControlledCall =
    std::conditional_t<TimedProcess<Process, X>, ControlledCall<Process, ScalarOf<X>, Argument, ScalarOf<X>>,
                       ControlledCall<Process, ScalarOf<X>, Argument>>;

/// Whether a process needs u, for the state X.
template <class Process, class X>
concept TakesControl = (!NonlinearProcess<Process> && HasControl<Process>) ||
                       (NonlinearProcess<Process> && !StateLike<typename TimedCall<Process, X>::F>);

/// The call that a nonlinear process of the state X takes, with an `Argument` in place of that state.
template <class Process, class X, class Argument = X>
using CallOf = std::conditional_t<TakesControl<Process, X>, TimedControlledCall<Process, X, Argument>,
                                  TimedCall<Process, X, Argument>>;

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
