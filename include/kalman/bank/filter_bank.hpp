#pragma once

#include <kalman/bank/bank_interface.hpp>
#include <kalman/policies/validate.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

template <class Belief>
consteval bool check_bank_estimate() {
  KALMAN_REQUIRE(
      requires { typename Belief::Form::template On<float>; },
      "a FilterBank holds Estimate or AxesEstimate; for another estimate, use one KalmanFilter per track")
  KALMAN_REQUIRE(sizeof(typename Belief::Scalar) <= sizeof(double), "a FilterBank works in float or double")
  return true;
}

template <class Process, class Sensor, class Belief>
consteval bool check_bank() {
  if constexpr (check_bank_estimate<Belief>()) {
    if constexpr (check_bank_process<Process, Belief>()) return check_bank_sensor<Sensor, Belief>();
  }
  return false;
}

/// The type of a bank's estimates. It is named first, so that the checks speak first.
template <class Process, class Sensor, class Belief>
using BankEstimate = std::enable_if_t<check_bank<Process, Sensor, Belief>(), EstimateIn<Belief, Process>>;

template <class Process, class Sensor, class Belief>
struct BankData : BankStorage<Belief> {
  Process process;
  Sensor sensor;
  Status process_status;
  Status sensor_status;
};

template <class Process>
using EstimateFor = Estimate<states_of<Process>, ProcessScalar<Process>>;

}  // namespace detail

/// Many filters with one linear process, as for the tracks of a tracker. They are stored side by side, so that one SIMD
/// instruction steps several. `Belief` is `Estimate` or `AxesEstimate`. It uses the heap when it grows.
template <class Process, class Sensor, AnyEstimate Belief = detail::EstimateFor<Process>>
class FilterBank
    : public detail::BankInterface<detail::BankEstimate<Process, Sensor, Belief>,
                                   detail::BankData<Process, Sensor, detail::EstimateIn<Belief, Process>>> {
 public:
  /// `float` or `double`.
  using Scalar = typename Belief::Scalar;
  /// The type of a track's `estimate`.
  using EstimateType = detail::EstimateIn<Belief, Process>;

 private:
  using Data = detail::BankData<Process, Sensor, EstimateType>;
  static constexpr std::size_t no_slot = detail::TrackTable::no_slot;

 public:
  /// Some of a bank's tracks, with the bank's steps. It is valid until a track is added or removed.
  class Part : public detail::BankInterface<EstimateType, Data&> {
    friend FilterBank;
    Part(Data& data, std::size_t begin, std::size_t end)
        : detail::BankInterface<EstimateType, Data&>(data, begin, end) {}
  };

  /// Makes an empty bank. An invalid policy shows in `health()` at once, and every step that needs it fails.
  /// @param process The linear process of all tracks.
  /// @param sensor Their sensor, which may be nonlinear.
  FilterBank(const Process& process, const Sensor& sensor)
      : detail::BankInterface<EstimateType, Data>({{},
                                                   process,
                                                   sensor,
                                                   detail::validate<Scalar>(process, detail::faults_of_Q),
                                                   detail::validate<Scalar>(sensor, detail::faults_of_R)},
                                                  0, no_slot) {}

  /// Makes room, so that nothing allocates while the bank holds no more tracks than this.
  /// @param tracks Their number. More than `max_count` gives `Status::invalid_index`.
  Outcome reserve(std::size_t tracks) {
    if (tracks > std::size_t{max_count}) return Status::invalid_index;
    this->data_.reserve(tracks);
    return Status::ok;
  }

  /// Adds a track.
  /// @param start Its first estimate, of any kind that converts to the bank's.
  /// @return A handle that stays valid until the track is removed. If the estimate is invalid, the handle is false and
  ///   says why.
  template <AnyEstimate Start>
  Track add(const Start& start) {
    const EstimateType estimate = converted(start);
    return estimate ? this->data_.add(estimate) : Track{estimate.status()};
  }

  /// Removes a track.
  /// @param track Its handle. An unknown one gives `Status::unknown_track`.
  Outcome remove(Track track) {
    if (slot_of(track) == no_slot) return Status::unknown_track;
    this->data_.remove(slot_of(track));
    return Status::ok;
  }

  /// Starts a track again.
  /// @param track Its handle. An unknown one gives `Status::unknown_track`.
  /// @param start Its new estimate. An invalid one is refused.
  template <AnyEstimate Start>
  Outcome reset(Track track, const Start& start) {
    const EstimateType estimate = converted(start);
    if (slot_of(track) == no_slot) return Status::unknown_track;
    if (estimate) this->data_.set(slot_of(track), estimate);
    return estimate.status();
  }

  /// A copy of a track's estimate.
  /// @param track Its handle. For an unknown one the estimate is false, and its numbers are NaN.
  [[nodiscard]] EstimateType estimate(Track track) const { return this->data_.estimate(slot_of(track)); }

  /// The status of the last step that a track took part in.
  /// @param track Its handle. An unknown one gives `Status::unknown_track`.
  [[nodiscard]] Status status(Track track) const {
    return slot_of(track) == no_slot ? Status::unknown_track : this->data_.status(slot_of(track));
  }

  /// The NIS of a track's last reading, even a rejected one. It is NaN if there was none, or if that step failed.
  /// @param track Its handle.
  [[nodiscard]] Scalar nis(Track track) const {
    return slot_of(track) == no_slot ? detail::not_a_number<Scalar>() : this->data_.nis(slot_of(track));
  }

  /// Whether the bank's policies are valid. The tracks have a `status` each.
  [[nodiscard]] Outcome health() const {
    return this->data_.process_status != Status::ok ? this->data_.process_status : this->data_.sensor_status;
  }

  /// The bank's copy of its process.
  [[nodiscard]] const Process& process() const { return this->data_.process; }
  /// The bank's copy of its sensor.
  [[nodiscard]] const Sensor& sensor() const { return this->data_.sensor; }

  /// One of several parts of about equal size, each of which may be stepped by a thread of its own. They follow each
  /// other in the order of `tracks()`, and some may be empty.
  /// @param k Which part, counted from 0. From `count` on, the part is empty.
  /// @param count How many parts there are.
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
        Start::size == Belief::size && Start::stored == Belief::stored && std::same_as<typename Start::Scalar, Scalar>,
        "kalman: wrong size or scalar type: a bank's estimates must fit its process");
    return EstimateType{typename Belief::template In<typename Start::Space>{start}};
  }
};

template <class Process, class Sensor>
FilterBank(Process, Sensor) -> FilterBank<Process, Sensor>;

/// Makes a bank of another kind of estimate, as in `make_bank<AxesEstimate<6, 3>>(process, sensor)`.
/// @param process, sensor As for the constructor of `FilterBank`.
template <AnyEstimate Belief, class Process, class Sensor>
FilterBank<Process, Sensor, Belief> make_bank(const Process& process, const Sensor& sensor) {
  return {process, sensor};
}

}  // namespace kalman::inline KALMAN_ABI
