#pragma once

#include <kalman/filters/validate.hpp>
#include <kalman/tracking/bank_steps.hpp>

namespace kalman {
namespace detail {

template <class State>
consteval bool check_bank_estimate() {
  KALMAN_REQUIRE(
      requires { typename State::Form::template On<float>; },
      "a FilterBank holds Estimate or AxesEstimate; for another estimate, use one KalmanFilter per track")
  KALMAN_REQUIRE(sizeof(typename State::Scalar) <= sizeof(double), "a FilterBank works in float or double")
  return true;
}

template <class Policy>
consteval bool check_bank_policy() {
  KALMAN_REQUIRE(!named::propagate<Policy> && !named::measure<Policy>,
                 "a FilterBank takes only linear policies; use one ExtendedKalmanFilter per track")
  return true;
}

template <class Process, class Sensor, class State>
consteval bool check_bank() {
  if constexpr (check_bank_policy<Process>() && check_bank_policy<Sensor>() && check_bank_estimate<State>()) {
    return check_motion<Process, State, LinearOnly>() && check_sensing<Sensor, State, LinearOnly>();
  }
  return false;
}

/// The type of a bank's estimates. It is named first, so that the checks speak first.
template <class Process, class Sensor, class State>
using BankEstimate = std::enable_if_t<check_bank<Process, Sensor, State>(), EstimateIn<State, Process>>;

template <class T>
concept Tracks = PerTrack<T> && std::same_as<ItemOf<T>, Track>;

template <class T>
concept Readings = PerTrack<T> && MatrixLike<ItemOf<T>>;

/// A policy, or a range of them.
template <class T>
concept Policies = !MatrixLike<ItemOf<T>> && !std::same_as<ItemOf<T>, Track>;

template <class Process, class Sensor, class State>
struct BankData : BankStorage<State> {
  Process process;
  Sensor sensor;
  Status process_status;
  Status sensor_status;
};

/// The steps of a bank, or of a part of one. `Data` is the bank's data, or a reference to it.
template <class State, class Data>
class BankSteps {
  using Scalar = typename State::Scalar;
  using Storage = BankStorage<State>;

 public:
  using NisMatrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  /// The handles, as they were added, except that a removed track's place goes to the last one. Adding or removing a
  /// track ends the life of this view.
  [[nodiscard]] std::span<const Track> tracks() const { return data_.table.tracks().subspan(begin_, size()); }
  [[nodiscard]] std::size_t size() const { return slots().size(); }
  [[nodiscard]] bool contains(Track track) const { return slots().hold(data_.table.slot_of(track)); }

  /// Moves all tracks one step ahead. It takes `dt`, then u, as the process needs them. u may be a range, with one for
  /// each track.
  template <class... Arguments>
    requires(MatrixLike<ItemOf<Arguments>> && ...)
  BankStep predict(const Arguments&... arguments) {
    return predict_with(data_.process, data_.process_status, arguments...);
  }

  /// The same with another process, or with a range of them, one for each track.
  template <Policies Processes, class... Arguments>
  BankStep predict(const Processes& processes, const Arguments&... arguments) {
    return predict_with(processes, Status::ok, arguments...);
  }

  /// Takes in one reading for each track, in the order of `tracks()`. A `Mask`, a `Gate` or both may follow.
  BankStep correct(const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(data_.sensor, data_.sensor_status, slots(), readings, options...);
  }

  /// Takes in one reading for each of these tracks. If one is unknown or listed twice, nothing changes.
  BankStep correct(const Tracks auto& matched, const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(data_.sensor, data_.sensor_status, Matches<Storage>{slots(), matched}, readings, options...);
  }

  /// Takes in a reading for one track.
  template <MatrixLike Reading>
  BankStep correct(Track track, const Reading& z, const CorrectOption auto&... options) {
    return correct(std::span<const Track>{&track, 1}, std::array{evaluated<ScalarOf<Reading>>(z)}, options...);
  }

  /// The first two with another sensor, or with a range of them, one for each reading.
  BankStep correct(const Policies auto& sensors, const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(sensors, Status::ok, slots(), readings, options...);
  }
  BankStep correct(const Policies auto& sensors, const Tracks auto& matched, const Readings auto& readings,
                   const CorrectOption auto&... options) {
    return correct_with(sensors, Status::ok, Matches<Storage>{slots(), matched}, readings, options...);
  }

