#pragma once

/// Estimator design for a state-space plant, as Octave's `kalman(sys, q, r, s, sensors, known)` does it.

#include <array>
#include <kalman/core/indices.hpp>
#include <kalman/design/riccati.hpp>

namespace kalman::inline KALMAN_ABI {

/// x⁻ = A x + B u, or dx/dt = A x + B u, with the outputs y = C x + D u.
template <int States, int Inputs, int Outputs, class Scalar = double>
struct Plant {
  Matrix<States, States, Scalar> A;
  Matrix<States, Inputs, Scalar> B;
  Matrix<Outputs, States, Scalar> C;
  Matrix<Outputs, Inputs, Scalar> D;
  Time time;
};

template <MatrixLike A, MatrixLike B, MatrixLike C, MatrixLike D>
Plant(A, B, C, D, Time) -> Plant<detail::rows_of<A>, detail::cols_of<B>, detail::rows_of<C>, detail::ScalarOf<A>>;

/// For N states, M measured outputs and some known inputs.
template <int N, int M, int Known, class Scalar = double>
struct Estimator {
  /// Its inputs are the known inputs and then the readings. Its outputs are the estimates of the measured outputs
  /// and then of the state. In discrete time, they are the estimates from before the step's own reading.
  Plant<N, Known + M, M + N, Scalar> system;
  Matrix<N, M, Scalar> gain;
  Matrix<N, N, Scalar> covariance;  ///< the solution of the Riccati equation
};

namespace detail {

template <int Count>
constexpr std::array<int, std::size_t{Count}> all_indices() {
  std::array<int, std::size_t{Count}> indices{};
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<int>(i);
  return indices;
}

}  // namespace detail

/// Designs the steady-state estimator of a plant. The outputs `sensors` are measured, with a noise of covariance R. The
/// inputs `known` are known, and the rest are noise of covariance Q. S is the covariance of the two noises.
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
