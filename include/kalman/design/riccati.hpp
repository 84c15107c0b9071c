#pragma once

/// The stabilizing solution of P = A P Aᵀ + Q − L S Lᵀ, with S = H P Hᵀ + R and L = (A P Hᵀ + C) S⁻¹, by Newton's
/// method. That needs no inverse of A or R, and from a stabilizing gain it cannot reach a wrong root.

#include <kalman/design/observability.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// b S⁻¹, for a covariance S that is definite beyond rounding.
template <class Mat>
Result<Mat> divide(const Mat& b, const Mat& S) {
  if (!(S.diagonal().minCoeff() > 0)) return Status::singular_innovation;
  const Mat units = S.diagonal().cwiseSqrt().cwiseInverse().asDiagonal();
  const Eigen::FullPivLU<Mat> factors{sandwich(units, S)};
  if (!(factors.matrixLU().diagonal().cwiseAbs().minCoeff() > design_margin * epsilon<typename Mat::Scalar>))
    return Status::singular_innovation;
  return times<Mat>(solve(factors, times(units, b.transpose())).transpose(), units);
}

template <class Mat>
Result<Mat> predictor_gain(const System<Mat>& system, const Mat& P) {
  return divide<Mat>(times(times(system.A, P), system.H.transpose()) + system.C, sandwich(system.H, P) + system.R);
}

/// The solution of P = F P Fᵀ + W. Each round doubles the number of terms in its series.
template <class Mat>
Result<Mat> lyapunov(Mat F, Mat W) {
  for (int round = 0; round < most_doublings && F.allFinite(); ++round) {
    if (F.cwiseAbs().maxCoeff() < epsilon<typename Mat::Scalar> * epsilon<typename Mat::Scalar>) return W;
    W += sandwich(F, W);
    F = times(F, F);
  }
  return Status::undriven_mode;
}

/// Some gain that makes a detectable system stable: the best one for unit noises, by the doubling algorithm.
template <class Mat>
Result<Mat> stabilizing_gain(System<Mat> system) {
  const Mat identity = Mat::Identity(system.A.rows(), system.A.rows());
  const Mat lengths = system.H.rowwise().squaredNorm();
  system.R = Mat{(lengths.array() > 0).select(lengths, 1)}.col(0).asDiagonal();
  system.C.setZero();
  Mat F = system.A;
  Mat G = sandwich<Mat>(system.H.transpose(), system.R.diagonal().cwiseInverse().asDiagonal());
  Mat P = identity;
  for (int round = 0; round < most_doublings && F.allFinite(); ++round) {
    if (F.cwiseAbs().maxCoeff() < epsilon<typename Mat::Scalar>) return predictor_gain(system, P);
    const Mat shrink = inverse_of<Mat>(identity + times(P, G));
    P += sandwich(F, times(shrink, P));
    G += sandwich<Mat>(F.transpose(), times(G, shrink));
    F = times(times(F, shrink), F);
  }
  return Status::not_converged;
}

/// Whether a mode that neither grows nor decays is out of the reach of all noise.
template <class Mat>
bool has_undriven_mode(const System<Mat>& system) {
  // What the noise reaches is what a sensor Q sees of the transposed system. The part of w that shows in v is known.
  System<Mat> dual{system.A, system.Q, system.Q * 0, system.Q * 0, system.Q * 0, system.resolution, system.time};
  if (const Result<Mat> known = divide(system.C, system.R)) {
    dual.A -= times(*known, system.H);
    dual.H -= times(*known, system.C.transpose());
    dual.H = (dual.H.array().abs() > design_margin * system.resolution * system.Q.array().abs()).select(dual.H, 0);
  }
  dual.A.transposeInPlace();
  dual.R = dual.H.diagonal().cwiseAbs().asDiagonal();
  dual.rescale();
  return any_mode(dual.A, unseen_subspace(dual.A, dual.H, dual.resolution), dual.time,
                  [&](auto growth) { return std::abs(growth) <= design_margin * system.resolution; });
}

