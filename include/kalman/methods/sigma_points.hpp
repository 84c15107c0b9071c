#pragma once

namespace kalman {

/// Where the unscented filter tries a model. For N states, the points are the mean and those α √(N + κ) standard
/// deviations to either side of it, along the columns of the lower Cholesky factor of P. The defaults give no point a
/// negative weight, and so are safe in `float`. Values out of range give `Status::invalid_sigma_points`.
struct SigmaPoints {
  /// α scales how far out the points lie. It must be above 0.
  double alpha = 1;
  /// β gives the centre more weight in the covariance. 2 is the best for a normal distribution.
  double beta = 2;
  /// κ moves the points further out. N + κ must be above 0.
  double kappa = 0;
};

}  // namespace kalman
