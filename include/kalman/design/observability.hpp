#pragma once

#include <kalman/design/system.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// Takes from v its part along the orthonormal columns of `basis`, twice, which makes it so to rounding.
template <class Mat>
Mat orthogonal_to(const Mat& basis, Mat v) {
  for (int pass = 0; pass < 2 && basis.cols() > 0; ++pass) v -= times(basis, times<Mat>(basis.transpose(), v));
  return v;
}

template <class Mat>
void append_unit(Mat& basis, const Mat& v) {
  basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
  basis.col(basis.cols() - 1) = v.col(0).normalized();
}

/// An orthonormal basis of the states that never show in H x, H A x, H A² x, …, for a balanced A.
template <class Mat>
Mat unseen_subspace(const Mat& A, const Mat& H, typename Mat::Scalar resolution) {
  const auto n = A.rows();
  // The arithmetic may lose a third of its digits, and inputs in `float` have their own rounding, though no more.
  constexpr int input_margin = 16;
  const auto tolerance = std::max(cancellation_limit<typename Mat::Scalar>, input_margin * resolution);
  Mat basis(n, 0);
  const auto offer = [&](const Mat& v, const Mat& sizes) {
    const Mat rest = orthogonal_to(basis, v);
    if (basis.cols() < n && rest.norm() > tolerance * sizes.norm()) append_unit(basis, rest);
  };
  for (int i = 0; i < H.rows(); ++i) offer(H.row(i).transpose(), H.row(i));
  for (int k = 0; k < basis.cols(); ++k) {
    offer(times<Mat>(A.transpose(), basis.col(k)), times<Mat>(A.transpose().cwiseAbs(), basis.col(k).cwiseAbs()));
  }

  const auto seen = basis.cols();
  while (basis.cols() < n) {
    const Mat rests = orthogonal_to<Mat>(basis, Mat::Identity(n, n));
    Eigen::Index largest = 0;
    rests.colwise().squaredNorm().maxCoeff(&largest);
    append_unit<Mat>(basis, rests.col(largest));
  }
  const Mat unseen = basis.rightCols(n - seen);
  return (unseen.array().abs() > tolerance).select(unseen, 0);
}

/// Whether any mode of A within the subspace has a growth for which `matches` holds. The growth is 0 for a mode that
/// neither grows nor decays, and is scaled so that rounding changes it by about ε.
template <class Mat>
bool any_mode(const Mat& A, const Mat& subspace, Time time, const auto& matches) {
  if (subspace.cols() == 0) return false;
  const Mat part = times<Mat>(subspace.transpose(), times(A, subspace));
  const auto size = times<Mat>(subspace.transpose().cwiseAbs(), times<Mat>(A.cwiseAbs(), subspace.cwiseAbs())).norm();
  // EigenSolver would give the same, but its eigenvectors take long to compile, even where they go unused.
  Eigen::RealSchur<Mat> schur{part.rows()};
  const Mat& T =
      schur.computeFromHessenberg(Mat{Eigen::HessenbergDecomposition<Mat>{part}.matrixH()}, part, false).matrixT();
  for (Eigen::Index i = 0, last = 0; i < T.rows(); i = last + 1) {
    // Each block on T's diagonal holds a real eigenvalue or a conjugate pair.
    last = i + 1 < T.rows() && T(i + 1, i) != 0 ? i + 1 : i;
    const auto real = (T(i, i) + T(last, last)) / 2;
    const auto modulus = last == i ? std::abs(real) : std::sqrt(T(i, i) * T(last, last) - T(i, last) * T(last, i));
    if (matches(time == Time::discrete ? modulus - 1 : size > 0 ? real / size : 0)) return true;
  }
  return false;
}

template <class Mat>
bool all_decay(const System<Mat>& system, const Mat& subspace) {
  return !any_mode(system.A, subspace, system.time,
                   [&](auto growth) { return growth > -design_margin * system.resolution; });
}

}  // namespace detail

/// What the sensors can tell about N states.
template <int N, class Scalar = double>
struct Observability {
  /// Orthonormal columns that span the directions of the state that no sensor ever sees.
  Eigen::Matrix<Scalar, N, Eigen::Dynamic, N == 1 ? Eigen::RowMajor : Eigen::ColMajor, N, N> unseen;
  /// Whether there is no such direction.
  bool observable;
  /// Whether all such directions decay, so that P stays bounded.
  bool detectable;

  /// Whether a state has a part in those directions, and so cannot be told from the readings.
  /// @param i The index of the state.
  [[nodiscard]] bool is_hidden(int i) const { return i >= 0 && i < N && !unseen.row(i).isZero(0); }
};

namespace detail {

template <int N, class Scalar, class Mat>
Result<Observability<N, Scalar>> observability_of(Result<System<Mat>> system) {
  if (!system) return system.status();
  const Mat scales = system->rescale();
  const Mat unseen = unseen_subspace(system->A, system->H, system->resolution);
  Mat directions(N, 0);
  for (int j = 0; j < unseen.cols(); ++j)
    append_unit(directions, orthogonal_to<Mat>(directions, unseen.col(j).cwiseQuotient(scales.col(0))));
  return {{directions.template cast<Scalar>(), unseen.cols() == 0, all_decay(*system, unseen)}};
}

}  // namespace detail

/// Finds which directions of the state a sensor can see, given enough time.
/// @param process, sensor Linear policies. An invalid one makes the call fail.
/// @param dt The length of a step, if the process takes one.
template <class Process, class Sensor, Number... Dt>
  requires(!MatrixLike<Process>)
Result<Observability<detail::states_of<Process>, detail::ProcessScalar<Process>>> observability(const Process& process,
                                                                                                const Sensor& sensor,
                                                                                                Dt... dt) {
  return detail::observability_of<detail::states_of<Process>, detail::ProcessScalar<Process>>(
      detail::system_of(process, sensor, dt...));
}

/// Finds which directions of the state can be seen, from bare matrices. It fails if they are not finite.
/// @param A The N×N transition matrix.
/// @param H The M×N observation matrix.
/// @param time Whether A gives the next state or its rate of change.
template <MatrixLike Transition, MatrixLike Observation>
Result<Observability<detail::usable(detail::rows_of<Transition>), detail::ScalarOf<Transition>>> observability(
    const Transition& A, const Observation& H, Time time = Time::discrete) {
  using Scalar = detail::ScalarOf<Transition>;
  constexpr int N = detail::usable(detail::rows_of<Transition>);
  constexpr int M = detail::usable(detail::rows_of<Observation>);
  return detail::observability_of<N, Scalar>(detail::make_system<N, M, Scalar>(
      detail::matrix_argument<N, N, Scalar>(A), detail::matrix_argument<M, N, Scalar>(H), Matrix<N, N, Scalar>::Zero(),
      Matrix<M, M, Scalar>::Zero(), Matrix<N, M, Scalar>::Zero(), time));
}

}  // namespace kalman::inline KALMAN_ABI
