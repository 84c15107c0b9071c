#pragma once

#include <kalman/bank/batch_steps.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class Process, class Belief>
consteval bool check_bank_process() {
  KALMAN_REQUIRE(!NonlinearProcess<Process>,
                 "a FilterBank takes only a linear process; use one ExtendedKalmanFilter per track")
  return check_process_for<Process, Belief, Linear>();
}

template <class Sensor, class Belief>
consteval bool check_bank_sensor() {
  if constexpr (check_sensor_for<Sensor, Belief, Extended>()) {
    KALMAN_REQUIRE((ReadingSpace<Sensor, Belief>::extra == 0),
                   "a FilterBank takes no reading of a quaternion; use one ExtendedKalmanFilter per track")
    return true;
  }
  return false;
}

template <class T>
concept Tracks = PerTrack<T> && std::same_as<ItemOf<T>, Track>;

template <class T>
concept Readings = PerTrack<T> && MatrixLike<ItemOf<T>>;

/// A policy, or a range of them.
template <class T>
concept Policies = !MatrixLike<ItemOf<T>> && !std::same_as<ItemOf<T>, Track>;

/// A transformation as a process without noise, whose control input is 1.
template <class Form, int N = Form::size, class T = typename Form::Scalar>
struct TransformingProcess {
  static constexpr Pattern<N> transition_pattern = storable_pattern<Form>();
  static constexpr Pattern<N> noise_pattern = empty_pattern<N>;

  const Transformation<N, T>& edit;

  [[nodiscard]] const Matrix<N, N, T>& transition() const { return edit.W; }
  [[nodiscard]] Vector<N, T> control() const { return to_vector(edit.t); }
  [[nodiscard]] static Matrix<N, N, T> noise() { return Matrix<N, N, T>::Zero(); }
};

/// The steps of a bank, or of a part of one. `Data` is the bank's data, or a reference to it.
template <class Belief, class Data>
class BankInterface {
  using Scalar = typename Belief::Scalar;
  using Storage = BankStorage<Belief>;