/// The discrete system whose Riccati equation has the same solution as a continuous one's: its Cayley transform.
template <class Mat>
System<Mat> cayley_transform(const System<Mat>& system) {
  const auto n = system.A.rows();
  const Mat identity = Mat::Identity(n, n);
  // γ lies beyond every eigenvalue of A, and near the fastest of the filter.
  Work<2 * Mat::MaxRowsAtCompileTime, typename Mat::Scalar> hamiltonian(2 * n, 2 * n);
  hamiltonian << system.A, system.Q, times(*divide<Mat>(system.H.transpose(), system.R), system.H),
      system.A.transpose();
  const auto growth = cycle_growth(hamiltonian);
  const auto gamma = growth > 0 ? static_cast<typename Mat::Scalar>(n + 1) * growth : 1;
  const Mat inverse = inverse_of<Mat>(gamma * identity - system.A);
  const Mat E = std::sqrt(2 * gamma) * inverse;
  const Mat J = times(system.H, inverse);
  const Mat cross = times(J, system.C);
  return {2 * gamma * inverse - identity,
          times(system.H, E),
          sandwich(E, system.Q),
          system.R + sandwich(J, system.Q) + cross + cross.transpose(),
          times(E, times(system.Q, J.transpose()) + system.C),
          system.resolution};
}

template <class Mat>
Result<Mat> newton(const System<Mat>& system) {
  using T = typename Mat::Scalar;
  const auto& [A, H, Q, R, C, resolution, time, dt] = system;
  // Newton's method doubles the digits in a step, so the one that follows this share is exact.
  constexpr T settled = T(1e-10);
  // A state that gets no noise is left with the squared rounding of the others' gains.
  constexpr T residue = 1000 * epsilon<T> * epsilon<T>;
  // Far from the solution, a step only halves the error.
  constexpr int most_steps = 300;
  Result<Mat> L = stabilizing_gain(system);
  for (int round = 0; round < most_steps; ++round) {
    if (!L) return L;
    // The covariance that the gain L leads to, and then the best gain for that covariance.
    const Mat cross = times(*L, C.transpose());
    const Mat W = Q + sandwich(*L, R) - cross - cross.transpose();
    Result<Mat> P = lyapunov<Mat>(A - times(*L, H), W);
    if (!P) return P;
    const Result<Mat> next = predictor_gain(system, *P);
    if (!next) return next;

    // Were P put in the equation, this would be left over.
    const Mat S = sandwich(H, *P) + R;
    const Mat left = sandwich<Mat>(*next - *L, S).diagonal();
    const Mat noise = Q.diagonal() + sandwich(*L, R).diagonal();
    if ((left.array() <= settled * noise.array() + residue * noise.maxCoeff()).all()) {
      // A last step on the residual itself wins back the digits that a slow filter loses in A − L H.
      const Result<Mat> change = lyapunov<Mat>(A - times(*next, H), (sandwich(A, *P) - *P) + (Q - sandwich(*next, S)));
      return change ? Result<Mat>{*P + *change} : change;
    }
    L = next;
  }
  return Status::not_converged;
}

template <class Mat>
struct RiccatiSolution {
  Mat P;
  Mat L;
};

template <class Mat>
Result<RiccatiSolution<Mat>> solve_riccati(const System<Mat>& given) {
  const bool continuous = given.time == Time::continuous;
  if (continuous && !divide(given.C, given.R)) return Status::singular_innovation;
  System<Mat> system = given;
  const Mat scales = system.rescale();
  if (!all_decay(system, unseen_subspace(system.A, system.H, system.resolution))) return Status::not_detectable;
  if (has_undriven_mode(system)) return Status::undriven_mode;

  Mat units = scales;
  if (continuous) {
    system = cayley_transform(system);
    units = scales.cwiseProduct(system.rescale());
  }
  const Result<Mat> scaled = newton(system);
  if (!scaled) return scaled.status();
  Mat P = sandwich<Mat>(units.col(0).cwiseInverse().asDiagonal(), *scaled);
  for (int i = 0; i < P.rows(); ++i) {
    if (P(i, i) > 0) continue;
    P.row(i).setZero();
    P.col(i).setZero();
  }
  const Result<Mat> L =
      continuous ? divide<Mat>(times(P, given.H.transpose()) + given.C, given.R) : predictor_gain(given, P);
  if (!L) return L.status();
  return RiccatiSolution<Mat>{P, *L};
}

}  // namespace kalman::inline KALMAN_ABI::detail
