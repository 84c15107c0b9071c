#pragma once

#include <kalman/design/riccati.hpp>
#include <kalman/estimates/diffuse_estimate.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The states that A ties to this one, in either direction and through any others.
template <class Mat>
Bits block_around(int state, const Mat& A) {
  Bits block = one_bit(state);
  for (Bits before = 0; std::exchange(before, block) != block;) {
    for (int j = 0; j < A.cols(); ++j) {
      for_bits(block, [&](int i) { block |= A(i, j) != 0 || A(j, i) != 0 ? one_bit(j) : 0; });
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

/// A in units of the states that make its entries comparable.
template <class Mat>
Mat balanced(const Mat& A) {
  const Mat units = balance<Mat>(A, std::max(cycle_growth(A), typename Mat::Scalar{1}), Mat::Ones(A.rows(), 1));
  return units.col(0).cwiseInverse().asDiagonal() * A * units.col(0).asDiagonal();
}

/// Whether P = A P Aᵀ + Q has a solution that an error of this share in A cannot upset. X = A X Aᵀ + I bounds that.
template <class Mat>
bool is_well_conditioned(const Mat& A, typename Mat::Scalar error) {
  const Result<Mat> X = lyapunov<Mat>(A, Mat::Identity(A.rows(), A.rows()));
  return X && error * X->maxCoeff() * std::max<typename Mat::Scalar>(A.cwiseAbs2().maxCoeff(), 1) < 1;
}

/// Whether A decays, and would still if its entries were off by `error` of their size. Its eigenvalues cannot tell,
/// since rounding moves a repeated unit root by 1e-5 or more.
template <class Mat, class T = typename Mat::Scalar>
bool clearly_decays(const Mat& A, T error) {
  // This spares trends and seasons the long sums.
  if (std::abs(Eigen::FullPivLU<Mat>{A}.determinant()) >= 1 - error) return false;
  if (is_well_conditioned(A, error)) return true;

  // That bound is far too strict for roots that lie close together. So try errors in a few patterns, both ways.
  const Mat sizes = A.cwiseAbs();
  const Mat checkered = Mat::NullaryExpr(A.rows(), A.cols(), [&](Eigen::Index i, Eigen::Index j) {
    return (i + j) % 2 == 0 ? sizes(i, j) : -sizes(i, j);
  });
  for (const Mat& pattern : {A, sizes, checkered}) {
    for (const T share : {error, -error}) {
      if (!lyapunov<Mat>(A + share * pattern, Mat::Zero(A.rows(), A.rows()))) return false;
    }
  }
  return true;
}

}  // namespace detail

/// The estimate of a process that has run for ever and has never been read, which is the usual start of a time series.
/// Each independent block of A that clearly decays has the mean 0 and the covariance that solves P = A P Aᵀ + Q. Of the
/// other states nothing is known.
/// @param process A linear process.
/// @param dt The length of a step, if the process takes one.
/// @return From an invalid process, an estimate that is false. The fault shows in its `status()`, and in a filter's
///   `health()`.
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

  // Beyond this share, fewer than four digits of P are sure.
  constexpr T sure = 10000 * epsilon<T>;
  Bits stationary = decaying_states<Process>;
  for (Bits rest = first_bits(N) & ~stationary; rest != 0;) {
    const Bits block = block_around(std::countr_zero(rest), A);
    if (clearly_decays(balanced(among(block, A)), std::max(design_margin * static_cast<T>(epsilon<Scalar>), sure)))
      stationary |= block;
    rest &= ~block;
  }

  // Q may tie the blocks to each other, so they are solved as one.
  Symmetric<N, T> P{};
  if (stationary != 0) {
    const Result<Mat> solved = lyapunov(among(stationary, A), among(stationary, to_work<Mat>(Q)));
    if (!solved) return estimate({}, Status::not_stationary);
    Eigen::Index next = 0;
    for_bits(stationary, [&](int j) { for_bits(stationary, [&](int i) { P(i, j) = (*solved)(next++); }); });
  }
  const Symmetric<N, T> LD = Ldl<N, T>{P}.packed();
  const UdForm<N, Scalar> finite{
      Symmetric<N, Scalar>::generate([&](int i, int j) { return static_cast<Scalar>(LD(i, j)); })};
  checks.require(is_finite(P.diagonal()) && is_finite(finite.variances()), Status::non_finite_process);
  const Bits unknown = first_bits(N) & ~stationary;
  auto result = estimate({finite, Unknown<N, Scalar>::along(unknown), unknown != 0}, checks.status());
  moments_of(result).precision_at_risk = stationary != 0 && !is_well_conditioned(balanced(among(stationary, A)), sure);
  return result;
}

}  // namespace kalman::inline KALMAN_ABI
