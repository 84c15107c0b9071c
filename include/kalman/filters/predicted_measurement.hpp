#pragma once

#include <kalman/filters/checked_steps.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI {

/// What a sensor should read next, for N states and M components. If it is false, all its numbers are NaN.
template <int N, int M, class Scalar = double, class Space = detail::Space<>>
class PredictedMeasurement : public Outcome {
  using Mean = detail::Column<M + Space::extra, Scalar>;
  using Point = typename Space::template Point<M, Scalar>;

 public:
  PredictedMeasurement(Status status, const Mean& mean, const detail::Gain<N, M, Scalar>& gain,
                       detail::Bits quaternions = 0)
      : Outcome(status), mean_(mean), gain_(gain), quaternions_(quaternions) {}

  /// H x⁻, in the type of a reading.
  [[nodiscard]] Point mean() const { return Point{or_nan(detail::to_vector(mean_))}; }

  /// S = H P⁻ Hᵀ + R
  [[nodiscard]] Matrix<M, M, Scalar> covariance() const { return or_nan(to_matrix(expand(gain_.LD))); }

  /// K = P⁻ Hᵀ S⁻¹
  [[nodiscard]] Matrix<N, M, Scalar> gain() const { return or_nan(gain_.matrix()); }

  /// The NIS that `correct` would give the reading z.
  template <class Reading = Point>
  [[nodiscard]] Scalar nis(const Reading& z) const {
    if constexpr (detail::check_correct_arguments<Reading, Point, M>()) {
      const auto reading = detail::with_nearest_signs(detail::to_column<Scalar>(z), mean_, quaternions_);
      if (*this && detail::check_reading<Space>(reading) == Status::ok) return gain_.nis(Space::minus(reading, mean_));
    }
    return std::numeric_limits<Scalar>::quiet_NaN();
  }

  /// The log-likelihood that `correct` would give the reading z.
  template <class Reading = Point>
  [[nodiscard]] Scalar log_likelihood(const Reading& z) const {
    return detail::normal_log_density(gain_.pivots(), nis(z), M);
  }

 private:
  template <class Plain>
  [[nodiscard]] Plain or_nan(const Plain& value) const {
    return *this ? value : Plain::Constant(std::numeric_limits<Scalar>::quiet_NaN());
  }

  Mean mean_;
  detail::Gain<N, M, Scalar> gain_;
  detail::Bits quaternions_;  ///< where in the reading they begin
};

namespace detail {

template <class Belief, class Sensor>
using PredictionFor = PredictedMeasurement<Belief::size, size_of_reading<Sensor, Belief>, typename Belief::Scalar,
                                           ReadingSpace<Sensor, Belief>>;

/// `known` is the result of earlier checks, which overrules this one.
template <class Belief, class Sensor, class Method>
PredictionFor<Belief, Sensor> predicted_measurement(const Belief& estimate, const Sensor& sensor, const Method& method,
                                                    Status known) {
  using Scalar = typename Belief::Scalar;
  constexpr int M = size_of_reading<Sensor, Belief>;
  if constexpr (!check_sensor_for<Sensor, Belief, Method>()) {
    return {known, {}, {}};
  } else {
    const auto& moments = moments_of(estimate);
    const Checks<Scalar> checks{known != Status::ok ? known : moments.status};
    const auto model = method.linearize(adapt_sensor<Belief>(sensor), moments.form, moments.x, checks);
    auto innovation = innovate(moments.form, model, model.value, first_bits(M));
    const auto& K = innovation.gain;
    innovation.checks.require(minimum(K.weights) > 0, Status::undetermined);
    innovation.checks.require(is_finite(model.value), Status::non_finite_sensor);
    const auto G = Columns<Belief::size, M, Scalar, 1>::generate([&](int j) { return repacked<1>(K.G[j]); });
    return {innovation.checks.status(),
            ReadingSpace<Sensor, Belief>::normalized(model.value),
            {G, K.LD, K.weights},
            adapt_sensor<Belief>(sensor).quaternions_read()};
  }
}

}  // namespace detail

/// What the sensor should read, given the estimate. It changes nothing.
template <AnyEstimate Belief, class Sensor, std::same_as<SigmaPoints>... Points>
[[nodiscard]] detail::PredictionFor<Belief, Sensor> predict_measurement(const Belief& estimate, const Sensor& sensor,
                                                                        const Points&... points) {
  return detail::predicted_measurement(estimate, sensor,
                                       detail::method_from<Belief, detail::is_linear_in<Sensor, Belief>>(points...),
                                       detail::own_check(sensor));
}

}  // namespace kalman::inline KALMAN_ABI
