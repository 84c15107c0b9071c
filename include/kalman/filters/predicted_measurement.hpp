#pragma once

#include <kalman/filters/checked_steps.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The matrix, or one of NaN if the call that gave it has failed.
template <class Plain>
Plain nan_if_failed(const Outcome& outcome, const Plain& value) {
  return outcome ? value : Plain::Constant(not_a_number<ScalarOf<Plain>>());
}

}  // namespace detail

/// What a sensor should read next, for N states and M components. If it is false, all its numbers are NaN.
///
/// A component that a mask leaves out has the mean 0, the variance 1 and no gain, and adds nothing to the NIS.
template <int N, int M, class Scalar = double, class Space = detail::Space<>>
class PredictedMeasurement : public Outcome {
  using Mean = detail::Column<M + Space::extra, Scalar>;
  using Point = typename Space::template Point<M, Scalar>;

 public:
  /// @private
  PredictedMeasurement(Status status, const Mean& mean, const detail::Gain<N, M, Scalar>& gain,
                       detail::Bits quaternions = 0, detail::Bits present = detail::first_bits(M))
      : Outcome(status), mean_(mean), gain_(gain), quaternions_(quaternions), present_(present) {}

  /// The expected reading, H x⁻.
  [[nodiscard]] Point mean() const { return Point{detail::nan_if_failed(*this, detail::to_vector(mean_))}; }

  /// The covariance of the innovation, S = H P⁻ Hᵀ + R. It says how far a reading may be from the mean.
  [[nodiscard]] Matrix<M, M, Scalar> covariance() const {
    return detail::nan_if_failed(*this, to_matrix(expand(gain_.LD)));
  }

  /// The gain K = P⁻ Hᵀ S⁻¹, by which an innovation would move the state.
  [[nodiscard]] Matrix<N, M, Scalar> gain() const { return detail::nan_if_failed(*this, gain_.matrix()); }

  /// The NIS that `correct` would give a reading.
  /// @param z The reading.
  template <class Reading = Point>
  [[nodiscard]] Scalar nis(const Reading& z) const {
    if constexpr (detail::check_correct_arguments<Reading, Point, M>()) {
      const Mean given = Space::only(present_, detail::to_column<Scalar>(z));
      const Mean reading = detail::with_nearest_signs(given, mean_, quaternions_);
      if (*this && detail::check_reading<Space>(reading) == Status::ok)
        return gain_.nis(only(present_, Space::minus(reading, mean_)));
    }
    return detail::not_a_number<Scalar>();
  }

  /// The log-likelihood that `correct` would give a reading.
  /// @param z The reading.
  template <class Reading = Point>
  [[nodiscard]] Scalar log_likelihood(const Reading& z) const {
    return detail::normal_log_density(gain_.pivots(), nis(z), std::popcount(present_));
  }

 private:
  Mean mean_;
  detail::Gain<N, M, Scalar> gain_;
  detail::Bits quaternions_;  ///< where in the reading they begin
  detail::Bits present_;
};

namespace detail {

template <class Belief, class Sensor>
using PredictionFor = PredictedMeasurement<Belief::size, size_of_reading<Sensor, Belief>, typename Belief::Scalar,
                                           ReadingSpace<Sensor, Belief>>;

template <int M, class... Options>
consteval bool check_prediction_options() {
  KALMAN_REQUIRE(((is_mask<Options> || std::same_as<Options, SigmaPoints>)&&...),
                 "predict_measurement takes a sensor and a Mask; gates and weights belong to correct")
  return check_correct_arguments<Vector<M>, Vector<M>, M, Options...>();
}

/// `known` is the result of earlier checks, which overrules this one.
template <class Belief, class Sensor, class Method, class... Options>
PredictionFor<Belief, Sensor> predicted_measurement(const Belief& estimate, const Sensor& sensor, const Method& method,
                                                    Status known, [[maybe_unused]] const Options&... options) {
  using Scalar = typename Belief::Scalar;
  constexpr int M = size_of_reading<Sensor, Belief>;
  if constexpr (!check_sensor_for<Sensor, Belief, Method>()) {
    return {known, {}, {}};
  } else if constexpr (!check_prediction_options<M, Options...>()) {
    return {known, {}, {}};
  } else {
    using Readings = ReadingSpace<Sensor, Belief>;
    const auto& moments = moments_of(estimate);
    const Bits present = reading_from(Column<M, Scalar>{}, options...).present;
    const auto adapted = adapt_sensor<Belief, Given<Mask<M>, Options...>>(sensor, present);
    Checks<Scalar> checks{unless_masked(known, adapted)};
    checks.require(moments.status);
    const auto model = method.linearize(adapted, moments.form, moments.x, checks);
    const auto mean = Readings::only(present, model.value);
    auto innovation = innovate(moments.form, model, mean, present);
    const auto& K = innovation.gain;
    for_bits(present, [&](int i) { innovation.checks.require(K.weights[i] > 0, Status::undetermined); });
    innovation.checks.require(is_finite(mean), Status::non_finite_sensor);
    const auto G = Columns<Belief::size, M, Scalar, 1>::generate([&](int j) { return repacked<1>(K.G[j]); });
    return {innovation.checks.status(),
            Readings::normalized(mean),
            {G, K.LD, K.weights},
            adapted.quaternions_read(),
            present};
  }
}

}  // namespace detail

/// What a sensor should read, given a bare estimate. It changes nothing.
/// @param estimate The estimate, which must determine what the sensor reads.
/// @param sensor Any sensor.
/// @param options Optionally a `Mask` of the components to expect, and `SigmaPoints`.
template <AnyEstimate Belief, class Sensor, CorrectOption... Options>
[[nodiscard]] detail::PredictionFor<Belief, Sensor> predict_measurement(const Belief& estimate, const Sensor& sensor,
                                                                        const Options&... options) {
  return detail::predicted_measurement(estimate, sensor,
                                       detail::method_from<Belief, detail::is_linear_in<Sensor, Belief>>(options...),
                                       detail::own_check(sensor), options...);
}

}  // namespace kalman::inline KALMAN_ABI
