#pragma once

#include <cstdint>

namespace kalman {

/// The most steps that one call forecasts or simulates, and the most tracks that a bank reserves.
inline constexpr int max_count = 100'000'000;

/// How a call ended. `message` gives the cause and the likely cure of each in words.
enum class Status : std::uint8_t {
  ok,                        ///< The call succeeded.
  rejected,                  ///< A gate found the reading too far from the prediction.
  non_finite_reading,        ///< The reading z holds NaN or infinity.
  non_finite_control,        ///< The control input u holds NaN or infinity.
  non_finite_dt,             ///< The time step is NaN or infinite.
  negative_dt,               ///< The time step is negative.
  invalid_gate,              ///< A gate's probability is outside (0, 1], or its limit is negative or NaN.
  invalid_sigma_points,      ///< The `SigmaPoints` are out of range, or do not suit this estimate.
  invalid_iteration,         ///< `Iterated` has no iterations, or a negative tolerance.
  non_finite_estimate,       ///< x or P holds NaN or infinity.
  non_unit_quaternion,       ///< A quaternion is more than 0.1 % from length 1.
  asymmetric_covariance,     ///< P is not symmetric.
  indefinite_covariance,     ///< P, or the covariance given to an edit, is not positive semidefinite.
  non_finite_process,        ///< The process gave NaN or infinity, has no derivative here, or overflowed.
  asymmetric_process_noise,  ///< Q is not symmetric.
  indefinite_process_noise,  ///< Q is not positive semidefinite.
  non_finite_sensor,         ///< The sensor gave NaN or infinity, has no derivative here, or overflowed.
  asymmetric_sensor_noise,   ///< R is not symmetric.
  indefinite_sensor_noise,   ///< R is not positive semidefinite.
  pattern_mismatch,          ///< A matrix disagrees with its declared `Pattern`.
  non_finite_function,       ///< The function of an `unscented_transform` gave NaN or infinity.
  wrong_jacobian,            ///< `check_jacobian` found a wrong entry.
  dependent_readings,        ///< `first_estimate` was given an H with linearly dependent rows.
  singular_innovation,       ///< An exact sensor read what was already known exactly.
  negative_variance,         ///< The step would make a variance negative.
  undetermined,              ///< The call needs a state that the readings do not yet determine.
  no_precision,              ///< An `InformationEstimate` met a singular P or R.
  not_detectable,            ///< No sensor sees a part of the state that does not decay.
  undriven_mode,             ///< No noise drives a part of the state that neither grows nor decays.
  not_converged,             ///< An iteration reached its cap.
  wrong_dt,                  ///< A constant gain was used with another time step than its design's.
  wrong_design,              ///< A constant gain was used with another H than its design's.
  contradiction,             ///< Two exact values disagree.
  invalid_probability,       ///< A probability or a weight is out of range.
  invalid_index,             ///< An index or a count is out of range, or an index is listed twice.
  no_data,                   ///< There are too few values to work on.
  unequal_lengths,           ///< Two ranges that belong together differ in length.
  invalid_guess,             ///< A guess for `fit` is not strictly inside its bounds.
  invalid_period,            ///< A season is shorter than two steps for each harmonic.
  coupled_axes,              ///< P or W ties together two axes of an `AxesEstimate`.
  unknown_track,             ///< The track is not in this bank, or not in this part of it.
  repeated_track,            ///< A track is listed twice.
  too_late,                  ///< The time stamp is older than the timeline's history.
  invalid_time,              ///< The time stamp does not fit 64-bit nanoseconds.
  invalid_switching,         ///< The probabilities of `InteractingModels` do not sum to 1.
  too_early,                 ///< The time stamp is further ahead than the timeline's largest step.
  non_finite_edit,           ///< An edit was given NaN or infinity, or overflowed.
  invalid_factor,            ///< The factor of `inflate` is below 1, or is not finite.
  invalid_huber,             ///< The limit of `Huber` is NaN, or is not above 0.
  split_quaternion,          ///< The indices of a part hold only some of a quaternion.
  wrong_columns,             ///< A series in a matrix lacks a column for each number of a reading.
  not_stationary,            ///< The AR coefficients of an `Arma` are not those of a stationary process.
  invalid_cost,              ///< `assign` was given NaN, minus infinity, or costs too large to add up.
};

/// The cause of a status and its likely cure, in words. The text is a string literal.
/// @param status The status to explain.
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

/// What a call that can fail returns. Results with more to say derive from it.
class Outcome {
 public:
  /// Makes an outcome of a status.
  /// @param status How the call ended.
  constexpr Outcome(Status status = Status::ok) : status_(status) {}

  /// Whether the call succeeded. A reading that a gate rejected counts as no success.
  constexpr explicit operator bool() const { return status_ == Status::ok; }
  /// How the call ended.
  [[nodiscard]] constexpr Status status() const { return status_; }
  /// The cause and the likely cure in words, or "ok".
  [[nodiscard]] constexpr const char* message() const { return kalman::message(status_); }

 private:
  Status status_;
};

}  // namespace kalman
