#pragma once

#include <kalman/filters/estimate.hpp>
#include <kalman/filters/step_arguments.hpp>
#include <limits>

namespace kalman {

/// What a sensor should read next, for N states and M components. If it is false, NIS and likelihood are NaN.
template <int N, int M, class Scalar = double, class Space = detail::Space<>>
class PredictedMeasurement : public Outcome {
 public:
  struct Values {
    detail::Column<M, Scalar> mean;
    detail::Symmetric<M, Scalar> S;
    detail::Ldl<M, Scalar> factors;
    detail::Column<M, Scalar> PHt[std::size_t{N}];
  };

  PredictedMeasurement(Status status, const Values& values) : Outcome(status), values_(values) {}

  /// H x⁻
  [[nodiscard]] Vector<M, Scalar> mean() const { return detail::to_vector(values_.mean); }

  /// S = H P⁻ Hᵀ + R
  [[nodiscard]] Matrix<M, M, Scalar> covariance() const { return detail::to_matrix(values_.S); }

  /// K = P⁻ Hᵀ S⁻¹
  [[nodiscard]] Matrix<N, M, Scalar> gain() const {
    Matrix<N, M, Scalar> K;
    for (int i = 0; i < N; ++i) K.row(i) = detail::to_vector(values_.factors.solve(values_.PHt[i]));
    return K;
  }

  /// The NIS that `correct` would give the reading z.
  template <class Reading = Vector<M, Scalar>>
  [[nodiscard]] Scalar nis(const Reading& z) const {
    if constexpr (detail::check_correct_arguments<Reading, M, Scalar>()) {
      if (*this) return values_.factors.distance(Space::minus(detail::to_column<Scalar>(z), values_.mean));
    }
    return std::numeric_limits<Scalar>::quiet_NaN();
  }

  /// The log-likelihood that `correct` would give the reading z.
  template <class Reading = Vector<M, Scalar>>
  [[nodiscard]] Scalar log_likelihood(const Reading& z) const {
    return detail::normal_log_density(values_.factors.pivots(), nis(z), M);
  }

 private:
  Values values_;
};

namespace detail {

template <class State, class Sensor>
using PredictionFor = PredictedMeasurement<State::size, reading_size<Sensor>, typename State::Scalar, SpaceOf<Sensor>>;

/// `known` is the result of earlier checks, which overrules this one.
template <class State, class Sensor>
PredictionFor<State, Sensor> measurement_step(const State& estimate, const Sensor& sensor, Status known) {
  using Scalar = typename State::Scalar;
  constexpr int N = State::size;
  constexpr int M = reading_size<Sensor>;
  typename PredictionFor<State, Sensor>::Values values{};
  Verdict<Scalar> verdict;
  verdict.require(known);
  verdict.require(estimate.status());
  if constexpr (check_sensor<Sensor, N, Scalar>()) {
    const auto& parts = parts_of(estimate);
    const Symmetric<N, Scalar> P = parts.form.covariance();
    linearize_sensor(sensor, parts.x, [&](const auto& mean, const auto& H, const auto& R) {
      const ScalarMeasurements<M, N, Scalar, 1> scalars{H, R, mean, first_bits(M), verdict};
      values.mean = SpaceOf<Sensor>::normalized(mean);
      values.S = congruence(H, P) + R;
      values.factors = Ldl<M, Scalar>{values.S};
      for (int i = 0; i < N; ++i) values.PHt[i] = H * P[i];

      verdict.require(is_finite(mean) && is_finite(values.S.diagonal()), Status::non_finite_sensor);
      verdict.require(values.factors.definite(), Status::singular_innovation);
      for (int i = 0; i < M; ++i) {
        const Scalar residue = rounding<N, Scalar> * dot(scalars.h[i], product(scalars.h[i], P.diagonal()));
        verdict.require(scalars.r[i] > 0 || values.factors.pivots()[i] > residue, Status::singular_innovation);
      }
    });
  }
  return {verdict.status(), values};
}

}  // namespace detail

/// What the sensor should read, given the estimate. It changes nothing.
template <AnyEstimate State, class Sensor>
[[nodiscard]] detail::PredictionFor<State, Sensor> predict_measurement(const State& estimate, const Sensor& sensor) {
  return detail::measurement_step(estimate, sensor, Status::ok);
}

}  // namespace kalman
