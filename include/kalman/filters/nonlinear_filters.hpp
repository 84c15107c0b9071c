#pragma once

/// Filters for nonlinear policies. They have the whole interface of `KalmanFilter`, and take linear policies too.

#include <kalman/filters/filter.hpp>

namespace kalman {

/// Linearizes each model at the estimate, by automatic differentiation or by the policy's own `jacobian`.
template <int N, int M, class Process, class Measurement,
          AnyEstimate State = Estimate<N, detail::ProcessScalar<Process>, StateSpace<Process>>>
class ExtendedKalmanFilter : public detail::Filter<N, M, Process, Measurement, State, detail::Tangent> {
 public:
  using detail::Filter<N, M, Process, Measurement, State, detail::Tangent>::Filter;
};

template <class Process, class Measurement, AnyEstimate State>
ExtendedKalmanFilter(Process, Measurement, State, SigmaPoints = {})
    -> ExtendedKalmanFilter<State::size, detail::size_of_reading<Measurement, State>, Process, Measurement, State>;

/// Passes sigma points through each model. A `SigmaPoints` may follow the estimate in the constructor.
template <int N, int M, class Process, class Measurement,
          AnyEstimate State = Estimate<N, detail::ProcessScalar<Process>, StateSpace<Process>>>
class UnscentedKalmanFilter
    : public detail::Filter<N, M, Process, Measurement, State, detail::Unscented<N, typename State::Scalar>> {
 public:
  using detail::Filter<N, M, Process, Measurement, State, detail::Unscented<N, typename State::Scalar>>::Filter;
};

template <class Process, class Measurement, AnyEstimate State>
UnscentedKalmanFilter(Process, Measurement, State, SigmaPoints = {})
    -> UnscentedKalmanFilter<State::size, detail::size_of_reading<Measurement, State>, Process, Measurement, State>;

}  // namespace kalman
