#pragma once

#include <kalman/design/riccati.hpp>
#include <kalman/estimates/diffuse_estimate.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The states that A ties to this one, in either direction and through any others.
template <class Mat>
Bits block_around(int state, const Mat& A) {
  Bits block = bit(state);
  for (Bits before = 0; std::exchange(before, block) != block;) {
    for (int j = 0; j < A.cols(); ++j) {
      for_bits(block, [&](int i) { block |= A(i, j) != 0 || A(j, i) != 0 ? bit(j) : 0; });
    }
  }
  return block;
}

/// The rows and columns of these states.
template <class Mat>
Mat among(Bits states, const Mat& A) {
  Mat part(std::popcount(states), std::popcount(states));
  Eigen::Index next = 0;
  for_bits(states, [&](int j) { for_bits(states, [&](int i) { part(next++) = A(i, j); }); });
  return part;
}

/// Whether A decays, and would still if its entries were off by `error` of their size. Its eigenvalues cannot tell,
/// since rounding moves a repeated unit root by 1e-5 or more. But an error must be about 1 / |X| to stop the decay,
/// where X = A X Aᵀ + I.
template <class Mat, class T = typename Mat::Scalar>
bool clearly_decays(Mat A, T error) {
  const Mat units = balance<Mat>(A, std::max(cycle_growth(A), T{1}), Mat::Ones(A.rows(), 1));
  A = units.col(0).cwiseInverse().asDiagonal() * A * units.col(0).asDiagonal();
  // This spares trends and seasons the long sum.
  if (std::abs(Eigen::FullPivLU<Mat>{A}.determinant()) >= 1 - error) return false;
  const Result<Mat> X = lyapunov<Mat>(A, Mat::Identity(A.rows(), A.rows()));
  return X && error * X->maxCoeff() * std::max(A.cwiseAbs2().maxCoeff(), T{1}) < 1;
}

}  // namespace detail

/// The estimate of a linear process that has run for ever, and has never been read. Each independent block of A that
/// clearly decays has the mean 0 and the covariance P = A P Aᵀ + Q. Of the other states nothing is known. `dt` comes
/// last, if the process takes it.
///
/// From an invalid process it gives an invalid estimate, which shows in its `status()` and in a filter's `health()`.
template <LinearProcessPolicy Process, Number... Dt>
[[nodiscard]] DiffuseEstimate<detail::states_of<Process>, detail::ProcessScalar<Process>> stationary_estimate(
    const Process& process, Dt... dt) {
  using namespace detail;
  using Scalar = ProcessScalar<Process>;
  constexpr int N = states_of<Process>;
  using Mat = Work<N, Scalar>;
  using T = typename Mat::Scalar;
  static_assert(check_process<Process, N, Vector<N, Scalar>>());
  static_assert(sizeof...(Dt) > 0 || !TimedProcess<Process>,
                "kalman: missing dt: give the time step after the process");
  static_assert(int{sizeof...(Dt)} <= int{TimedProcess<Process>},
                "kalman: too many arguments: only a process that takes dt needs one");
  const auto estimate = [](const DiffuseForm<N, Scalar>& form, Status status) {
    return DiffuseEstimate<N, Scalar>{Moments<DiffuseForm<N, Scalar>>{{}, form, status}};
  };

  const auto inputs = inputs_from<Scalar>(NoInputs{}, static_cast<Scalar>(dt)...);
  Checks<Scalar> checks{own_check(process)};
  checks.require(check_inputs(inputs));
  if (!checks.passed()) return estimate({}, checks.status());
  const auto model = adapt_process(process, inputs);
  const Mat A = to_work<Mat>(to_matrix(model.matrix()));
  const Matrix<N, N, Scalar> Q = to_matrix(model.noise());
  checks.require(all_finite<Scalar>(to_matrix(model.matrix())), Status::non_finite_process);
  checks.require(check_covariance<N>(Q, faults_of_Q));
  if (!checks.passed()) return estimate({}, checks.status());

  // The second bound leaves P at least four digits.
  const T error = std::max(design_margin * T{epsilon<Scalar>}, 10000 * epsilon<T>);
  Bits stationary = 0;
  for (Bits rest = first_bits(N); rest != 0;) {
    const Bits block = block_around(std::countr_zero(rest), A);
    if (clearly_decays(among(block, A), error)) stationary |= block;
    rest &= ~block;
  }

  // Q may tie the blocks to each other, so they are solved as one.
  Symmetric<N, Scalar> P{};
  if (stationary != 0) {
    const Result<Mat> solved = lyapunov(among(stationary, A), among(stationary, to_work<Mat>(Q)));
    if (!solved) return estimate({}, Status::non_finite_process);
    Eigen::Index next = 0;
    for_bits(stationary,
             [&](int j) { for_bits(stationary, [&](int i) { P(i, j) = static_cast<Scalar>((*solved)(next++)); }); });
  }
  checks.require(is_finite(P.diagonal()), Status::non_finite_process);
  const Bits unknown = first_bits(N) & ~stationary;
  return estimate({UdForm<N, Scalar>::from_covariance(P, checks), Unknown<N, Scalar>::along(unknown), unknown != 0},
                  checks.status());
}

}  // namespace kalman::inline KALMAN_ABI
