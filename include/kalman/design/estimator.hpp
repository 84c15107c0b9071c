#pragma once

/// Estimator design for a state-space plant, as Octave's `kalman(sys, q, r, s, sensors, known)` does it.

#include <array>
#include <kalman/core/indices.hpp>
#include <kalman/design/riccati.hpp>

namespace kalman::inline KALMAN_ABI {

/// A linear system in the form of control theory: x⁻ = A x + B u or dx/dt = A x + B u, with the outputs y = C x + D u.
template <int States, int Inputs, int Outputs, class Scalar = double>
struct Plant {
  /// How the state moves by itself.
  Matrix<States, States, Scalar> A;
  /// How the inputs move the state.
  Matrix<States, Inputs, Scalar> B;
  /// What the outputs show of the state.
  Matrix<Outputs, States, Scalar> C;
  /// What the outputs show of the inputs.
  Matrix<Outputs, Inputs, Scalar> D;
  /// Whether A and B give the next state or its rate of change.
  Time time;
};

template <MatrixLike A, MatrixLike B, MatrixLike C, MatrixLike D>
Plant(A, B, C, D, Time) -> Plant<detail::rows_of<A>, detail::cols_of<B>, detail::rows_of<C>, detail::ScalarOf<A>>;

/// What `design_estimator` returns, for N states, M measured outputs and `Known` known inputs.
template <int N, int M, int Known, class Scalar = double>
struct Estimator {
  /// The estimator as a system. Its inputs are the known inputs and then the readings. Its outputs are the estimates of
  /// the measured outputs and then of the state. In discrete time, those are from before the step's own reading.
  Plant<N, Known + M, M + N, Scalar> system;
  /// The gain. In discrete time it is the predictor gain L, as Octave's `kalman` returns it.
  Matrix<N, M, Scalar> gain;
  /// The solution of the Riccati equation. In discrete time it is P⁻.
  Matrix<N, N, Scalar> covariance;
};

namespace detail {

template <int Count>
constexpr std::array<int, std::size_t{Count}> all_indices() {
  std::array<int, std::size_t{Count}> indices{};
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<int>(i);
  return indices;
}

}  // namespace detail

/// Designs the steady-state estimator of a plant, as Octave's `kalman(sys, q, r, s, sensors, known)` does.
/// @param plant The system.
/// @param Q The covariance of the inputs that are noise, which are all but the `known` ones.
/// @param R The covariance of the noise in the measured outputs.
/// @param S The covariance between those two noises.
/// @param sensors The indices of the measured outputs, counted from 0. By default all are measured.
/// @param known The indices of the known inputs. By default there are none.
/// @return It fails for a bad index or an invalid matrix, and as `steady_state` does where there is no stable solution.
template <int N, int Inputs, int Outputs, class Scalar, std::size_t Sensors = std::size_t{Outputs},
          std::size_t Known = 0, MatrixLike Cross = Matrix<Inputs - int{Known}, int{Sensors}, Scalar>>
Result<Estimator<N, int{Sensors}, int{Known}, Scalar>> design_estimator(
    const Plant<N, Inputs, Outputs, Scalar>& plant, const CovarianceLike auto& Q, const CovarianceLike auto& R,
    const Cross& S = Cross::Zero(), const std::array<int, Sensors>& sensors = detail::all_indices<int{Sensors}>(),
    const std::array<int, Known>& known = {}) {
  using namespace detail;
  constexpr int M = Sensors;
  constexpr int K = Known;
  constexpr int W = Inputs - K;
  static_assert(M >= 1 && W >= 1,
                "kalman: an estimator needs at least one sensor, and at least one input that is noise");
  static_assert(N <= max_size && Inputs <= max_size && Outputs <= max_size,
                "kalman: too large: the limit is 64 states, inputs and outputs");
  using Mat = Work<std::max({N, M, Inputs, Outputs}), Scalar>;
  const Result<Bits> known_set = distinct_indices(known, Inputs);
  if (!known_set || !distinct_indices(sensors, Outputs)) return Status::invalid_index;
  if (!all_finite<Scalar>(plant.A) || !all_finite<Scalar>(plant.B)) return Status::non_finite_process;
  if (!all_finite<Scalar>(plant.C) || !all_finite<Scalar>(plant.D)) return Status::non_finite_sensor;
  const auto noises = make_system<W, M, Scalar>(Matrix<W, W, Scalar>::Zero(), Matrix<M, W, Scalar>::Zero(),
                                                covariance_argument<W, Scalar>(Q), covariance_argument<M, Scalar>(R),
                                                matrix_argument<W, M, Scalar>(S), plant.time);
  if (!noises) return noises.status();

  // Matrices of zeros and ones pick the measured outputs, the known inputs and the noise.
  Mat measured = Mat::Zero(M, Outputs);
  Mat inputs = Mat::Zero(Inputs, Inputs);
  for (int i = 0; const int output : sensors) measured(i++, output) = 1;
  for (int j = 0; const int input : known) inputs(input, j++) = 1;
  for (int input = 0, j = K; input < Inputs; ++input) {
    if (!has(*known_set, input)) inputs(input, j++) = 1;
  }
  const Mat A = to_work<Mat>(plant.A);
  const Mat B = times(to_work<Mat>(plant.B), inputs);
  const Mat C = times(measured, to_work<Mat>(plant.C));
  const Mat D = times(times(measured, to_work<Mat>(plant.D)), inputs);

  // The noise w enters the state as G w, and the readings as J w + v.
  const Mat G = B.rightCols(W);
  const Mat J = D.rightCols(W);
  const Mat noise = noises->Q;
  const Mat cross = times(J, noises->C);
  const auto solution =
      solve_riccati(System<Mat>{A, C, sandwich(G, noise), noises->R + sandwich(J, noise) + cross + cross.transpose(),
                                times(G, times(noise, J.transpose()) + noises->C), epsilon<Scalar>, plant.time});
  if (!solution) return solution.status();

  const Mat& L = solution->L;
  const Mat driven = B - times(L, D);
  return {{{from_work<N, N, Scalar>(Mat{A - times(L, C)}),
            from_work<N, K + M, Scalar>([&](int i, int j) { return j < K ? driven(i, j) : L(i, j - K); }),
            from_work<M + N, N, Scalar>([&](int i, int j) { return i < M ? C(i, j) : i - M == j; }),
            from_work<M + N, K + M, Scalar>([&](int i, int j) { return i < M && j < K ? D(i, j) : 0; }), plant.time},
           from_work<N, M, Scalar>(L),
           from_work<N, N, Scalar>(solution->P)}};
}

}  // namespace kalman::inline KALMAN_ABI
