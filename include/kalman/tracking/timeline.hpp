#pragma once

#include <kalman/core/ring.hpp>
#include <kalman/filters/any_filter.hpp>
#include <kalman/tracking/kept_reading.hpp>
#include <kalman/tracking/time_stamp.hpp>
#include <variant>

namespace kalman::inline KALMAN_ABI {

/// Lets a timeline take edits, when it is named among the sensors, as in `make_timeline<64, Gps, Edits>`. Each event
/// then has room for an N×N matrix.
struct Edits {};

namespace detail {

/// What a timeline keeps of a reading of this sensor, or of an edit.
template <class Sensor, class Belief>
struct KeptEvent {
  using Type = KeptReading<Sensor, ReadingOf<Sensor, Belief>, size_of_reading<Sensor, Belief>>;
};
template <class Belief>
struct KeptEvent<Edits, Belief> {
  using Type = std::variant<RestartFor<Belief>, LimitFor<Belief>, InflationFor<Belief>, TransformationFor<Belief>>;
};

template <class Wanted, class... Listed>
consteval std::size_t first_index_of() {
  std::size_t index = 0;
  static_cast<void>(((std::same_as<Wanted, Listed> ? true : (++index, false)) || ...));
  return index;
}

template <class Filter, int Controls>
consteval bool check_timeline() {
  if constexpr (!check_takes_any_steps<Filter>()) {
    return false;
  } else if constexpr (requires(const Filter& filter) { filter.process(); }) {
    using Process = std::remove_cvref_t<decltype(std::declval<const Filter&>().process())>;
    using X = ProcessArgument<Process, typename Filter::EstimateType>;
    KALMAN_REQUIRE((TimedProcess<Process, X>),
                   "a timeline needs a process that takes dt, such as one with a SpectralDensity")
    KALMAN_REQUIRE(!HasSampledNoise<Process>,
                   "a timeline cuts the samples of u in two, so its control_noise must be a SpectralDensity: the "
                   "variance of a sample times the time between samples")
    KALMAN_REQUIRE((Controls > 0 || !TakesControl<Process, X>),
                   "missing u: give the control input at the start, as in make_timeline<64>(filter, start, u)")
    return true;
  } else {
    return []<std::size_t... Index>(std::index_sequence<Index...>) {
      return (check_timeline<std::remove_cvref_t<decltype(std::declval<const Filter&>().template filter<Index>())>,
                             Controls>() &&
              ...);
    }(std::make_index_sequence<Filter::models>{});
  }
}

}  // namespace detail

/// Takes time-stamped readings, control inputs and edits in any order, and gives the filter's result for their sorted
/// order. It keeps the last `Capacity` of these events, each with a copy of the filter, and uses no heap. The filter's
/// `dt` is in seconds. `make_timeline` makes one.
template <std::size_t Capacity, AnyFilter Filter, class Clock, int Controls, class... Sensors>
class Timeline {
  static_assert(detail::check_timeline<Filter, Controls>());
  static_assert(detail::check_assignable<Filter, Sensors...>());
  static_assert(Capacity >= 1, "kalman: a timeline keeps at least 1 event");

 public:
  /// `float`, `double` or `long double`.
  using Scalar = typename Filter::Scalar;
  /// The type of `estimate()`.
  using EstimateType = typename Filter::EstimateType;
  /// The type of its time stamps.
  using Stamp = TimeStamp<Clock>;

 private:
  using Own = detail::SensorOf<Filter>;
  template <class Sensor>
  using ReadingOf = detail::ReadingOf<Sensor, EstimateType>;
  template <class Sensor>
  using Kept = typename detail::KeptEvent<Sensor, EstimateType>::Type;
  using Control = std::conditional_t<Controls == 0, detail::Absent, detail::Column<std::max(Controls, 1), Scalar>>;

