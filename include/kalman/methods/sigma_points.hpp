#pragma once

namespace kalman {

/// Scaled sigma points: for N states, the mean and the points α √(N + κ) standard deviations to either side of it,
/// along the columns of the lower Cholesky factor of P. The defaults have no negative weight, and so are safe in
/// `float`.
struct SigmaPoints {
  double alpha = 1;
  double beta = 2;
  double kappa = 0;
};

}  // namespace kalman
