#pragma once

/// The forward half of the two-filter smoother: a filter that notes its steps.

#include <kalman/series/legs.hpp>
#include <kalman/series/run.hpp>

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

/// The members that `Recorder` and `FixedLagSmoother` share. It holds a filter, and keeps each predict with the
/// readings and edits that follow it. It asks the filter's method for the same linear models that the steps used.
template <class Filter, class Legs>
class History : public Editable<History<Filter, Legs>, typename Filter::EstimateType> {
  static_assert(check_single_model<Filter>());
  using Belief = typename Filter::EstimateType;
  using Space = typename Belief::Space;
  using T = typename Filter::Scalar;
  using Method = std::remove_cvref_t<decltype(method_of(std::declval<const Filter&>()))>;
  static constexpr int N = Belief::size;

 public:
  /// `float`, `double` or `long double`.
  using Scalar = T;
  /// The type of `estimate()`.
  using EstimateType = Belief;
  /// The type of a smoothed estimate. It is `Estimate`, or `DiffuseEstimate` if a state may be undetermined.
  using Smoothed = SmoothedOf<Belief>;

  /// Starts with no history.
  /// @param filter The filter to copy.
  explicit History(const Filter& filter) : filter_(filter) {}

  /// The filter's `predict`. One that fails is not kept.
  /// @param arguments `dt` and then u, as the process needs them.
  template <class... Arguments>
  Outcome predict(const Arguments&... arguments) {
    const Belief before = filter_.estimate();
    const Outcome step = filter_.predict(arguments...);
    if (step) note_predict_by(before, filter_.process(), arguments...);
    return step;
  }

  /// The filter's `correct`. A reading that fails or is rejected is not kept.
  /// @param z, options As for the filter.
  template <class Z = ReadingOf<SensorOf<Filter>, Belief>, class... Options>
    requires(!starts_with_reading<Options...> || ReadingLike<Z>)
  auto correct(const Z& z, const Options&... options) {
    const Belief before = filter_.estimate();
    const auto step = filter_.correct(z, options...);
    if (is_worth_noting(step)) note_reading(before, statistics_of(step).present, filter_.sensor(), z, options...);
    return step;
  }

  /// The filter's `correct`, with another sensor.
  /// @param sensor, z, options As for the filter.
  template <class Sensor, class Z = ReadingOf<Sensor, Belief>, class... Options>
    requires(!ReadingLike<Sensor> && !CorrectOption<Z>)
  auto correct(const Sensor& sensor, const Z& z, const Options&... options) {
    const Belief before = filter_.estimate();
    const auto step = filter_.correct(sensor, z, options...);
    if (is_worth_noting(step)) note_reading(before, statistics_of(step).present, sensor, z, options...);
    return step;
  }

  /// The filter's `correct_all`.
  /// @param sensors, readings, options As for the filter.
  template <class Sensors, class Readings, class... Options>
  Corrections<T> correct_all(Sensors&& sensors, Readings&& readings, const Options&... options) {
    const Belief before = filter_.estimate();
    const Corrections<T> all = filter_.correct_all(sensors, readings, options...);
    if constexpr (check_correct_all<Belief, Method, Sensors&, Readings&, Options...>()) {
      if (is_worth_noting(all)) note_epoch(before, sensors, readings, options...);
    }
    return all;
  }

  /// Replaces the filter's process, for the predicts from now on.
  /// @param process The new process. An invalid one is refused.
  Outcome set_process(const auto& process) { return filter_.set_process(process); }

  /// Replaces the filter's sensor, for the readings from now on.
  /// @param sensor The new sensor. An invalid one is refused.
  Outcome set_sensor(const auto& sensor) { return filter_.set_sensor(sensor); }

  /// The filter after the latest step.
  [[nodiscard]] const Filter& filter() const { return filter_; }

  /// What a sensor should read next. It changes nothing.
  /// @param arguments Those of the filter's `predict_measurement`.
  [[nodiscard]] auto predict_measurement(const auto&... arguments) const {
    return filter_.predict_measurement(arguments...);
  }
  /// A copy of the filter's state x.
  [[nodiscard]] typename Belief::State state() const { return filter_.state(); }