  /// Fills `table`, which has a row for each track and a column for each detection, with the NIS of every pair. A
  /// pair that has none gets infinity, and the result says why.
  Outcome nis_matrix(const Readings auto& detections, Eigen::Ref<NisMatrix> table) const {
    return nis_with(data_.sensor, data_.sensor_status, detections, table);
  }

  /// The same with another sensor, or with a range of them, one for each track.
  Outcome nis_matrix(const Policies auto& sensors, const Readings auto& detections, Eigen::Ref<NisMatrix> table) const {
    return nis_with(sensors, Status::ok, detections, table);
  }

 protected:
  BankSteps(Data data, std::size_t begin, std::size_t end)
      : data_(std::forward<Data>(data)), begin_(begin), end_(end) {}

  Data data_;

 private:
  [[nodiscard]] Slots<Storage> slots() { return {data_, begin_, std::max(begin_, std::min(end_, data_.table.size()))}; }
  [[nodiscard]] Slots<const Storage> slots() const {
    return {data_, begin_, std::max(begin_, std::min(end_, data_.table.size()))};
  }

  template <class Processes, class... Arguments>
  BankStep predict_with(const Processes& processes, Status known, const Arguments&... arguments) {
    using Process = ItemOf<Processes>;
    static_assert(check_bank_policy<Process>() && check_motion<Process, State, LinearOnly>() &&
                  check_predict_arguments<Process, typename State::StateVector, ItemOf<Arguments>...>());
    if (!serves(processes, size()) || !(serves(arguments, size()) && ...)) return Status::unequal_lengths;
    if constexpr (TimedProcess<Process>) {
      return [&]<class Dt>(const Dt& dt, const auto&... u) {
        static_assert(Number<Dt>, "kalman: all tracks of a bank share one dt");
        return predict_batches<State>(slots(), processes, known, inputs_from<Scalar>(NoInputs{}, dt), u...);
      }(arguments...);
    } else {
      return predict_batches<State>(slots(), processes, known, NoInputs{}, arguments...);
    }
  }

  template <class Sensors, class Values, class... Options>
  static consteval bool check_readings() {
    using Sensor = ItemOf<Sensors>;
    KALMAN_REQUIRE((!Given<Iterated, Options...> && !Given<SigmaPoints, Options...>),
                   "only a Mask and a Gate may follow a bank's readings")
    return check_bank_policy<Sensor>() && check_sensing<Sensor, State, LinearOnly>() &&
           check_correct_arguments<ItemOf<Values>, reading_size<Sensor>, Scalar, Options...>();
  }

  template <class Sensors, class Selection, class Values, class... Options>
  BankStep correct_with(const Sensors& sensors, Status known, const Selection& selection, const Values& readings,
                        const Options&... options) {
    static_assert(check_readings<Sensors, Values, Options...>());
    if (!serves(readings, selection.size()) || !serves(sensors, selection.size())) return Status::unequal_lengths;
    if constexpr (std::same_as<Selection, Matches<Storage>>) {
      if (const Status status = selection.mark(); status != Status::ok) return status;
    }
    return correct_batches<State>(selection, sensors, known, readings, options...);
  }

  template <class Sensors, class Values>
  Status nis_with(const Sensors& sensors, Status known, const Values& detections, Eigen::Ref<NisMatrix>& table) const {
    static_assert(check_readings<Sensors, Values>());
    if (!serves(sensors, size()) || std::cmp_not_equal(table.rows(), size()) || table.cols() != std::ssize(detections))
      return Status::unequal_lengths;
    return tabulate_nis<State>(slots(), sensors, known, detections, table);
  }

