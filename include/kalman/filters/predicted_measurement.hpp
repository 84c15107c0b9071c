#pragma once

#include <kalman/filters/estimate.hpp>
#include <kalman/filters/methods.hpp>
#include <kalman/filters/rehearsal.hpp>
#include <kalman/filters/step_arguments.hpp>
#include <kalman/filters/validate.hpp>
#include <limits>

namespace kalman {

/// What a sensor should read next, for N states and M components. If it is false, all its numbers are NaN.
template <int N, int M, class Scalar = double, class Space = detail::Space<>>
class PredictedMeasurement : public Outcome {
 public:
  struct Values {
    detail::Column<M, Scalar> mean;
    detail::Rehearsal<N, M, Scalar> step;
  };

  PredictedMeasurement(Status status, const Values& values) : Outcome(status), values_(values) {}

  /// H x⁻
  [[nodiscard]] Vector<M, Scalar> mean() const { return or_nan(detail::to_vector(values_.mean)); }

  /// S = H P⁻ Hᵀ + R
  [[nodiscard]] Matrix<M, M, Scalar> covariance() const {
    return or_nan(to_matrix(expand(values_.step.innovation_factors().packed())));
  }

  /// K = P⁻ Hᵀ S⁻¹
  [[nodiscard]] Matrix<N, M, Scalar> gain() const { return or_nan(values_.step.gain()); }

  /// The NIS that `correct` would give the reading z.
  template <class Reading = Vector<M, Scalar>>
  [[nodiscard]] Scalar nis(const Reading& z) const {
    if constexpr (detail::check_correct_arguments<Reading, M, Scalar>()) {
      if (*this) return values_.step.replay(Space::minus(detail::to_column<Scalar>(z), values_.mean)).nis;
    }
    return std::numeric_limits<Scalar>::quiet_NaN();
  }

  /// The log-likelihood that `correct` would give the reading z.
  template <class Reading = Vector<M, Scalar>>
  [[nodiscard]] Scalar log_likelihood(const Reading& z) const {
    return detail::normal_log_density(values_.step.pivots(), nis(z), M);
  }

 private:
  template <class Plain>
  [[nodiscard]] Plain or_nan(const Plain& value) const {
    return *this ? value : Plain::Constant(std::numeric_limits<Scalar>::quiet_NaN());
  }

  Values values_;
};

namespace detail {

template <class State, class Sensor>
using PredictionFor = PredictedMeasurement<State::size, size_of_reading<Sensor, State>, typename State::Scalar,
                                           ReadingSpace<Sensor, State>>;

/// `known` is the result of earlier checks, which overrules this one.
template <class State, class Sensor, class Method>
PredictionFor<State, Sensor> measurement_step(const State& estimate, const Sensor& sensor, const Method& method,
                                              Status known) {
  using Scalar = typename State::Scalar;
  constexpr int M = size_of_reading<Sensor, State>;
  typename PredictionFor<State, Sensor>::Values values{};
  Verdict<Scalar> verdict;
  verdict.require(known);
  verdict.require(estimate.status());
  if constexpr (check_sensing<Sensor, State, Method>()) {
    const auto& parts = parts_of(estimate);
    sense(method, sensor, estimate, parts.x, first_bits(M), verdict,
          [&](const auto& mean, const auto& H, const auto& R) {
            values.step.run(parts.form, H, R, Redundant::refuse, verdict);
            verdict.require(values.step.predictable(), Status::undetermined);
            values.mean = ReadingSpace<Sensor, State>::normalized(mean);
            verdict.require(is_finite(mean), Status::non_finite_sensor);
          });
  }
  return {verdict.status(), values};
}

}  // namespace detail

/// What the sensor should read, given the estimate. It changes nothing.
template <AnyEstimate State, class Sensor, std::same_as<SigmaPoints>... Points>
[[nodiscard]] detail::PredictionFor<State, Sensor> predict_measurement(const State& estimate, const Sensor& sensor,
                                                                       const Points&... points) {
  return detail::measurement_step(estimate, sensor, detail::method_from<State>(points...), detail::own_check(sensor));
}

}  // namespace kalman