 public:
  /// Copies the filter. An invalid argument shows in `health()`, and every event then fails until a `reset`.
  /// @param filter A filter whose process takes `dt`.
  /// @param start The time at which the filter's estimate holds.
  /// @param u The control input from then on, if the process takes one.
  template <MatrixLike... U>
    requires(sizeof...(U) == (Controls > 0 ? 1 : 0))
  Timeline(const Filter& filter, Stamp start, const U&... u) : now_{filter, {}, {}} {
    start_ = reset(filter, start, u...).status();
  }

  /// Starts again in place, with no history and a clear health record. Invalid values are refused.
  /// @param filter, start, u As for the constructor.
  template <MatrixLike... U>
    requires(sizeof...(U) == (Controls > 0 ? 1 : 0))
  Outcome reset(const Filter& filter, Stamp start, const U&... u) {
    if (!start) return record_.note(start.status());
    if (!(is_finite(control_from(u)) && ...)) return record_.note(Status::non_finite_control);
    if (const Status status = validity_of(filter); status != Status::ok) return record_.note(status);
    now_ = {filter, start.since_epoch(), {control_from(u)...}};
    history_.clear();
    record_ = {};
    return start_ = Status::ok;
  }

  /// From now on, refuses with `Status::too_early` a stamp that is far ahead of `time()`. Without such a limit, one
  /// stamp from a faulty clock moves `time()` ahead for good, and all true stamps after it count as late.
  /// @param step The most that a stamp may be ahead, as a `std::chrono` duration that is not negative.
  template <class Count, class Period>
  Outcome set_largest_step(std::chrono::duration<Count, Period> step) {
    const Stamp length{step};
    if (!length) return record_.note(length.status());
    if (length.since_epoch().count() < 0) return record_.note(Status::negative_dt);
    largest_step_ = detail::elapsed({}, length.since_epoch());
    return Status::ok;
  }

  /// Takes in a reading of the filter's own sensor. If it is late, all later events are run again.
  /// @param time When the reading was made. A time before `oldest()` gives `Status::too_late`.
  /// @param z The reading.
  /// @param options Those of the filter's `correct`.
  /// @return The result of that `correct`. A reading that fails is not kept.
  template <ReadingLike Reading = ReadingOf<Own>>
  auto correct_at(Stamp time, const Reading& z, const CorrectOption auto&... options) {
    return take_reading<Own>(time, std::nullopt, z, detail::kept_option<EstimateType>(options)...);
  }

  /// Takes in a reading of another sensor.
  /// @param time When the reading was made.
  /// @param sensor A sensor of the filter's own type, or of one that was named in `make_timeline`.
  /// @param z Its reading.
  /// @param options Those of the filter's `correct`.
  template <class Sensor, ReadingLike Reading = ReadingOf<Sensor>>
    requires(!ReadingLike<Sensor>)
  auto correct_at(Stamp time, const Sensor& sensor, const Reading& z, const CorrectOption auto&... options) {
    static_assert(
        detail::Given<Sensor, Own, Sensors...>,
        "kalman: name each other type of sensor when making the timeline, as in make_timeline<64, Gps, Baro>");
    return take_reading<Sensor>(time, sensor, z, detail::kept_option<EstimateType>(options)...);
  }

  /// Changes the control input.
  /// @param time When it changed. A time before `oldest()` gives `Status::too_late`.
  /// @param u The input, which holds until the next one's time. It must be finite.
  template <MatrixLike U = Vector<std::max(Controls, 1), Scalar>>
  Outcome control_at(Stamp time, const U& u) {
    static_assert(Controls > 0, "kalman: this timeline's process takes no control input u");
    const auto apply = [](Moment& moment, const Control& control) -> Outcome {
      moment.u = control;
      return is_finite(control) ? Status::ok : Status::non_finite_control;
    };
    const auto again = [](Moment& moment, const Payload& kept) {
      return decltype(apply){}(moment, *std::get_if<0>(&kept)).status();
    };
    return take<0>(time, apply, again, control_from(u));
  }