 public:
  using NisMatrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  /// The handles, as they were added, except that a removed track's place goes to the last one. Adding or removing a
  /// track ends the life of this view.
  [[nodiscard]] std::span<const Track> tracks() const { return data_.table.tracks().subspan(begin_, size()); }
  [[nodiscard]] std::size_t size() const { return own_slots().size(); }
  [[nodiscard]] bool contains(Track track) const { return own_slots().hold(data_.table.slot_of(track)); }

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
    return correct_with(data_.sensor, data_.sensor_status, own_slots(), readings, options...);
  }

  /// Takes in one reading for each of these tracks. If one is unknown or listed twice, nothing changes.
  BankStep correct(const Tracks auto& matched, const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(data_.sensor, data_.sensor_status, Matches<Storage>{own_slots(), matched}, readings,
                        options...);
  }

  /// Takes in a reading for one track.
  template <MatrixLike Reading>
  BankStep correct(Track track, const Reading& z, const CorrectOption auto&... options) {
    return correct(std::span<const Track>{&track, 1}, std::array{evaluated<ScalarOf<Reading>>(z)}, options...);
  }

  /// The first two with another sensor, or with a range of them, one for each reading.
  BankStep correct(const Policies auto& sensors, const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(sensors, Status::ok, own_slots(), readings, options...);
  }
  BankStep correct(const Policies auto& sensors, const Tracks auto& matched, const Readings auto& readings,
                   const CorrectOption auto&... options) {
    return correct_with(sensors, Status::ok, Matches<Storage>{own_slots(), matched}, readings, options...);
  }

  /// x = W x + t and P = W P Wᵀ for all tracks, as when the camera has moved. Invalid values change none of them.
  template <MatrixLike Map, MatrixLike Offset = Vector<Belief::size, Scalar>>
  BankStep transform(const Map& W, const Offset& t = Offset::Zero()) {
    const TransformationFor<Belief> edit = transformation_from<Belief>(W, t);
    if (edit.status != Status::ok) return edit.status;
    if (!edit.template fits<typename Belief::Form>()) return Status::coupled_axes;
    const BankStep step = predict_batches<Belief>(own_slots(), TransformingProcess<typename Belief::Form>{edit},
                                                  Status::ok, NoInputs{}, Scalar{1});
    return step.status() == Status::non_finite_process ? BankStep{Status::non_finite_edit, step.failed()} : step;
  }

  /// Starts a part of one track again from this value, as a filter's `set` does. The track keeps its status and NIS.
  template <class Given = BracedIndices, class Value = PartValue<Belief, Given>, class Covariance>
  Outcome set(Track track, const Given& part, const Value& value, const Covariance& P) {
    const std::size_t slot = data_.table.slot_of(track);
    if (!own_slots().hold(slot)) return Status::unknown_track;
    Belief estimate = data_.estimate(slot);
    const Outcome edited = estimate.set(part, value, P);
    if (edited) data_.set(slot, estimate, data_.status(slot), data_.nis(slot));
    return edited;
  }

  // These only say what to use instead.
  void limit(const auto&... arguments) { refuse(arguments...); }
  void inflate(const auto&... arguments) { refuse(arguments...); }
  void correct_all(const auto&... arguments) { refuse(arguments...); }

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
  BankInterface(Data data, std::size_t begin, std::size_t end)
      : data_(std::forward<Data>(data)), begin_(begin), end_(end) {}

  Data data_;

 private:
  template <class... Arguments>
  static void refuse(const Arguments&... /*arguments*/) {
    static_assert(never<Arguments...>,
                  "kalman: a bank takes set and transform; for limit, inflate or correct_all, call that on a copy from "
                  "bank.estimate(track), and give it back with bank.reset(track, estimate)");
  }

  [[nodiscard]] Slots<Storage> own_slots() {
    return {data_, begin_, std::max(begin_, std::min(end_, data_.table.size()))};
  }
  [[nodiscard]] Slots<const Storage> own_slots() const {
    return {data_, begin_, std::max(begin_, std::min(end_, data_.table.size()))};
  }

  template <class Processes, class... Arguments>
  BankStep predict_with(const Processes& processes, Status known, const Arguments&... arguments) {
    using Process = ItemOf<Processes>;
    static_assert(check_bank_process<Process, Belief>() &&
                  check_predict_arguments<Process, typename Belief::StateVector, ItemOf<Arguments>...>());
    if (!serves(processes, size()) || !(serves(arguments, size()) && ...)) return Status::unequal_lengths;
    if constexpr (TimedProcess<Process>) {
      return [&]<class Dt>(const Dt& dt, const auto&... u) {
        static_assert(Number<Dt>, "kalman: all tracks of a bank share one dt");
        return predict_batches<Belief>(own_slots(), processes, known, inputs_from<Scalar>(NoInputs{}, dt), u...);
      }(arguments...);
    } else {
      return predict_batches<Belief>(own_slots(), processes, known, NoInputs{}, arguments...);
    }
  }

  template <class Sensors, class Values, class... Options>
  static consteval bool check_readings() {
    using Sensor = ItemOf<Sensors>;
    KALMAN_REQUIRE(
        ((is_mask<Options> || std::same_as<Options, Gate>)&&...),
        "only a Mask and a Gate may follow a bank's readings, since all of its lanes take the same step; for "
        "Gate::each, Huber or Consider, use one KalmanFilter per track")
    return check_bank_sensor<Sensor, Belief>() &&
           check_correct_arguments<ItemOf<Values>, ReadingOf<Sensor, Belief>, size_of_reading<Sensor, Belief>,
                                   Options...>();
  }

  template <class Sensors, class Selection, class Values, class... Options>
  BankStep correct_with(const Sensors& sensors, Status known, const Selection& selection, const Values& readings,
                        const Options&... options) {
    static_assert(check_readings<Sensors, Values, Options...>());
    if (!serves(readings, selection.size()) || !serves(sensors, selection.size())) return Status::unequal_lengths;
    if constexpr (std::same_as<Selection, Matches<Storage>>) {
      if (const Status status = selection.mark(); status != Status::ok) return status;
    }
    return correct_batches<Belief>(selection, sensors, known, readings, options...);
  }

  template <class Sensors, class Values>
  Status nis_with(const Sensors& sensors, Status known, const Values& detections, Eigen::Ref<NisMatrix>& table) const {
    static_assert(check_readings<Sensors, Values>());
    if (!serves(sensors, size()) || std::cmp_not_equal(table.rows(), size()) || table.cols() != std::ssize(detections))
      return Status::unequal_lengths;
    return tabulate_nis<Belief>(own_slots(), sensors, known, detections, table);
  }

  std::size_t begin_;
  std::size_t end_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
