#pragma once

#include <kalman/filters/filter.hpp>
#include <kalman/models/linear.hpp>

namespace kalman::inline KALMAN_ABI {

/// The linear Kalman filter for N states and readings of M components. All template arguments can be deduced.
template <int N, int M, class Process = LinearProcess<N>,
          class Measurement = LinearMeasurement<N, M, detail::ProcessScalar<Process>>,
          AnyEstimate Belief = Estimate<N, detail::ProcessScalar<Process>>>
class KalmanFilter : public detail::Filter<N, M, Process, Measurement, Belief, detail::Linear> {
 public:
  using detail::Filter<N, M, Process, Measurement, Belief, detail::Linear>::Filter;
};

template <class Process, class Measurement, AnyEstimate Belief>
KalmanFilter(Process, Measurement, Belief)
    -> KalmanFilter<Belief::size, detail::size_of_reading<Measurement, Belief>, Process, Measurement, Belief>;

}  // namespace kalman::inline KALMAN_ABI