  /// The filter's `set`, at a given time. For this and the other edits, the timeline must have been made with `Edits`.
  /// @param time When the edit holds.
  /// @param part, value, P As for `set`.
  template <class Given = detail::BracedIndices, class Value = detail::PartValue<EstimateType, Given>, class Covariance>
  Outcome set_at(Stamp time, const Given& part, const Value& value, const Covariance& P) {
    return take_edit(time, detail::restart_from<EstimateType>(part, value, P));
  }

  /// The filter's `limit`, at a given time.
  /// @param time When the edit holds.
  /// @param part, largest As for `limit`.
  template <class Given = detail::BracedIndices, class Unit>
  Outcome limit_at(Stamp time, const Given& part, const Unit& largest) {
    return take_edit(time, detail::limit_from<EstimateType>(part, largest));
  }

  /// The filter's `inflate`, at a given time.
  /// @param time When the edit holds.
  /// @param factor As for `inflate`.
  template <Number Factor>
  Outcome inflate_at(Stamp time, Factor factor) {
    return take_edit(time, detail::inflation_from<EstimateType>(factor));
  }

  /// The filter's `transform`, at a given time.
  /// @param time When the edit holds.
  /// @param W, t As for `transform`.
  template <MatrixLike Map, MatrixLike Offset = Vector<EstimateType::size, Scalar>>
  Outcome transform_at(Stamp time, const Map& W, const Offset& t = Offset::Zero()) {
    return take_edit(time, detail::transformation_from<EstimateType>(W, t));
  }

  /// @cond
  // A call of what follows is a mistake, and gets a compile error that says what to write instead.
  template <class... Arguments>
  void correct_all(const Arguments&... /*arguments*/) {
    static_assert(detail::never<Arguments...>,
                  "kalman: a timeline keeps each event in a fixed room, so it takes no correct_all; give each reading "
                  "to correct_at, with the same stamp");
  }
  void correct_all_at(const auto&... arguments) { correct_all(arguments...); }
  /// @endcond

  /// The filter at `time()`.
  [[nodiscard]] const Filter& filter() const { return now_.filter; }
  /// A copy of its estimate.
  [[nodiscard]] EstimateType estimate() const { return now_.filter.estimate(); }
  /// A copy of its state x.
  [[nodiscard]] typename EstimateType::State state() const { return now_.filter.state(); }
  /// A copy of its covariance P.
  [[nodiscard]] Matrix<EstimateType::size, EstimateType::size, Scalar> covariance() const {
    return now_.filter.covariance();
  }

  /// The block of that P which belongs to one member of a named state.
  /// @param member A pointer such as `&Car<double>::heading`.
  template <class Member, std::same_as<typename EstimateType::State> Named>
  [[nodiscard]] detail::BlockFor<Named, Member> covariance(Member Named::*member) const {
    return detail::block_of(covariance(), member);
  }

  /// What a sensor should read at `time()`. It changes nothing.
  /// @param arguments Those of the filter's `predict_measurement`.
  [[nodiscard]] auto predict_measurement(const auto&... arguments) const {
    return now_.filter.predict_measurement(arguments...);
  }
  /// The latest stamp so far.
  [[nodiscard]] std::chrono::nanoseconds time() const { return now_.time; }

  /// The earliest time that an event may still have.
  [[nodiscard]] std::chrono::nanoseconds oldest() const { return before(0).time; }

  /// A copy of the filter at another time, given all events that are stamped up to then.
  /// @param time Any time from `oldest()` on, which may lie in the future. An earlier one gives `Status::too_late`.
  [[nodiscard]] Result<Filter> filter_at(Stamp time) const {
    if (const Status status = check_time(time); status != Status::ok) return status;
    Moment moment = before(place_for(time.since_epoch()));
    if (const Outcome step = moment.advance_to(time.since_epoch()); !step) return step.status();
    return moment.filter;
  }

  /// The filter's health for the events in their sorted order, along with the first failure of any call.
  [[nodiscard]] Health health() const {
    const Health own = now_.filter.health();
    return Health{{static_cast<std::uint32_t>(own.rejected_in_a_row()), own ? record_.first_failure : own.status(),
                   own.precision_at_risk()}};
  }

