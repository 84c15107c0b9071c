#pragma once

#include <kalman/core/status.hpp>
#include <kalman/math/lanes.hpp>

namespace kalman::detail {

/// The first requirement that a step has failed. Kernels never return early: they note what went wrong here and
/// compute on, and their caller commits the result only if the verdict is ok.
template <class T>
class Verdict {
 public:
  KALMAN_INLINE void require(bool holds, Status otherwise) {
    if (!holds) [[unlikely]] {
      if (status_ == Status::ok) status_ = otherwise;
    }
  }
  KALMAN_INLINE void require(Status check) { require(check == Status::ok, check); }
  KALMAN_INLINE void require(Verdict other) { require(other.status_); }

  [[nodiscard]] KALMAN_INLINE bool ok() const { return status_ == Status::ok; }
  [[nodiscard]] KALMAN_INLINE Status status() const { return status_; }

 private:
  Status status_ = Status::ok;
};

/// A verdict for each lane.
template <class T, int Width>
class Verdict<Lanes<T, Width>> {
  using Holds = Truth<Lanes<T, Width>>;
  using Codes = decltype(Holds::raw);

 public:
  KALMAN_INLINE void require(Holds holds, Status otherwise) {
    codes_ |= (ok() && !holds).raw & static_cast<SameSizeInteger<T>>(otherwise);
  }
  KALMAN_INLINE void require(bool holds, Status otherwise) {
    if (!holds) require(Holds{}, otherwise);
  }
  KALMAN_INLINE void require(Verdict other) { codes_ |= ok().raw & other.codes_; }

  [[nodiscard]] KALMAN_INLINE Holds ok() const { return {Codes(codes_ == 0)}; }
  [[nodiscard]] KALMAN_INLINE Status status(int lane) const { return static_cast<Status>(codes_[lane]); }

 private:
  Codes codes_{};
};

}  // namespace kalman::detail
