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
    if (!holds) [[unlikely]] {
      if (status_ == Status::ok) status_ = otherwise;
    }
  }
  KALMAN_INLINE void require(Checks other) { require(other.passed(), other.status_); }

  [[nodiscard]] KALMAN_INLINE bool passed() const { return status_ == Status::ok; }
  [[nodiscard]] KALMAN_INLINE Status status() const { return status_; }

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
    if (!all(holds)) [[unlikely]] {
      for (unsigned rest = (passed_ && !holds).bits; rest != 0; rest &= rest - 1)
        statuses_[std::countr_zero(rest)] = otherwise;
      passed_ = passed_ && holds;
    }
  }

  [[nodiscard]] KALMAN_INLINE LaneTruth<Width> passed() const { return passed_; }
  [[nodiscard]] KALMAN_INLINE Status status(int lane) const { return statuses_[lane]; }

 private:
  LaneTruth<Width> passed_ = !LaneTruth<Width>{};
  Status statuses_[std::size_t{Width}]{};
};

}  // namespace kalman::inline KALMAN_ABI::detail