 private:
  /// All that the future depends on.
  struct Moment {
    Filter filter;
    std::chrono::nanoseconds time;
    [[no_unique_address]] Control u;

    Outcome advance_to(std::chrono::nanoseconds later) {
      // The difference is exact. Only then is it rounded to the filter's scalar.
      const auto elapsed = detail::elapsed(time, later);
      if (elapsed == 0) return Status::ok;
      const Scalar dt = static_cast<Scalar>(elapsed) / static_cast<Scalar>(std::nano::den);
      Outcome step;
      if constexpr (Controls > 0) {
        step = filter.predict(dt, to_vector(u));
      } else {
        step = filter.predict(dt);
      }
      if (step) time = later;
      return step;
    }
  };

  using Payload = std::variant<Control, Kept<Own>, Kept<Sensors>...>;

  /// Repeats the very call that an event came with.
  using Again = Status (*)(Moment&, const Payload&);

  struct Event {
    std::chrono::nanoseconds time;
    Again again;
    Payload payload;
  };

  struct Milestone {
    KALMAN_INLINE Milestone(const Moment& earlier, std::chrono::nanoseconds time, Again again, const auto&... payload)
        : before(earlier), event{time, again, Payload{payload...}} {}

    Moment before;
    Event event;
  };

  template <class U>
  static Control control_from(const U& u) {
    return detail::to_column<Scalar>(detail::matrix_argument<Controls, 1, Scalar>(u));
  }

  [[nodiscard]] const Moment& before(std::size_t k) const { return k < history_.size() ? history_[k].before : now_; }

  [[nodiscard]] Status check_time(Stamp time) const {
    if (start_ != Status::ok || !time) return time ? start_ : time.status();
    return time.since_epoch() < now_.time && time.since_epoch() < oldest() ? Status::too_late : Status::ok;
  }

  /// After all events with the same stamp.
  [[nodiscard]] std::size_t place_for(std::chrono::nanoseconds time) const {
    std::size_t k = history_.size();
    while (k > 0 && history_[k - 1].event.time > time) --k;
    return k;
  }

  template <class Sensor, class Other, class Reading, class... Options>
  auto take_reading(Stamp time, const Other& sensor, const Reading& z, const Options&... options) {
    constexpr std::size_t index = 1 + detail::first_index_of<Sensor, Own, Sensors...>();
    static_assert(detail::check_correct_arguments<Reading, ReadingOf<Sensor>,
                                                  detail::size_of_reading<Sensor, EstimateType>, Options...>() &&
                  detail::check_no_sigma_points<Options...>());
    using Numbers = Vector<detail::rows_of<ReadingOf<Sensor>>, Scalar>;
    const auto apply = [](Moment& moment, [[maybe_unused]] const Other& other, const Numbers& reading,
                          const Options&... rest) {
      if constexpr (std::same_as<Other, Sensor>) {
        return moment.filter.correct(other, reading, rest...);
      } else {
        return moment.filter.correct(reading, rest...);
      }
    };
    const auto again = [](Moment& moment, const Payload& payload) {
      const Kept<Sensor>& kept = *std::get_if<index>(&payload);
      return decltype(apply){}(moment, kept.get(static_cast<const Other*>(nullptr)), to_vector(kept.z),
                               kept.get(static_cast<const Options*>(nullptr))...)
          .status();
    };
    return take<index>(time, apply, again, sensor, to_vector(detail::to_column<Scalar>(z)), options...);
  }

  template <class Edit>
  Outcome take_edit([[maybe_unused]] Stamp time, [[maybe_unused]] const Edit& edit) {
    static_assert(detail::Given<Edits, Sensors...> || detail::never<Edit>,
                  "kalman: a timeline needs room for edits; name Edits when making it, as in make_timeline<64, Edits>");
    if constexpr (detail::Given<Edits, Sensors...>) {
      constexpr std::size_t index = 2 + detail::first_index_of<Edits, Sensors...>();
      const auto apply = [](Moment& moment, const Edit& kept) -> Outcome { return apply_edit(moment.filter, kept); };
      const auto again = [](Moment& moment, const Payload& payload) {
        return decltype(apply){}(moment, *std::get_if<Edit>(std::get_if<index>(&payload))).status();
      };
      return take<index>(time, apply, again, edit);
    }
    return Status::ok;
  }

