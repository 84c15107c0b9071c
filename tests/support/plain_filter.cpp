#include "support/plain_filter.hpp"

#include <Eigen/LU>
#include <cmath>
#include <numbers>
#include <vector>

namespace support {

void PlainFilter::predict(const Exact& A, const Exact& Q) {
  x = times(A, x);
  P = sandwich(A, P) + Q;
}

void PlainFilter::predict(const Exact& A, const Exact& Q, const Exact& B, const Exact& u) {
  predict(A, Q);
  x += times(B, u);
}

PlainFilter::Step PlainFilter::correct(const Exact& H, const Exact& R, const Exact& z) {
  // `keep` picks the components that are present.
  Exact keep = Exact::Zero((z.array() == z.array()).count(), z.rows());
  for (int i = 0, row = 0; i < z.rows(); ++i) {
    if (!std::isnan(z(i))) keep(row++, i) = 1;
  }
  Step step;
  step.innovation = z.array().isNaN().select(0, z - times(H, x));
  if (keep.rows() == 0) return step;

  const Exact H_kept = times(keep, H);
  const Exact R_kept = sandwich(keep, R);
  const Exact y = times(keep, step.innovation);
  step.S = sandwich(H_kept, P) + R_kept;
  step.K = times(times(P, H_kept.transpose()), inverse(step.S));
  step.nis = sandwich(y.transpose(), inverse(step.S))(0);
  step.log_likelihood = -(std::log((2 * std::numbers::pi_v<long double> * step.S).determinant()) + step.nis) / 2;
  x += times(step.K, y);
  P = sandwich(Exact::Identity(P.rows(), P.cols()) - times(step.K, H_kept), P) + sandwich(step.K, R_kept);
  return step;
}

}  // namespace support
