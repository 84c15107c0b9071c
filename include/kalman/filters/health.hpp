#pragma once

#include <cstdint>
#include <kalman/core/compiler.hpp>
#include <kalman/core/status.hpp>
#include <limits>

namespace kalman {
inline namespace KALMAN_ABI {
namespace detail {

/// A filter's record, in 8 bytes.
struct Record {
  std::uint32_t rejected_in_a_row = 0;
  Status first_failure = Status::ok;
  bool precision_at_risk = false;
  Status process = Status::ok;  ///< of the full check, which no step repeats
  Status sensor = Status::ok;

  constexpr Status note(Status status) {
    if (rarely(status != Status::ok && first_failure == Status::ok)) first_failure = status;
    return status;
  }

  KALMAN_INLINE void note_correction(const auto& step) {
    if (step.status() != Status::rejected) {
      note(step.status());
      if (step.precision_at_risk()) precision_at_risk = true;
      if (step && step.components() != 0) rejected_in_a_row = 0;
    } else if (rejected_in_a_row < std::numeric_limits<std::uint32_t>::max()) {
      ++rejected_in_a_row;
    }
  }
};

}  // namespace detail
}  // namespace KALMAN_ABI

/// What has gone wrong in a filter since it was made or reset. It is true if nothing has failed.
class Health : public Outcome {
 public:
  /// @private
  constexpr explicit Health(const detail::Record& record) : Outcome(record.first_failure), record_(record) {}

  /// The status of the first call that failed, or `Status::ok`. A rejection by a gate is no failure.
  [[nodiscard]] constexpr Status first_failure() const { return status(); }

  /// How many readings a gate has rejected since one was last used. A long run means that the track is lost.
  [[nodiscard]] constexpr std::int64_t rejected_in_a_row() const { return record_.rejected_in_a_row; }

  /// Whether any reading was so much more precise than the estimate that rounding may have spoiled P.
  [[nodiscard]] constexpr bool precision_at_risk() const { return record_.precision_at_risk; }

 private:
  detail::Record record_;
};

}  // namespace kalman
