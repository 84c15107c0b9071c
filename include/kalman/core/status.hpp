#pragma once

#include <cstdint>

namespace kalman {

/// The most steps that one call forecasts or simulates, and the most tracks that a bank reserves.
inline constexpr int max_count = 100'000'000;

/// How a call ended. `message` gives the cause and the likely cure of each.
enum class Status : std::uint8_t {
  ok,
  rejected,
  non_finite_reading,
  non_finite_control,
  non_finite_dt,
  negative_dt,
  invalid_gate,
  invalid_sigma_points,
  invalid_iteration,
  non_finite_estimate,
  non_unit_quaternion,
  asymmetric_covariance,
  indefinite_covariance,
  non_finite_process,
  asymmetric_process_noise,
  indefinite_process_noise,
  non_finite_sensor,
  asymmetric_sensor_noise,
  indefinite_sensor_noise,
  pattern_mismatch,
  non_finite_function,
  wrong_jacobian,
  dependent_readings,
  singular_innovation,
  negative_variance,
  undetermined,
  no_precision,
  not_detectable,
  undriven_mode,
  not_converged,
  wrong_dt,
  wrong_design,
  contradiction,
  invalid_probability,
  invalid_index,
  no_data,
  unequal_lengths,
  invalid_guess,
  invalid_period,
  coupled_axes,
  unknown_track,
  repeated_track,
  too_late,
  invalid_time,
  invalid_switching,
  too_early,
  non_finite_edit,
  invalid_factor,
  invalid_huber,
  split_quaternion,
  wrong_columns,
  not_stationary,
  invalid_cost,
};

[[nodiscard]] constexpr const char* message(Status status) {
  switch (status) {
    case Status::ok:
      return "ok";
    case Status::rejected:
      return "the gate rejected the reading as too far from the prediction; if many are rejected in a row, raise Q, or "
             "use inflate, set or reset";
    case Status::non_finite_reading:
      return "the reading z holds NaN or infinity; skip it, or leave out the bad components: with a Mask in a step, or "
             "as NaN in a series";
    case Status::non_finite_control:
      return "the control input u holds NaN or infinity; check where it comes from";
    case Status::non_finite_dt:
      return "the time step dt is NaN or infinite; check the time stamps";
    case Status::negative_dt:
      return "the time step dt is negative; pass readings in the order of their time stamps";
    case Status::invalid_gate:
      return "the gate is invalid; give a probability above 0 and up to 1, or a NIS limit that is not negative";
    case Status::invalid_sigma_points:
      return "the sigma points are invalid; they need alpha > 0 and N + kappa > 0, and beta + alpha^2 kappa / N < 0 "
             "can make a covariance indefinite; for a quaternion, a smaller alpha must keep them within pi";
    case Status::invalid_iteration:
      return "the iteration is invalid; give at least one iteration, and a tolerance that is not negative";
    case Status::non_unit_quaternion:
      return "a quaternion in the state or the reading does not have length 1; normalize it, and give it in the order "
             "x, y, z, w in a vector, or w, x, y, z to an Eigen::Quaternion";
    case Status::non_finite_function:
      return "the function gave NaN or infinity at a sigma point; check where it is defined, or use a smaller alpha";
    case Status::wrong_jacobian:
      return "an entry of the hand-written Jacobian differs from the model's derivative; correct it, or remove "
             "jacobian";
    case Status::non_finite_estimate:
      return "the estimate's x or P holds NaN or infinity; start from finite values";
    case Status::asymmetric_covariance:
      return "the covariance P is not symmetric; fill in both triangles";
    case Status::indefinite_covariance:
      return "the covariance P, or that given to an edit, is not positive semidefinite; look for a negative variance "
             "or standard deviation, or a correlation beyond 1";
    case Status::non_finite_process:
      return "the process model gave NaN or infinity, has no derivative here, or overflowed; check A, B, f and Q";
    case Status::asymmetric_process_noise:
      return "the process noise Q is not symmetric; fill in both triangles";
    case Status::indefinite_process_noise:
      return "the process noise Q is not positive semidefinite; look for a negative variance or standard deviation, "
             "or a correlation beyond 1";
    case Status::non_finite_sensor:
      return "the sensor model gave NaN or infinity, has no derivative here (as at zero range), or overflowed; check "
             "H, h, R and z";
    case Status::asymmetric_sensor_noise:
      return "the sensor noise R is not symmetric; fill in both triangles";
    case Status::indefinite_sensor_noise:
      return "the sensor noise R is not positive semidefinite; look for a negative variance or standard deviation, "
             "or a correlation beyond 1";
    case Status::pattern_mismatch:
      return "a model's matrix disagrees with the zeros and ones of its declared pattern; correct or remove the "
             "pattern";
    case Status::dependent_readings:
      return "the rows of H are linearly dependent, so one reading gives no unique start; give x and P yourself";
    case Status::singular_innovation:
      return "the innovation covariance H P H' + R is singular, as when an exact sensor reads what is already known "
             "exactly, or is not linear and meets sigma points in correct_all; give R or Q some noise";
    case Status::negative_variance:
      return "the step would make a variance negative; check that Q is positive semidefinite, and if it is, rounding "
             "is the cause: use UdEstimate";
    case Status::undetermined:
      return "the readings so far do not determine the state; take more from a linear sensor, or start from x and P";
    case Status::no_precision:
      return "the information form cannot hold an exact state or reading (a singular P or R); use Estimate or "
             "UdEstimate";
    case Status::not_detectable:
      return "the system is not detectable: no sensor sees a part of the state that does not decay; observability() "
             "names it";
    case Status::undriven_mode:
      return "no noise drives a part of the state that neither grows nor decays, so its gain tends to 0 and no stable "
             "filter results; add noise to Q";
    case Status::not_converged:
      return "the iteration reached its cap without converging; the problem may be ill-conditioned, or the guess far "
             "off";
    case Status::wrong_dt:
      return "dt is more than 10 % from the one that the gain was designed for; use KalmanFilter for uneven steps";
    case Status::wrong_design:
      return "the gain was designed for another H; pass the same sensor to steady_state and to the filter";
    case Status::contradiction:
      return "two exact values contradict each other; give one of them a variance";
    case Status::invalid_probability:
      return "a probability or weight is out of range; give 0.95, and not 95, for 95 %";
    case Status::invalid_index:
      return "an index or a count is out of range, or an index is listed twice; indices count from 0, and the limit of "
             "steps or tracks is 100000000";
    case Status::unequal_lengths:
      return "two ranges that belong together differ in length; give one value for each, and three spreads for a "
             "quaternion";
    case Status::invalid_guess:
      return "the guess is not strictly inside its bounds; parameters are positive unless FitOptions say otherwise";
    case Status::invalid_period:
      return "a season's period is shorter than two steps per harmonic; use fewer harmonics";
    case Status::coupled_axes:
      return "P or W couples two axes, which an AxesEstimate cannot hold; use Estimate";
    case Status::unknown_track:
      return "the track is not in this bank, or in this part of it; it may have been removed";
    case Status::repeated_track:
      return "a track is listed twice; give its second reading in another call";
    case Status::too_late:
      return "the time stamp is older than the timeline's history; keep more events, or drop the reading";
    case Status::too_early:
      return "the time stamp is further ahead than the timeline's largest step; check the clock, or after a real gap "
             "raise that step";
    case Status::invalid_time:
      return "the time stamp does not fit 64-bit nanoseconds (about 290 years to either side of 0); check its unit";
    case Status::invalid_switching:
      return "the mode probabilities and each row of the switching matrix must lie in [0, 1] and sum to 1; entry "
             "(i, j) is from model i to model j";
    case Status::non_finite_edit:
      return "a value, spread, W or t given to set, limit or transform holds NaN or infinity, or an edit or inflate "
             "overflowed; check where it comes from";
    case Status::invalid_factor:
      return "the factor of inflate is below 1, NaN or infinite; give one such as 1.02, and use limit to shrink P";
    case Status::invalid_huber:
      return "Huber's limit is NaN or not above 0; give a number of standard deviations, such as 1.5";
    case Status::split_quaternion:
      return "the indices hold only some of a quaternion; list all four of its numbers, or none";
    case Status::wrong_columns:
      return "the matrix does not have one column for each number of a reading; give a row for each reading, and "
             "transpose it if need be";
    case Status::not_stationary:
      return "the AR coefficients are not those of a stationary process; take differences of the series, or join a "
             "LocalLevel";
    case Status::invalid_cost:
      return "a cost or the limit is NaN or minus infinity, or a cost is too large to add up; give plus infinity for a "
             "forbidden pair";
    case Status::no_data:
      return "there are too few values to work on; give more";
  }
  return "unknown status";
}

/// What a call that can fail returns. It is true on success.
class Outcome {
 public:
  constexpr Outcome(Status status = Status::ok) : status_(status) {}

  constexpr explicit operator bool() const { return status_ == Status::ok; }
  [[nodiscard]] constexpr Status status() const { return status_; }
  [[nodiscard]] constexpr const char* message() const { return kalman::message(status_); }

 private:
  Status status_;
};

}  // namespace kalman
