#pragma once

/// The concepts that detect the members of a policy, and what those members say about its sizes.

#include <array>
#include <kalman/core/matrix.hpp>
#include <kalman/core/pattern.hpp>
#include <kalman/core/status.hpp>
#include <utility>

namespace kalman {
namespace detail {

/// Stands for the result of a call that would not compile.
struct Absent {};

// result::<member><Policy, Arguments...> is the plain type that the call returns, or `Absent`.
#define KALMAN_RESULT_OF(member)                                                                                \
  template <class Policy, class... Arguments>                                                                   \
  auto call_##member(int)->decltype(std::declval<const Policy&>().member(std::declval<const Arguments&>()...)); \
  template <class...>                                                                                           \
  Absent call_##member(...);                                                                                    \
  template <class Policy, class... Arguments>                                                                   \
  using member = std::remove_cvref_t<decltype(call_##member<Policy, Arguments...>(0))>;

namespace result {
KALMAN_RESULT_OF(transition)
KALMAN_RESULT_OF(control)
KALMAN_RESULT_OF(noise)
KALMAN_RESULT_OF(discretize)
KALMAN_RESULT_OF(observation)
KALMAN_RESULT_OF(validate)
}  // namespace result
#undef KALMAN_RESULT_OF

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

/// A policy that checks its own parameters in `Status validate() const`, when a filter is given it.
template <class Policy>
concept HasValidate = std::same_as<detail::result::validate<Policy>, Status>;

namespace detail {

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

/// The size of a sensor's readings. It is 1 for a malformed sensor, which lets the checks that follow speak first.
template <class Sensor>
inline constexpr int reading_size = FixedSize<result::observation<Sensor>> ? rows_of<result::observation<Sensor>> : 1;

}  // namespace detail
}  // namespace kalman