  /// A copy of the filter's covariance P.
  /// @param member Optionally a member of a named state, for its block alone.
  [[nodiscard]] auto covariance(auto... member) const { return filter_.covariance(member...); }
  /// The filter's estimate.
  [[nodiscard]] const Belief& estimate() const { return filter_.estimate(); }
  /// The filter's process.
  [[nodiscard]] const auto& process() const { return filter_.process(); }
  /// The filter's sensor.
  [[nodiscard]] const SensorOf<Filter>& sensor() const { return filter_.sensor(); }
  /// The filter's health.
  [[nodiscard]] Health health() const { return filter_.health(); }

  /// How many predicts it holds.
  [[nodiscard]] std::size_t steps() const { return legs_.size(); }

  friend Status validity_of(const History& history) { return validity_of(history.filter_); }
  template <class Other, class... Arguments>
  friend Status predict_by(History& history, const Other& process, const Arguments&... arguments) {
    const Belief before = history.estimate();
    const Status status = predict_by(history.filter_, process, arguments...);
    if (status == Status::ok) history.note_predict_by(before, process, arguments...);
    return status;
  }
  template <class Edit>
  friend Status apply_edit(History& history, const Edit& edit) {
    return history.take_edit(edit);
  }

 private:
  friend BackwardPass<Filter, Legs>;

  void note_predict_by(const Belief& before, const auto& process, const auto&... arguments) {
    if (latest_.rows().size() > N) compress_latest();
    for (const auto& reading : latest_.rows()) legs_.add(reading);
    latest_.clear();

    const auto adapted = adapt_process<Belief>(process, inputs_from<T>(NoInputs{}, arguments...));
    const auto model =
        method_of(filter_).linearize(adapted, moments_of(before).form, moments_of(before).x, Checks<T>{});
    legs_.add(factored_moments(before), to_matrix(model.jacobian), lower_triangle<N, T>(model.noise));
  }

  /// What comes before the first predict is already in the first estimate.
  [[nodiscard]] bool is_worth_noting(const auto& step) const { return step && step.components() > 0 && steps() > 0; }

  void compress_latest() { latest_.compress(scale_after<N, T>(legs_, steps() - 1)); }

  /// Keeps a reading of the error of x, as that was before the correction.
  KALMAN_INLINE void keep(const StateReading<N, T>& reading) {
    if (latest_.is_full()) compress_latest();
    latest_.add(reading);
  }

  /// Keeps the components that a step has `used`, as independent readings. Huber's weight counts as noise.
  template <class Sensor, class... Options>
  KALMAN_INLINE void note_reading(const Belief& before, Bits used, const Sensor& sensor, const auto& z,
                                  const Options&... options) {
    constexpr int M = size_of_reading<Sensor, Belief>;
    const auto& prior = moments_of(before);
    const auto given = reading_from<ReadingSpace<Sensor, Belief>, Belief>(to_column<T>(z), options...);
    const auto adapted = adapt_sensor<Belief, Given<Mask<M>, Options...>>(sensor, given.present);
    const Reading<given.z.count, T, Bits, Absent, decltype(given.restraint)> reading{
        given.z, used, {}, given.restraint};
    const auto model =
        method_for(method_of(filter_), reading, options...).linearize(adapted, prior.form, prior.x, Checks<T>{});
    const auto keep_components = [&](const auto& extra) KALMAN_LAMBDA {
      Checks<T> passed_before;
      const IndependentComponents<M, N, T, column_width<N, T>> components{model.jacobian, model.noise, used,
                                                                          passed_before, extra};
      const Column<M, T> y = components.independent(only(used, model.innovation(reading.z)));
      for_bits(used, [&](int i) KALMAN_LAMBDA { keep({components.h[i], y[i], components.LD(i, i)}); });
    };

    if constexpr (Present<decltype(given.restraint)>) {
      const auto innovation = innovate(prior.form, model, reading.z, used);
      const T weight = weight_of(innovation, std::popcount(used), given.restraint);
      keep_components(noise_for(weight, innovation));
      note_move(before, only(~given.restraint.considered.rows, correction_of(model, innovation, weight)));
    } else if constexpr (wraps) {
      keep_components(Absent{});
      note_move(before, correction_of(model, innovate(prior.form, model, reading.z, used), T{1}));
    } else {
      keep_components(Absent{});
      note_move(before, {});
    }
  }

