#pragma once

#include <kalman/estimates/estimate.hpp>
#include <kalman/filters/options.hpp>
#include <kalman/policies/validate.hpp>

namespace kalman::inline KALMAN_ABI {

/// The estimate that a first reading gives, for a filter that has no better start.
/// @param sensor A linear sensor whose H has independent rows.
/// @param z Its reading. What the sensor sees of the state comes from z and R.
/// @param unseen The spread of what it does not see, which starts at 0. It is a `StdDev` or a `Variance`, with one
///   number or one for each state.
/// @return From invalid values, an estimate that is false. The fault shows in its `status()`, and in a filter's
///   `health()`.
template <LinearMeasurementPolicy Sensor,
          class Reading = Vector<detail::reading_size<Sensor>, detail::SensorScalar<Sensor>>, class Unit>
[[nodiscard]] Estimate<detail::cols_of<detail::result::observation<Sensor>>, detail::SensorScalar<Sensor>>
first_estimate(const Sensor& sensor, const Reading& z, const Unit& unseen) {
  using Scalar = detail::SensorScalar<Sensor>;
  constexpr int N = detail::cols_of<detail::result::observation<Sensor>>;
  constexpr int M = detail::reading_size<Sensor>;
  static_assert(detail::check_sensor<Sensor, N, Vector<N, Scalar>>() &&
                detail::check_correct_arguments<Reading, Vector<M, Scalar>, M>());
  static_assert(Spread<Unit>, "kalman: name the unit of the unseen states' spread: StdDev{...} or Variance{...}");

  const Matrix<M, N, Scalar> H = detail::evaluated<Scalar>(sensor.observation());
  const Matrix<M, M, Scalar> R = detail::noise_matrix<M, Scalar>(sensor.noise());
  const Vector<N, Scalar> variances = detail::per_axis<N, Scalar>(unseen);

  // K = Hᵀ (H Hᵀ)⁻¹ is the gain that takes the reading at its word.
  const detail::Ldl<M, Scalar> factors{detail::lower_triangle<M, Scalar>(H.lazyProduct(H.transpose()).eval())};
  Matrix<N, M, Scalar> K;
  for (int i = 0; i < N; ++i) K.row(i) = detail::to_vector(factors.solve(detail::to_column<Scalar>(H.col(i))));

  // P = (I − K H) diag(unseen) (I − K H)ᵀ + K R Kᵀ
  const Matrix<N, N, Scalar> hidden = Matrix<N, N, Scalar>::Identity() - K.lazyProduct(H);
  const Matrix<N, N, Scalar> P = (hidden * variances.asDiagonal()).eval().lazyProduct(hidden.transpose()) +
                                 K.lazyProduct(R).eval().lazyProduct(K.transpose());

  detail::Checks<Scalar> checks;
  checks.require(detail::validate<Scalar>(sensor, detail::faults_of_R));
  checks.require(detail::all_finite<Scalar>(z), Status::non_finite_reading);
  checks.require(factors.definite(), Status::dependent_readings);
  checks.require(detail::all_finite<Scalar>(P), Status::non_finite_estimate);
  checks.require(variances.minCoeff() >= 0, Status::indefinite_covariance);
  return Estimate<N, Scalar>{detail::Moments<detail::CovarianceForm<N, Scalar>>{
      detail::to_column<Scalar>(K.lazyProduct(detail::evaluated<Scalar>(z))),
      {detail::lower_triangle<N, Scalar>(P)},
      checks.status()}};
}

/// The estimate that a first reading of range and bearing in a plane gives.
/// @param sensor A `RangeBearingMeasurement` or a `RadarMeasurement`.
/// @param z Its reading, with a range above 0. A range rate counts only if the velocity is linear in the state.
/// @param unseen The spread of the other states, which start at 0.
template <
    detail::NonlinearSensor Sensor,
    class Reading = Vector<std::max(detail::rows_of<detail::result::noise<Sensor>>, 1), detail::SensorScalar<Sensor>>,
    class Unit>
  requires(!LinearMeasurementPolicy<Sensor>)
[[nodiscard]] auto first_estimate(const Sensor& sensor, const Reading& z, const Unit& unseen) {
  static_assert(
      requires { converted_of(sensor, z); },
      "kalman: first_estimate cannot invert this sensor's measure; give x and P yourself");
  const auto [linear, reading] = converted_of(sensor, z);
  auto estimate = first_estimate(linear, reading, unseen);
  if (!detail::all_finite<detail::SensorScalar<Sensor>>(z)) moments_of(estimate).status = Status::non_finite_reading;
  return estimate;
}

}  // namespace kalman::inline KALMAN_ABI
