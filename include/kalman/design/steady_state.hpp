#pragma once

#include <kalman/design/continuous_process.hpp>
#include <kalman/design/riccati.hpp>

namespace kalman::inline KALMAN_ABI {

/// What a filter with constant models settles to, for N states and M measured components.
template <int N, int M, class Scalar = double>
struct SteadyState {
  /// The gain K, in x = x⁻ + K y. Octave's `dlqe` returns this one.
  Matrix<N, M, Scalar> gain;
  /// The gain L, in the next x⁻ = A x⁻ + L y. It is A K unless the noises are correlated. Octave's `kalman` returns it.
  Matrix<N, M, Scalar> predictor_gain;
  /// P⁻, which holds after each predict.
  Matrix<N, N, Scalar> prior_covariance;
  /// P, which holds after each correct.
  Matrix<N, N, Scalar> posterior_covariance;
  /// S = H P⁻ Hᵀ + R.
  Matrix<M, M, Scalar> innovation_covariance;
  /// The length of a step in this design, if the process takes one.
  Scalar dt = 0;
  /// Whether the process noise is correlated with the sensor's.
  bool correlated = false;
};

namespace detail {

template <class Process, class Sensor>
using SteadyStateOf = SteadyState<states_of<Process>, reading_size<Sensor>, ProcessScalar<Process>>;

}  // namespace detail

/// Finds the gain and the covariances that a filter settles to, by solving the discrete Riccati equation.
/// @param process, sensor Linear policies.
/// @param arguments `dt`, if the process takes it. Then optionally the N×M covariance of the process noise with the
///   noise of the reading just before it.
/// @return Where there is no stable solution, `Status::not_detectable`, `Status::undriven_mode` or
///   `Status::singular_innovation`.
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

/// What a filter that reads without a pause settles to.
template <int N, int M, class Scalar = double>
struct ContinuousSteadyState {
  /// The gain K, in dx/dt = A x + K (z − H x).
  Matrix<N, M, Scalar> gain;
  /// The covariance P.
  Matrix<N, N, Scalar> covariance;
};

/// Solves the continuous Riccati equation. It fails as `steady_state` does.
/// @param process The process.
/// @param sensor A linear sensor. Its noise counts as a spectral density here, and must be definite.
/// @param C The N×M cross spectral density of the process noise with the sensor's.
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
