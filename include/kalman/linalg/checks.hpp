#pragma once

#include <kalman/core/status.hpp>
#include <kalman/linalg/lanes.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The checks that a step has made so far, and the first of them that failed. Kernels never return early, because
/// other SIMD lanes may be sound. They note a fault here and compute on, and the result is committed only if all
/// passed.
template <class T>
class Checks {
 public:
  KALMAN_INLINE Checks(Status status = Status::ok) : status_(status) {}

  KALMAN_INLINE void require(bool holds, Status otherwise) {
    if (rarely(!holds)) {
      if (status_ == Status::ok) status_ = otherwise;
    }
  }
  KALMAN_INLINE void require(Checks other) {
    if (usually(passed())) status_ = other.status_;
  }

  [[nodiscard]] KALMAN_INLINE bool passed() const { return status_ == Status::ok; }
  [[nodiscard]] KALMAN_INLINE Status status() const { return status_; }
  KALMAN_INLINE operator Status() const { return status_; }

 private:
  Status status_;
};

/// The same for each lane.
template <class T, int Width>
class Checks<Lanes<T, Width>> {
 public:
  /// Leaves out all other lanes. They do not pass, and have no status of their own.
  KALMAN_INLINE void keep_to(LaneTruth<Width> lanes) { passed_ = passed_ && lanes; }

  KALMAN_INLINE void require(LaneTruth<Width> holds, Status otherwise) {
    if (rarely(!all(holds))) {
      for (unsigned rest = (passed_ && !holds).bits; rest != 0; rest &= rest - 1) {
        const int lane = std::countr_zero(rest);
        const std::uint64_t byte = std::uint64_t{static_cast<std::uint8_t>(otherwise)} << (lane % 8 * 8);
        low_ |= lane < 8 ? byte : 0;
        high_ |= lane < 8 ? 0 : byte;
      }
      passed_ = passed_ && holds;
    }
  }

  [[nodiscard]] KALMAN_INLINE LaneTruth<Width> passed() const { return passed_; }
  [[nodiscard]] KALMAN_INLINE Status status(int lane) const {
    return static_cast<Status>((lane < 8 ? low_ : high_) >> (lane % 8 * 8));
  }

 private:
  LaneTruth<Width> passed_ = !LaneTruth<Width>{};
  // The statuses of up to 16 lanes, a byte each. An array would keep all of a step's values in memory.
  std::uint64_t low_ = 0;
  std::uint64_t high_ = 0;
};

}  // namespace kalman::inline KALMAN_ABI::detail
