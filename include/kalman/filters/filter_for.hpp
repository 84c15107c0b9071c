#pragma once

/// Names for a filter's type, where there is no constructor call to deduce it from, as for a member of a class.

#include <kalman/filters/kalman_filter.hpp>
#include <kalman/filters/nonlinear_filters.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

template <class Result, class Process, class State, class... Rest>
std::remove_cvref_t<State> first_parameter(Result (Process::*member)(State, Rest...) const);

/// The state that a process's own members show, or `Absent`.
template <class Process, class Scalar = ProcessScalar<Process>>
auto state_shown_by() {
  if constexpr (!NonlinearProcess<Process>) {
    return Vector<states_of<Process>, Scalar>{};
  } else if constexpr (requires { first_parameter(&Process::propagate); }) {
    return decltype(first_parameter(&Process::propagate)){};
  } else if constexpr (requires { first_parameter(&Process::template propagate<Scalar>); }) {
    return decltype(first_parameter(&Process::template propagate<Scalar>)){};
  } else {
    return Absent{};
  }
}

template <class Process, class Start>
struct EstimateFrom {
  static_assert(StateLike<Start> && !Number<Start>,
                "kalman: this process does not show its state; name that or the estimate too, as in "
                "FilterFor<Process, Sensor, Vector<4>>");
  using Space = typename SpaceFor<Start, SpaceOf<Process>>::Type;
  using Type = Estimate<size_for<Start, Space>, ScalarOf<Start>, Space>;
};
template <class Process, AnyEstimate Start>
struct EstimateFrom<Process, Start> {
  using Type = Start;
};
template <class Process>
struct EstimateFrom<Process, void> : EstimateFrom<Process, decltype(state_shown_by<Process>())> {};

template <class Process, class Sensor, class Start>
struct FiltersOf {
  using Belief = typename EstimateFrom<Process, Start>::Type;
  static constexpr int N = Belief::size;
  static constexpr int M = size_of_reading<Sensor, Belief>;

  using Plain = std::conditional_t<NonlinearProcess<Process> || NonlinearSensor<Sensor>,
                                   ExtendedKalmanFilter<N, M, Process, Sensor, Belief>,
                                   KalmanFilter<N, M, Process, Sensor, Belief>>;
  using Unscented = UnscentedKalmanFilter<N, M, Process, Sensor, Belief>;
};

}  // namespace detail

/// The `KalmanFilter` for these policies, or the `ExtendedKalmanFilter` if either is nonlinear. `Start` is the type of
/// the state or of the estimate. Left out, it is the state that the process takes.
template <class Process, class Sensor, class Start = void>
using FilterFor = typename detail::FiltersOf<std::remove_cvref_t<Process>, std::remove_cvref_t<Sensor>,
                                             std::remove_cvref_t<Start>>::Plain;

/// The type of the `UnscentedKalmanFilter` for these policies, with the same arguments as `FilterFor`.
template <class Process, class Sensor, class Start = void>
using UnscentedFilterFor = typename detail::FiltersOf<std::remove_cvref_t<Process>, std::remove_cvref_t<Sensor>,
                                                      std::remove_cvref_t<Start>>::Unscented;

}  // namespace kalman::inline KALMAN_ABI
