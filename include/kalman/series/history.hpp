#pragma once

/// The forward half of the two-filter smoother: a filter that notes its steps.

#include <kalman/series/legs.hpp>
#include <kalman/series/rows.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The type of smoothed and forecast estimates: the plain one, unless a state may be undetermined.
template <class Belief>
using SmoothedOf =
    std::conditional_t<MayBeUndetermined<Belief>,
                       DiffuseEstimate<Belief::size, typename Belief::Scalar, typename Belief::Space>, PlainOf<Belief>>;

template <class Belief>
SmoothedOf<Belief> for_smoothing(const Belief& estimate) {
  if constexpr (MayBeUndetermined<Belief>) {
    return SmoothedOf<Belief>{factored_moments(estimate)};
  } else {
    return SmoothedOf<Belief>{estimate};
  }
}

template <class Filter, class Legs>
class BackwardPass;

/// A filter that keeps each predict, and the readings after it, in a store of `Legs`. It asks the filter's method for
/// the same linear models that the steps used.
template <class Filter, class Legs>
class History {
  static_assert(check_single_model<Filter>());
  using Belief = typename Filter::EstimateType;
  using Space = typename Belief::Space;
  using T = typename Filter::Scalar;
  static constexpr int N = Belief::size;

 public:
  using EstimateType = Belief;
  using Smoothed = SmoothedOf<Belief>;

  explicit History(const Filter& filter) : filter_(filter) {}

  /// As the filter's. A predict that fails is not noted.
  template <class... Arguments>
  Outcome predict(const Arguments&... arguments) {
    const Belief before = filter_.estimate();
    const Outcome step = filter_.predict(arguments...);
    if (!step) return step;
    if (latest_.rows().size() > N) compress_latest();
    for (const auto& reading : latest_.rows()) legs_.add(reading);
    latest_.clear();

    const auto process = adapt_process<Belief>(filter_.process(), inputs_from<T>(NoInputs{}, arguments...));
    const auto model =
        method_of(filter_).linearize(process, moments_of(before).form, moments_of(before).x, Checks<T>{});
    legs_.add(factored_moments(before), to_matrix(model.jacobian), lower_triangle<N, T>(model.noise));
    return step;
  }

  /// As the filter's, with any sensor.
  template <class First = ReadingOf<SensorOf<Filter>, Belief>, class... Rest>
  auto correct(const First& first, const Rest&... rest) {
    const Belief before = filter_.estimate();
    const auto step = filter_.correct(first, rest...);
    if (step && step.components() > 0 && steps() > 0) {
      if constexpr (ReadingLike<First>) {
        note_reading(before, filter_.sensor(), first, rest...);
      } else {
        note_reading(before, first, rest...);
      }
    }
    return step;
  }

  Outcome set_process(const auto& process) { return filter_.set_process(process); }
  Outcome set_sensor(const auto& sensor) { return filter_.set_sensor(sensor); }

  /// For its state, covariance and health.
  [[nodiscard]] const Filter& filter() const { return filter_; }
  [[nodiscard]] const SensorOf<Filter>& sensor() const { return filter_.sensor(); }

  /// How many predicts it holds.
  [[nodiscard]] std::size_t steps() const { return legs_.size(); }

  friend Status validity_of(const History& history) { return validity_of(history.filter_); }

 private:
  friend BackwardPass<Filter, Legs>;

  void compress_latest() {
    const std::size_t k = steps() - 1;
    latest_.compress(scale_after(legs_.start(k).form, legs_.transition(k), legs_.noise(k)));
  }

  /// Keeps a reading as independent readings of the error of the filter's x.
  template <class Sensor, class... Options>
  KALMAN_INLINE void note_reading(const Belief& before, const Sensor& sensor, const auto& z,
                                  const Options&... options) {
    constexpr int M = size_of_reading<Sensor, Belief>;
    const auto& prior = moments_of(before);
    const auto reading = reading_from<ReadingSpace<Sensor, Belief>>(to_column<T>(z), options...);
    const auto adapted = adapt_sensor<Belief, Given<Mask<M>, Options...>>(sensor, reading.present);
    const auto model =
        method_for(method_of(filter_), reading, options...).linearize(adapted, prior.form, prior.x, Checks<T>{});
    Checks<T> passed_before;
    const IndependentComponents<M, N, T, column_width<N, T>> components{model.jacobian, model.noise, reading.present,
                                                                        passed_before};
    const Column<M, T> y =
        Gain<1, M, T>{{}, components.LD, {}}.independent(only(reading.present, model.innovation(reading.z)));

    for (int i = 0; i < M; ++i) {
      if (!has(reading.present, i)) continue;
      if (latest_.is_full()) compress_latest();
      latest_.add({components.h[i], y[i], components.LD(i, i)});
    }

    const auto& posterior = moments_of(filter_.estimate());
    Column<N, T> delta = Space::minus(posterior.x, prior.x);
    // The two states cannot show a move by more than π.
    if constexpr (Space::angles != 0 || Space::extra > 0)
      delta = correction_of(model, innovate(prior.form, model, reading.z, reading.present));
    latest_.shift_by(delta * T{-1});
    if constexpr (Space::extra > 0) latest_.transform(Space::turn(delta * T{-1}).values);

    Leg<Belief>& leg = legs_.last();
    leg.shift = Space::composed(leg.shift, delta);
    if constexpr (MayBeUndetermined<Belief>)
      leg.resolved =
          static_cast<std::uint8_t>(leg.resolved + prior.form.unknown().count() - posterior.form.unknown().count());
  }

  Filter filter_;
  Legs legs_;
  StateReadings<N, T> latest_;  ///< since the last predict
};

}  // namespace kalman::inline KALMAN_ABI::detail
