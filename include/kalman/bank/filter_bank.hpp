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

/// Many filters with one linear process, stored so that each SIMD lane holds one. `Belief` is `Estimate` or
/// `AxesEstimate`.
template <class Process, class Sensor, AnyEstimate Belief = detail::EstimateFor<Process>>
class FilterBank
    : public detail::BankInterface<detail::BankEstimate<Process, Sensor, Belief>,
                                   detail::BankData<Process, Sensor, detail::EstimateIn<Belief, Process>>> {
 public:
  using Scalar = typename Belief::Scalar;
  using EstimateType = detail::EstimateIn<Belief, Process>;

 private:
  using Data = detail::BankData<Process, Sensor, EstimateType>;
  static constexpr std::size_t no_slot = detail::TrackTable::no_slot;

 public:
  /// Some of a bank's tracks, with the bank's steps. It lives until a track is added or removed.
  class Part : public detail::BankInterface<EstimateType, Data&> {
    friend FilterBank;
    Part(Data& data, std::size_t begin, std::size_t end)
        : detail::BankInterface<EstimateType, Data&>(data, begin, end) {}
  };

  /// An invalid policy shows in `health()` at once, and every step that needs it fails.
  FilterBank(const Process& process, const Sensor& sensor)
      : detail::BankInterface<EstimateType, Data>({{},
                                                   process,
                                                   sensor,
                                                   detail::validate<Scalar>(process, detail::faults_of_Q),
                                                   detail::validate<Scalar>(sensor, detail::faults_of_R)},
                                                  0, no_slot) {}

  /// After this, nothing allocates while the bank holds at most so many tracks. It refuses more than `max_count`.
  Outcome reserve(std::size_t tracks) {
    if (tracks > std::size_t{max_count}) return Status::invalid_index;
    this->data_.reserve(tracks);
    return Status::ok;
  }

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
    return slot_of(track) == no_slot ? detail::not_a_number<Scalar>() : this->data_.nis(slot_of(track));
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
        Start::size == Belief::size && Start::stored == Belief::stored && std::same_as<typename Start::Scalar, Scalar>,
        "kalman: wrong size or scalar type: a bank's estimates must fit its process");
    return EstimateType{typename Belief::template In<typename Start::Space>{start}};
  }
};

template <class Process, class Sensor>
FilterBank(Process, Sensor) -> FilterBank<Process, Sensor>;

/// A bank of another kind of estimate: `make_bank<AxesEstimate<6, 3>>(process, sensor)`.
template <AnyEstimate Belief, class Process, class Sensor>
FilterBank<Process, Sensor, Belief> make_bank(const Process& process, const Sensor& sensor) {
  return {process, sensor};
}

}  // namespace kalman::inline KALMAN_ABI
