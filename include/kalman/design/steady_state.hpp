#pragma once

#include <kalman/design/continuous_process.hpp>
#include <kalman/design/riccati.hpp>

namespace kalman::inline KALMAN_ABI {

/// What a filter with constant models settles to, for N states and M measured components.
template <int N, int M, class Scalar = double>
struct SteadyState {
  Matrix<N, M, Scalar> gain;            ///< K, in x = x⁻ + K y
  Matrix<N, M, Scalar> predictor_gain;  ///< L, in the next x⁻ = A x⁻ + L y; it is A K unless the noises are correlated
  Matrix<N, N, Scalar> prior_covariance;
  Matrix<N, N, Scalar> posterior_covariance;
  Matrix<M, M, Scalar> innovation_covariance;
  Scalar dt = 0;            ///< that it was designed for, if the process takes one
  bool correlated = false;  ///< whether the two noises are
};

namespace detail {

template <class Process, class Sensor>
using SteadyStateOf = SteadyState<states_of<Process>, reading_size<Sensor>, ProcessScalar<Process>>;

}  // namespace detail

/// Solves the discrete Riccati equation. After the sensor come `dt`, if the process takes it, and then optionally the
/// N×M covariance of the process noise with the noise of the reading just before it.
template <class Process, class Sensor, MatrixLike... Arguments>
Result<detail::SteadyStateOf<Process, Sensor>> steady_state(const Process& process, const Sensor& sensor,
                                                            const Arguments&... arguments) {
  using namespace detail;
  using Scalar = ProcessScalar<Process>;
  constexpr int N = states_of<Process>;
  constexpr int M = reading_size<Sensor>;
  using Mat = Work<std::max(N, M), Scalar>;
  const auto system = system_of(process, sensor, arguments...);
  if (!system) return system.status();
  const auto solution = solve_riccati(*system);
  if (!solution) return solution.status();

  const Mat& P = solution->P;
  const Mat S = sandwich(system->H, P) + system->R;
  const Mat K = *divide(times(P, system->H.transpose()), S);
  const Mat posterior = sandwich<Mat>(Mat::Identity(N, N) - times(K, system->H), P) + sandwich(K, system->R);
  return {{from_work<N, M, Scalar>(K), from_work<N, M, Scalar>(solution->L), from_work<N, N, Scalar>(P),
           from_work<N, N, Scalar>(posterior), from_work<M, M, Scalar>(S), static_cast<Scalar>(system->dt),
           !system->C.isZero(0)}};
}

/// What a filter that reads without pause settles to: dx/dt = A x + K (z − H x).
template <int N, int M, class Scalar = double>
struct ContinuousSteadyState {
  Matrix<N, M, Scalar> gain;
  Matrix<N, N, Scalar> covariance;
};

/// Solves the continuous Riccati equation. The sensor's noise and C, its N×M correlation with the process noise, are
/// spectral densities here.
template <int N, int Controls, class Scalar, class Sensor,
          MatrixLike Cross = Matrix<N, detail::reading_size<Sensor>, Scalar>>
Result<ContinuousSteadyState<N, detail::reading_size<Sensor>, Scalar>> continuous_steady_state(
    const ContinuousProcess<N, Controls, Scalar>& process, const Sensor& sensor, const Cross& C = Cross::Zero()) {
  using namespace detail;
  constexpr int M = reading_size<Sensor>;
  static_assert(check_linear_pair<ContinuousProcess<N, Controls, Scalar>, Sensor>());
  const auto system = make_system<N, M, Scalar>(process.rates().transition(), evaluated<Scalar>(sensor.observation()),
                                                process.rates().noise(), noise_matrix<M, Scalar>(sensor.noise()),
                                                matrix_argument<N, M, Scalar>(C), Time::continuous);
  if (!system) return system.status();
  const auto solution = solve_riccati(*system);
  if (!solution) return solution.status();
  return {{from_work<N, M, Scalar>(solution->L), from_work<N, N, Scalar>(solution->P)}};
}

}  // namespace kalman::inline KALMAN_ABI
