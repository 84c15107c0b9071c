#pragma once

#include <kalman/filters/filter.hpp>
#include <kalman/models/linear.hpp>

namespace kalman {

/// The linear Kalman filter for N states and readings of M components. All template arguments can be deduced.
template <int N, int M, class Process = LinearProcess<N>,
          class Measurement = LinearMeasurement<N, M, detail::ProcessScalar<Process>>,
          AnyEstimate State = Estimate<N, detail::ProcessScalar<Process>>>
class KalmanFilter : public detail::Filter<N, M, Process, Measurement, State, detail::LinearOnly> {
 public:
  using detail::Filter<N, M, Process, Measurement, State, detail::LinearOnly>::Filter;
};

template <class Process, class Measurement, AnyEstimate State>
KalmanFilter(Process, Measurement, State)
    -> KalmanFilter<State::size, detail::size_of_reading<Measurement, State>, Process, Measurement, State>;

}  // namespace kalman