  template <class Sensors, class Readings, class... Options>
  void note_epoch(const Belief& before, Sensors& sensors, Readings& readings, const Options&... options) {
    struct Sink {
      History& history;
      void take(const Column<N, T>& h, T y, T r) { history.keep({repacked<column_width<N, T>>(h), y, r}); }
    } sink{*this};
    const Epoch<Belief, Method, Sensors, Readings, Options...> epoch{before, method_of(filter_), sensors, readings,
                                                                     options...};
    if constexpr (wraps || Given<Iterated, Options...>) {
      const auto found = epoch.solve();
      epoch.pass_to(sink, found.pass);
      note_move(before, only(~restraint_among<Belief>(options...).considered.rows, found.posterior.delta));
    } else {
      epoch.pass_to(sink, {});
      note_move(before, {});
    }
  }

  /// The states before and after a correction show how far it has moved, unless the move may have gone beyond π.
  static constexpr bool wraps = Space::angles != 0 || Space::extra > 0;

  /// Makes the kept readings those of the error of the new x. `move` is needed only if the state wraps.
  KALMAN_INLINE void note_move(const Belief& before, const Column<N, T>& move) {
    const auto& prior = moments_of(before);
    const auto& posterior = moments_of(filter_.estimate());
    const Column<N, T> delta = wraps ? move : Space::minus(posterior.x, prior.x);
    latest_.shift_by(delta * T{-1});
    if constexpr (Space::extra > 0) latest_.transform(Space::turn(delta * T{-1}).values);

    Leg<Belief>& leg = legs_.last();
    if (rarely(leg.is_edited)) {
      fold_move(delta);
    } else {
      leg.shift = Space::composed(leg.shift, delta);
    }
    if constexpr (MayBeUndetermined<Belief>)
      leg.resolved =
          static_cast<std::uint8_t>(leg.resolved + prior.form.unknown().count() - posterior.form.unknown().count());
  }

  /// A `limit` changes only what the filter claims, so the backward pass is not told of it.
  template <class Edit>
  Status take_edit(const Edit& edit) {
    [[maybe_unused]] const auto before = moments_of(filter_.estimate()).form;
    if constexpr (std::same_as<Edit, InflationFor<Belief>>) {
      // Its noise would be infinite, which no leg can hold.
      if (edit.status == Status::ok && edit.factor > 1 && steps() > 0 && before.undetermined() != 0)
        return apply_edit(filter_, Edit{Status::undetermined, edit.factor});
    }
    const Status status = apply_edit(filter_, edit);
    if constexpr (!std::same_as<Edit, LimitFor<Belief>>) {
      if (status != Status::ok || steps() == 0) return status;
      EditedLeg<N, T> leg = folded<Space>(legs_, latest_, {});
      leg.edit(edit, before);
      store(leg);
      if constexpr (MayBeUndetermined<Belief>)
        has_dropped_unknown_ |= moments_of(filter_.estimate()).form.unknown().count() < before.unknown().count();
    }
    return status;
  }

  KALMAN_NOINLINE void fold_move(const Column<N, T>& delta) {
    EditedLeg<N, T> leg = folded<Space>(legs_, latest_, delta);
    store(leg);
  }

  /// The leg has taken in the latest readings.
  void store(EditedLeg<N, T>& leg) {
    store_folded(legs_, leg);
    latest_.clear();
  }

  Filter filter_;
  Legs legs_;
  StateReadings<N, T> latest_;        ///< since the last predict
  bool has_dropped_unknown_ = false;  ///< whether an edit did away with states that no reading had determined
};

}  // namespace kalman::inline KALMAN_ABI::detail
