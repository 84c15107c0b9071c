#pragma once

#include <kalman/filters/estimate.hpp>
#include <kalman/filters/methods.hpp>
#include <kalman/filters/step_arguments.hpp>
#include <kalman/filters/validate.hpp>
#include <limits>
#include <utility>

namespace kalman {
namespace detail {

/// All of a correct step that does not depend on the reading.
template <int N, int M, class T>
struct Rehearsal {
  Column<M, T> mean;
  Symmetric<M, T> S;
  Ldl<M, T> noise;
  Column<N, T> h[std::size_t{M}];
  Column<N, T> k[std::size_t{M}];
  Column<M, T> pivots;

  /// The change in x and the NIS that the innovation y would give.
  [[nodiscard]] std::pair<Column<N, T>, T> replay(Column<M, T> y) const {
    noise.solve_lower(y);
    auto delta = Column<N, T>::zero();
    T nis = 0;
    for (int i = 0; i < M; ++i) {
      const T innovation = update_state(delta, k[i], h[i], y[i]);
      nis += innovation / pivots[i] * innovation;
    }
    return {delta, nis};
  }
};

}  // namespace detail

/// What a sensor should read next, for N states and M components. If it is false, NIS and likelihood are NaN.
template <int N, int M, class Scalar = double, class Space = detail::Space<>>
class PredictedMeasurement : public Outcome {
 public:
  PredictedMeasurement(Status status, const detail::Rehearsal<N, M, Scalar>& values)
      : Outcome(status), values_(values) {}

  /// H x⁻
  [[nodiscard]] Vector<M, Scalar> mean() const { return detail::to_vector(values_.mean); }

  /// S = H P⁻ Hᵀ + R
  [[nodiscard]] Matrix<M, M, Scalar> covariance() const { return detail::to_matrix(values_.S); }

  /// K = P⁻ Hᵀ S⁻¹
  [[nodiscard]] Matrix<N, M, Scalar> gain() const {
    Matrix<N, M, Scalar> K;
    for (int j = 0; j < M; ++j) {
      detail::Column<M, Scalar> unit{};
      unit[j] = 1;
      K.col(j) = detail::to_vector(values_.replay(unit).first);
    }
    return K;
  }

  /// The NIS that `correct` would give the reading z.
  template <class Reading = Vector<M, Scalar>>
  [[nodiscard]] Scalar nis(const Reading& z) const {
    if constexpr (detail::check_correct_arguments<Reading, M, Scalar>()) {
      if (*this) return values_.replay(Space::minus(detail::to_column<Scalar>(z), values_.mean)).second;
    }
    return std::numeric_limits<Scalar>::quiet_NaN();
  }

  /// The log-likelihood that `correct` would give the reading z.
  template <class Reading = Vector<M, Scalar>>
  [[nodiscard]] Scalar log_likelihood(const Reading& z) const {
    return detail::normal_log_density(values_.pivots, nis(z), M);
  }

 private:
  detail::Rehearsal<N, M, Scalar> values_;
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
  constexpr int N = State::size;
  constexpr int M = size_of_reading<Sensor, State>;
  Rehearsal<N, M, Scalar> values{};
  Verdict<Scalar> verdict;
  verdict.require(known);
  verdict.require(estimate.status());
  if constexpr (check_sensing<Sensor, State, Method>()) {
    const auto& parts = parts_of(estimate);
    sense(method, sensor, estimate, parts.x, verdict, [&](const auto& mean, const auto& H, const auto& R) {
      const auto keep = [&](int i, const auto& h, const auto& k) {
        values.h[i] = repacked<1>(h);
        values.k[i] = repacked<1>(k);
      };
      values.pivots = assimilate(parts.form, H, R, Column<M, Scalar>{}, first_bits(M), verdict, keep).pivots;
      values.mean = ReadingSpace<Sensor, State>::normalized(mean);
      values.S = congruence(H, parts.form.covariance()) + R;
      values.noise = Ldl<M, Scalar>{lower_triangle<M, Scalar>(R)};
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
