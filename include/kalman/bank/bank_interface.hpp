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

/// The steps that a bank and a part of one share. `Data` is the bank's data, or a reference to it.
template <class Belief, class Data>
class BankInterface {
  using Scalar = typename Belief::Scalar;
  using Storage = BankStorage<Belief>;

 public:
  /// The type of the table that `nis_matrix` fills.
  using NisMatrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  /// The handles, in the order in which they were added, except that the last one takes a removed track's place. Adding
  /// or removing a track makes this view invalid.
  [[nodiscard]] std::span<const Track> tracks() const { return data_.table.tracks().subspan(begin_, size()); }
  /// How many tracks there are.
  [[nodiscard]] std::size_t size() const { return own_slots().size(); }

  /// Whether a track is one of these.
  /// @param track Any handle.
  [[nodiscard]] bool contains(Track track) const { return own_slots().hold(data_.table.slot_of(track)); }

  /// Moves all tracks one step ahead. A track that fails stays as it was, and the others still take the step.
  /// @param arguments `dt` and then u, as the process needs them. u may be a range with one for each track.
  template <class... Arguments>
    requires(MatrixLike<ItemOf<Arguments>> && ...)
  BankStep predict(const Arguments&... arguments) {
    return predict_with(data_.process, data_.process_status, arguments...);
  }

  /// Moves all tracks one step ahead by another process.
  /// @param processes A linear process, or a range with one for each track.
  /// @param arguments `dt` and then u, as that process needs them.
  template <Policies Processes, class... Arguments>
  BankStep predict(const Processes& processes, const Arguments&... arguments) {
    return predict_with(processes, Status::ok, arguments...);
  }

  /// Takes in one reading for each track. A track that fails or is rejected stays as it was.
  /// @param readings A contiguous range, in the order of `tracks()`. Another length gives `Status::unequal_lengths`.
  /// @param options A `Mask`, a `Gate` or both, which hold for all readings.
  BankStep correct(const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(data_.sensor, data_.sensor_status, own_slots(), readings, options...);
  }

  /// Takes in one reading for each of some tracks.
  /// @param matched Their handles, in any order. If one is unknown or is listed twice, nothing changes.
  /// @param readings One for each handle.
  /// @param options A `Mask`, a `Gate` or both.
  BankStep correct(const Tracks auto& matched, const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(data_.sensor, data_.sensor_status, Matches<Storage>{own_slots(), matched}, readings,
                        options...);
  }

  /// Takes in a reading for one track.
  /// @param track Its handle.
  /// @param z The reading.
  /// @param options A `Mask`, a `Gate` or both.
  template <MatrixLike Reading>
  BankStep correct(Track track, const Reading& z, const CorrectOption auto&... options) {
    return correct(std::span<const Track>{&track, 1}, std::array{evaluated<ScalarOf<Reading>>(z)}, options...);
  }

  /// Takes in one reading of another sensor for each track.
  /// @param sensors A sensor, or a range with one for each reading.
  /// @param readings One for each track, in the order of `tracks()`.
  /// @param options A `Mask`, a `Gate` or both.
  BankStep correct(const Policies auto& sensors, const Readings auto& readings, const CorrectOption auto&... options) {
    return correct_with(sensors, Status::ok, own_slots(), readings, options...);
  }

  /// Takes in one reading of another sensor for each of some tracks.
  /// @param sensors A sensor, or a range with one for each reading.
  /// @param matched The tracks' handles, in any order.
  /// @param readings One for each handle.
  /// @param options A `Mask`, a `Gate` or both.
  BankStep correct(const Policies auto& sensors, const Tracks auto& matched, const Readings auto& readings,
                   const CorrectOption auto&... options) {
    return correct_with(sensors, Status::ok, Matches<Storage>{own_slots(), matched}, readings, options...);
  }

  /// Sets x to W x + t and P to W P Wᵀ in all tracks, as when the camera has moved. Invalid values change none of them.
  /// @param W An N×N matrix.
  /// @param t The offset.
  template <MatrixLike Map, MatrixLike Offset = Vector<Belief::size, Scalar>>
  BankStep transform(const Map& W, const Offset& t = Offset::Zero()) {
    const TransformationFor<Belief> edit = transformation_from<Belief>(W, t);
    if (edit.status != Status::ok) return edit.status;
    if (!edit.template fits<typename Belief::Form>()) return Status::coupled_axes;
    const BankStep step = predict_batches<Belief>(own_slots(), TransformingProcess<typename Belief::Form>{edit},
                                                  Status::ok, NoInputs{}, Scalar{1});
    return step.status() == Status::non_finite_process ? BankStep{Status::non_finite_edit, step.failed()} : step;
  }

  /// Starts a part of one track again, as a filter's `set` does. The track keeps its status and its NIS.
  /// @param track Its handle. An unknown one gives `Status::unknown_track`.
  /// @param part A member of a named state, or a `std::array` of indices into x.
  /// @param value The part's new value.
  /// @param P Its uncertainty, as a `StdDev`, a `Variance` or a matrix.
  template <class Given = BracedIndices, class Value = PartValue<Belief, Given>, class Covariance>
  Outcome set(Track track, const Given& part, const Value& value, const Covariance& P) {
    const std::size_t slot = data_.table.slot_of(track);
    if (!own_slots().hold(slot)) return Status::unknown_track;
    Belief estimate = data_.estimate(slot);
    const Outcome edited = estimate.set(part, value, P);
    if (edited) data_.set(slot, estimate, data_.status(slot), data_.nis(slot));
    return edited;
  }

  /// @cond
  // A call of what follows is a mistake, and gets a compile error that says what to write instead.
  void limit(const auto&... arguments) { refuse(arguments...); }
  void inflate(const auto&... arguments) { refuse(arguments...); }
  void correct_all(const auto&... arguments) { refuse(arguments...); }
  /// @endcond

  /// Finds the NIS of every track with every detection, for gating and for `assign`. It changes no track.
  /// @param detections A contiguous range of readings.
  /// @param table The matrix to fill, with a row for each track and a column for each detection.
  /// @return Why any pair has no NIS. Such a pair gets infinity. A table of another size is left as it was, with
  ///   `Status::unequal_lengths`.
  Outcome nis_matrix(const Readings auto& detections, Eigen::Ref<NisMatrix> table) const {
    return nis_with(data_.sensor, data_.sensor_status, detections, table);
  }

  /// Finds the same table for another sensor.
  /// @param sensors A sensor, or a range with one for each track.
  /// @param detections A contiguous range of readings.
  /// @param table The matrix to fill.
  Outcome nis_matrix(const Policies auto& sensors, const Readings auto& detections, Eigen::Ref<NisMatrix> table) const {
    return nis_with(sensors, Status::ok, detections, table);
  }

 protected:
  /// @cond
  BankInterface(Data data, std::size_t begin, std::size_t end)
      : data_(std::forward<Data>(data)), begin_(begin), end_(end) {}

  Data data_;
  /// @endcond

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
