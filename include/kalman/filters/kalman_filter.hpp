#pragma once

#include <kalman/filters/filter.hpp>
#include <kalman/models/linear.hpp>

namespace kalman::inline KALMAN_ABI {

/// The linear Kalman filter. It is made of a process, a sensor and a first estimate, from which all template arguments
/// are deduced. It is a plain value that uses no heap, so a copy is a filter of its own.
/// @code
/// KalmanFilter filter{LinearProcess{A, Q}, LinearMeasurement{H, R}, Estimate{x, P}};
/// filter.predict();
/// filter.correct(z);
/// @endcode
/// If one of the three is invalid, `health()` says so at once, and the steps that need it fail until it is replaced.
/// @tparam N The number of states.
/// @tparam M The number of components in a reading.
/// @tparam Process How the state moves: a stock model, or a struct with `transition` and `noise`.
/// @tparam Measurement What a reading sees: a stock sensor, or a struct with `observation` and `noise`.
/// @tparam Belief The kind of estimate, which decides how P is stored.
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
