#pragma once

/// @file
/// `operator<<` for estimates, results and statuses. No other header includes this one, so firmware that leaves it out
/// links no iostreams. Numbers print at the stream's precision. The text is meant for people, and its
/// wording may change.

#include <kalman/kalman.hpp>

#ifdef KALMAN_CAN_COMPILE
#include <ostream>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// Prints a matrix as [1, 2; 3, 4], and a vector as [1, 2].
template <class Values>
void print_matrix(std::ostream& out, const Values& values) {
  const char* const between_rows = cols_of<Values> == 1 ? ", " : "; ";
  for (int i = 0; i < values.rows(); ++i) {
    for (int j = 0; j < values.cols(); ++j) out << (j > 0 ? ", " : i > 0 ? between_rows : "[") << values(i, j);
  }
  out << ']';
}

/// Prints a state or a reading, be it a vector, a quaternion or a named state, and then its covariance.
template <class Mean>
void print_moments(std::ostream& out, const char* name, const Mean& mean, const char* covariance_name,
                   const auto& covariance) {
  print_matrix(out << name << " = ", to_vector(to_column<ScalarOf<Mean>>(mean)));
  print_matrix(out << ", " << covariance_name << " = ", covariance);
}

inline const char* warning_if(bool precision_at_risk) { return precision_at_risk ? " (precision at risk)" : ""; }

}  // namespace detail

/// Prints the status's `message`, which gives the cause and the likely cure.
/// @param out The stream.
/// @param status The status to print.
inline std::ostream& operator<<(std::ostream& out, Status status) { return out << message(status); }

/// Prints "ok", or the message of the failure.
/// @param out The stream.
/// @param outcome What a call returned.
inline std::ostream& operator<<(std::ostream& out, const Outcome& outcome) { return out << outcome.message(); }

/// Prints "ok", or names the wrong entry.
/// @param out The stream.
/// @param result What `check_jacobian` returned.
inline std::ostream& operator<<(std::ostream& out, const JacobianCheck& result) { return out << result.message(); }

/// Prints an estimate as `x = [1, 2], P = [4, 0; 0, 9]`, or says why it is invalid. A named state prints as the numbers
/// of its members, in their order, and a quaternion as x, y, z and w.
/// @param out The stream.
/// @param estimate Any kind of estimate.
template <AnyEstimate Belief>
std::ostream& operator<<(std::ostream& out, const Belief& estimate) {
  if (!estimate) return out << "invalid estimate: " << estimate.message();
  detail::print_moments(out, "x", estimate.state(), "P", estimate.covariance());
  return out << detail::warning_if(estimate.precision_at_risk());
}

/// Prints a step as `ok, innovation = [0.5], NIS = 0.25`. A failed step prints its message alone.
/// @param out The stream.
/// @param step What `correct` returned.
template <int M, class Scalar>
std::ostream& operator<<(std::ostream& out, const Correction<M, Scalar>& step) {
  if (!step && step.status() != Status::rejected) return out << step.message();
  detail::print_matrix(out << (step ? "ok" : "rejected") << ", innovation = ", step.innovation());
  return out << ", NIS = " << step.nis() << detail::warning_if(step.precision_at_risk());
}

/// Prints the two counts and the NIS, or the message of a failure.
/// @param out The stream.
/// @param all What `correct_all` returned.
template <class Scalar>
std::ostream& operator<<(std::ostream& out, const Corrections<Scalar>& all) {
  if (!all && all.status() != Status::rejected) return out << all.message();
  return out << all.accepted() << " accepted, " << all.rejected() << " rejected, NIS = " << all.nis()
             << detail::warning_if(all.precision_at_risk());
}

/// Prints the expected reading z and its covariance S, or the message of a failure.
/// @param out The stream.
/// @param expected What `predict_measurement` returned.
template <std::derived_from<Outcome> Prediction>
  requires requires(const Prediction& prediction) { prediction.gain(); }
std::ostream& operator<<(std::ostream& out, const Prediction& expected) {
  if (!expected) return out << expected.message();
  detail::print_moments(out, "z", expected.mean(), "S", expected.covariance());
  return out;
}

/// Prints "ok" or the first failure, and then any run of rejections.
/// @param out The stream.
/// @param health A filter's record.
inline std::ostream& operator<<(std::ostream& out, const Health& health) {
  out << health.message();
  if (health.rejected_in_a_row() > 0) out << ", " << health.rejected_in_a_row() << " rejected in a row";
  return out << detail::warning_if(health.precision_at_risk());
}

/// Prints "ok", or how many tracks did not take the step and why.
/// @param out The stream.
/// @param step What a step of a bank returned.
inline std::ostream& operator<<(std::ostream& out, const BankStep& step) {
  if (step.failed() + step.rejected() > 0) out << step.failed() << " failed, " << step.rejected() << " rejected: ";
  return out << step.message() << detail::warning_if(step.precision_at_risk());
}

/// Prints a handle as `track 3`, or says why the bank refused to add the track.
/// @param out The stream.
/// @param track What a bank's `add` returned.
inline std::ostream& operator<<(std::ostream& out, const Track& track) {
  return track ? out << "track " << track.index() : out << track.message();
}

/// Prints an interval as `[1, 2]`.
/// @param out The stream.
/// @param interval The interval.
template <class Scalar>
std::ostream& operator<<(std::ostream& out, const Interval<Scalar>& interval) {
  return out << '[' << interval.low << ", " << interval.high << ']';
}

/// Prints the finding in words, with the ratio and its bounds.
/// @param out The stream.
/// @param found What `consistency` or `nees` found.
inline std::ostream& operator<<(std::ostream& out, const Consistency& found) {
  return out << found.message() << " (ratio " << found.ratio << ", expected " << found.bounds << ')';
}

/// Prints the statistic and its p-value.
/// @param out The stream.
/// @param test What `ljung_box` or `jarque_bera` found.
inline std::ostream& operator<<(std::ostream& out, const TestResult& test) {
  return out << "statistic = " << test.statistic << ", p = " << test.p_value;
}

/// Prints the `summary`, which has a line for each test.
/// @param out The stream.
/// @param report What `diagnose` found.
inline std::ostream& operator<<(std::ostream& out, const Diagnostics& report) { return out << report.summary; }

/// Prints the value, or the message of a failure. A value that has no `operator<<` is only said to be there.
/// @param out The stream.
/// @param result What a function returned.
template <class T>
std::ostream& operator<<(std::ostream& out, const Result<T>& result) {
  if constexpr (requires { out << *result; }) {
    if (result) return out << *result;
  }
  return out << (result ? "a value that has no operator<<" : result.message());
}

/// Prints the same as for a `Result`. A failure also names the reading at fault.
/// @param out The stream.
/// @param result What a function on a series returned.
template <class T>
std::ostream& operator<<(std::ostream& out, const SeriesResult<T>& result) {
  if (!result) return out << result.message();
  return out << static_cast<const Result<T>&>(result) << detail::warning_if(result.precision_at_risk());
}

/// Prints the parameters, their standard errors and the log-likelihood, and says so if the search did not converge.
/// @param out The stream.
/// @param best What `fit` found.
template <int K, class Scalar>
std::ostream& operator<<(std::ostream& out, const Fit<K, Scalar>& best) {
  detail::print_matrix(out << "parameters = ", best.parameters);
  detail::print_matrix(out << ", standard errors = ", best.standard_errors);
  return out << ", log-likelihood = " << best.log_likelihood << (best.converged ? "" : " (not converged)");
}

}  // namespace kalman::inline KALMAN_ABI
#endif
