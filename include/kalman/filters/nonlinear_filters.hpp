#pragma once

/// Filters for nonlinear policies. They have the whole interface of `KalmanFilter`, and take linear policies too.

#include <kalman/filters/filter.hpp>
#include <kalman/methods/extended.hpp>
#include <kalman/methods/unscented.hpp>

namespace kalman::inline KALMAN_ABI {

/// Linearizes each model at the estimate, by automatic differentiation or by the policy's own `jacobian`.
template <int N, int M, class Process, class Measurement,
          AnyEstimate Belief = Estimate<N, detail::ProcessScalar<Process>, StateSpace<Process>>>
class ExtendedKalmanFilter : public detail::Filter<N, M, Process, Measurement, Belief, detail::Extended> {
 public:
  using detail::Filter<N, M, Process, Measurement, Belief, detail::Extended>::Filter;
};

template <class Process, class Measurement, AnyEstimate Belief>
ExtendedKalmanFilter(Process, Measurement, Belief, SigmaPoints = {})
    -> ExtendedKalmanFilter<Belief::size, detail::size_of_reading<Measurement, Belief>, Process, Measurement, Belief>;

/// Passes sigma points through each model. A `SigmaPoints` may follow the estimate in the constructor.
template <int N, int M, class Process, class Measurement,
          AnyEstimate Belief = Estimate<N, detail::ProcessScalar<Process>, StateSpace<Process>>>
class UnscentedKalmanFilter
    : public detail::Filter<N, M, Process, Measurement, Belief, detail::Unscented<N, typename Belief::Scalar>> {
 public:
  using detail::Filter<N, M, Process, Measurement, Belief, detail::Unscented<N, typename Belief::Scalar>>::Filter;
};

template <class Process, class Measurement, AnyEstimate Belief>
UnscentedKalmanFilter(Process, Measurement, Belief, SigmaPoints = {})
    -> UnscentedKalmanFilter<Belief::size, detail::size_of_reading<Measurement, Belief>, Process, Measurement, Belief>;

}  // namespace kalman::inline KALMAN_ABI
