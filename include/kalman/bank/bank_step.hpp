#pragma once

#include <array>
#include <kalman/linalg/checks.hpp>

namespace kalman {

/// What a bank's step returns. It is true if every track took the step. Otherwise its status is that of a track that
/// failed, or `Status::rejected` if none did.
class BankStep : public Outcome {
 public:
  /// @private
  constexpr BankStep(Status status, std::size_t failed = 0, std::size_t rejected = 0, bool precision_at_risk = false)
      : Outcome(status), failed_(failed), rejected_(rejected), precision_at_risk_(precision_at_risk) {}

  /// How many tracks failed. The bank's `status(track)` says which. It is 0 for a call that was refused as a whole,
  /// because of its ranges or its handles.
  [[nodiscard]] constexpr std::size_t failed() const { return failed_; }
  /// How many readings a gate rejected.
  [[nodiscard]] constexpr std::size_t rejected() const { return rejected_; }

  /// Whether any reading was so much more precise than its track that rounding may have spoiled P.
  [[nodiscard]] constexpr bool precision_at_risk() const { return precision_at_risk_; }

 private:
  std::size_t failed_;
  std::size_t rejected_;
  bool precision_at_risk_;
};

inline namespace KALMAN_ABI {
namespace detail {

/// Sums up the checks of a step's batches.
class Tally {
 public:
  bool precision_at_risk = false;

  /// Sets the statuses of the `active` lanes, and returns those that a gate rejected.
  template <class L>
  KALMAN_INLINE Truth<L> note(Truth<L> active, const Checks<L>& checks,
                              std::array<Status, std::size_t{L::width}>& statuses) {
    Truth<L> rejected{};
    if (usually(all(checks.passed()))) {
      statuses = {};
      return rejected;
    }
    for (unsigned rest = active.bits; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      const Status status = statuses[static_cast<std::size_t>(lane)] = checks.status(lane);
      if (status == Status::rejected) {
        rejected.bits |= 1U << lane;
        ++rejected_;
      } else if (status != Status::ok && failed_++ == 0) {
        first_failure_ = status;
      }
    }
    return rejected;
  }

  /// `known` is the result of the checks that all tracks share.
  [[nodiscard]] BankStep result(Status known) const {
    const Status status = known != Status::ok ? known : first_failure_;
    return {status == Status::ok && rejected_ > 0 ? Status::rejected : status, failed_, rejected_, precision_at_risk};
  }

 private:
  Status first_failure_ = Status::ok;
  std::size_t failed_ = 0;
  std::size_t rejected_ = 0;
};

}  // namespace detail
}  // namespace KALMAN_ABI
}  // namespace kalman