  std::size_t begin_;
  std::size_t end_;
};

template <class Process>
using EstimateFor = Estimate<usable(rows_of<typename MatricesOf<Process>::Q>), ProcessScalar<Process>>;

}  // namespace detail

/// Many linear filters with one model, stored so that each SIMD lane holds one. `State` is `Estimate` or
/// `AxesEstimate`.
template <class Process, class Sensor, AnyEstimate State = detail::EstimateFor<Process>>
class FilterBank : public detail::BankSteps<detail::BankEstimate<Process, Sensor, State>,
                                            detail::BankData<Process, Sensor, detail::EstimateIn<State, Process>>> {
 public:
  using Scalar = typename State::Scalar;
  using EstimateType = detail::EstimateIn<State, Process>;

 private:
  using Data = detail::BankData<Process, Sensor, EstimateType>;
  static constexpr std::size_t no_slot = detail::TrackTable::no_slot;

 public:
  /// Some of a bank's tracks, with the bank's steps. It lives until a track is added or removed.
  class Part : public detail::BankSteps<EstimateType, Data&> {
    friend FilterBank;
    Part(Data& data, std::size_t begin, std::size_t end) : detail::BankSteps<EstimateType, Data&>(data, begin, end) {}
  };

  /// An invalid policy shows in `health()` at once, and every step that needs it fails.
  FilterBank(const Process& process, const Sensor& sensor)
      : detail::BankSteps<EstimateType, Data>({{},
                                               process,
                                               sensor,
                                               detail::validate<Scalar>(process, detail::faults_of_Q),
                                               detail::validate<Scalar>(sensor, detail::faults_of_R)},
                                              0, no_slot) {}

  /// After this, nothing allocates while the bank holds at most so many tracks.
  void reserve(std::size_t tracks) { this->data_.reserve(tracks); }

  /// Takes any estimate that converts to the bank's. The handle stays valid until the track is removed.
  template <AnyEstimate Start>
  Track add(const Start& start) {
    const EstimateType estimate = converted(start);
    return estimate ? this->data_.add(estimate) : Track{estimate.status()};
  }

  Outcome remove(Track track) {
    if (slot_of(track) == no_slot) return Status::unknown_track;
    this->data_.remove(slot_of(track));
    return Status::ok;
  }

  /// Starts a track again from this estimate.
  template <AnyEstimate Start>
  Outcome reset(Track track, const Start& start) {
    const EstimateType estimate = converted(start);
    if (slot_of(track) == no_slot) return Status::unknown_track;
    if (estimate) this->data_.set(slot_of(track), estimate);
    return estimate.status();
  }

  /// A copy. For an unknown track it is false, and NaN.
  [[nodiscard]] EstimateType estimate(Track track) const { return this->data_.estimate(slot_of(track)); }

  /// Of the last step that the track took part in.
  [[nodiscard]] Status status(Track track) const {
    return slot_of(track) == no_slot ? Status::unknown_track : this->data_.status(slot_of(track));
  }

  /// Of the track's last reading, even a rejected one. It is NaN if there was none, or if that step failed.
  [[nodiscard]] Scalar nis(Track track) const {
    return slot_of(track) == no_slot ? std::numeric_limits<Scalar>::quiet_NaN() : this->data_.nis(slot_of(track));
  }

  /// Whether the bank's policies are valid. The tracks have a `status` each.
  [[nodiscard]] Outcome health() const {
    return this->data_.process_status != Status::ok ? this->data_.process_status : this->data_.sensor_status;
  }

  [[nodiscard]] const Process& process() const { return this->data_.process; }
  [[nodiscard]] const Sensor& sensor() const { return this->data_.sensor; }

  /// Part k of `count` about equal ones, which follow each other in the order of `tracks()`. Each may be stepped by
  /// another thread. A part may be empty, and is if k ≥ `count`.
  [[nodiscard]] Part part(std::size_t k, std::size_t count) {
    if (k >= count) return {this->data_, 0, 0};
    const std::size_t blocks = Data::blocks_for(this->size());
    return {this->data_, blocks * k / count * Data::width, blocks * (k + 1) / count * Data::width};
  }

 private:
  [[nodiscard]] std::size_t slot_of(Track track) const { return this->data_.table.slot_of(track); }

  template <class Start>
  static EstimateType converted(const Start& start) {
    static_assert(
        Start::size == State::size && Start::stored == State::stored && std::same_as<typename Start::Scalar, Scalar>,
        "kalman: wrong size or scalar type: a bank's estimates must fit its process");
    return EstimateType{typename State::template In<typename Start::Space>{start}};
  }
};

template <class Process, class Sensor>
FilterBank(Process, Sensor) -> FilterBank<Process, Sensor>;

/// A bank of another kind of estimate: `make_bank<AxesEstimate<6, 3>>(process, sensor)`.
template <AnyEstimate State, class Process, class Sensor>
FilterBank<Process, Sensor, State> make_bank(const Process& process, const Sensor& sensor) {
  return {process, sensor};
}

}  // namespace kalman