  /// Whether an event is kept. A late one may yet change the gate's decision on it, or determine the state.
  static bool stands(Status status) {
    return status == Status::ok || status == Status::rejected || status == Status::undetermined;
  }

  template <std::size_t Kind>
  KALMAN_INLINE auto take(Stamp time, const auto& apply, Again again, const auto&... values) {
    using Step = decltype(apply(now_, values...));
    Status status = check_time(time);
    if (status == Status::ok && time.since_epoch() > now_.time &&
        detail::elapsed(now_.time, time.since_epoch()) > largest_step_)
      status = Status::too_early;
    return status == Status::ok ? insert<Kind, Step>(time, apply, again, values...) : Step{record_.note(status)};
  }

  /// Runs an event at its place, and then all later ones again. One that fails leaves no trace but in `health()`.
  /// With its single return, the step's result is built in place.
  template <std::size_t Kind, class Step>
  KALMAN_INLINE Step insert(Stamp time, const auto& apply, Again again, const auto&... values) {
    const std::size_t place = place_for(time.since_epoch());
    const Milestone& newest =
        history_.emplace_back(now_, time.since_epoch(), again, std::in_place_index<Kind>, values...);
    const bool late = place + 1 < history_.size();
    if (late) now_ = history_[place].before;

    const Outcome advanced = now_.advance_to(time.since_epoch());
    // A control input is taken even if the predict fails, since the last one may be why.
    const Step step = advanced || Kind == 0 ? apply(now_, values...) : Step{advanced.status()};
    if (detail::rarely(!stands(step.status()))) {
      record_.note(step.status());
      now_ = newest.before;
      history_.pop_back();
    } else {
      if (late) replay_after(place);
      if (history_.size() > Capacity) history_.pop_front();
    }
    return step;
  }

  /// Moves the newest event back to `place`, where it has just been run, and runs those that follow it.
  KALMAN_NOINLINE void replay_after(std::size_t place) {
    for (std::size_t k = history_.size() - 1; k > place; --k) std::swap(history_[k].event, history_[k - 1].event);
    for (std::size_t k = place + 1; k < history_.size(); ++k) {
      auto& [earlier, event] = history_[k];
      earlier = now_;
      const Outcome advanced = now_.advance_to(event.time);
      const Status status =
          advanced || event.payload.index() == 0 ? event.again(now_, event.payload) : advanced.status();
      if (stands(status)) continue;
      record_.note(status);
      now_ = earlier;
    }
  }

  Moment now_;
  detail::Record record_;
  Status start_ = Status::ok;
  std::uint64_t largest_step_ = std::numeric_limits<std::uint64_t>::max();  ///< in nanoseconds
  detail::Ring<Milestone, Capacity + 1> history_;                           // one more, for the event under way
};

/// Makes a timeline, as in `make_timeline<64, Gps>(filter, 0s)`.
/// @tparam Capacity How many events it keeps. That must cover the longest delay.
/// @tparam Sensors The types of any sensors besides the filter's own, and `Edits` if it is to take edits.
/// @param filter A filter whose process takes `dt`.
/// @param start The time at which the filter's estimate holds, as a `std::chrono` duration or time point.
/// @param u The control input from then on, if the process takes one.
template <std::size_t Capacity, class... Sensors, AnyFilter Filter, class Start, MatrixLike... U>
  requires(sizeof...(U) <= 1)
Timeline<Capacity, Filter, typename detail::ClockOf<Start>::Type, (0 + ... + detail::rows_of<U>),
         std::remove_cv_t<Sensors>...>
make_timeline(const Filter& filter, Start start, const U&... u) {
  return {filter, start, u...};
}

}  // namespace kalman::inline KALMAN_ABI
