#pragma once

/// Filters for nonlinear policies. They have the whole interface of `KalmanFilter`, and take linear policies too.

#include <kalman/filters/filter.hpp>
#include <kalman/methods/extended.hpp>
#include <kalman/methods/unscented.hpp>

namespace kalman::inline KALMAN_ABI {

/// The extended Kalman filter, for nonlinear models. It replaces each model by its tangent at the estimate, which it
/// finds by automatic differentiation or from the policy's own `jacobian`. It is made and used as a `KalmanFilter` is,
/// and takes linear policies too.
template <int N, int M, class Process, class Measurement,
          AnyEstimate Belief = Estimate<N, detail::ProcessScalar<Process>, StateSpace<Process>>>
class ExtendedKalmanFilter : public detail::Filter<N, M, Process, Measurement, Belief, detail::Extended> {
 public:
  using detail::Filter<N, M, Process, Measurement, Belief, detail::Extended>::Filter;
};

template <class Process, class Measurement, AnyEstimate Belief>
ExtendedKalmanFilter(Process, Measurement, Belief, SigmaPoints = {})
    -> ExtendedKalmanFilter<Belief::size, detail::size_of_reading<Measurement, Belief>, Process, Measurement, Belief>;

/// The unscented Kalman filter, for models that bend within the spread of the estimate. It tries each model at a few
/// sigma points, and needs no derivatives. It is made and used as a `KalmanFilter` is, and a `SigmaPoints` may follow
/// the estimate in its constructor.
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
