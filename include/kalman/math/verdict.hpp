#pragma once

#include <kalman/core/status.hpp>
#include <kalman/math/column.hpp>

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
  KALMAN_INLINE void require_finite(const auto& values, Status otherwise) { require(is_finite(values), otherwise); }

  /// Whether to do the work that only a rare case needs.
  KALMAN_INLINE bool is_rare(bool rare) { return rare; }

  [[nodiscard]] KALMAN_INLINE bool ok() const { return status_ == Status::ok; }
  [[nodiscard]] KALMAN_INLINE Status status() const { return status_; }

 private:
  Status status_ = Status::ok;
};

/// A verdict for each lane.
template <class T, int Width>
class Verdict<Lanes<T, Width>> {
  using Holds = Truth<Lanes<T, Width>>;

 public:
  KALMAN_INLINE void require(Holds holds, Status otherwise) {
    if (any(ok_ && !holds)) note(ok_ && !holds, otherwise);
  }
  KALMAN_INLINE void require_finite(const auto& values, Status otherwise) { require(is_finite(values), otherwise); }
  KALMAN_INLINE bool is_rare(Holds rare) { return any(rare); }

  [[nodiscard]] KALMAN_INLINE Holds ok() const { return ok_; }
  [[nodiscard]] KALMAN_INLINE Status status(int lane) const { return failures_[lane]; }

 private:
  [[gnu::noinline]] void note(Holds failed, Status failure) {
    for (int lane = 0; lane < Width; ++lane) failures_[lane] = failed[lane] ? failure : failures_[lane];
    ok_ = ok_ && !failed;
  }

  Holds ok_ = !Holds{};
  Status failures_[std::size_t{Width}]{};
};

/// Stands in for a verdict, and notes only in which lanes nothing failed and nothing rare happened. That leaves a
/// kernel with no branch at all. Where a lane is not `ok()`, the step must be taken again with a true verdict.
template <class L>
class Glance {
 public:
  KALMAN_INLINE void require(Truth<L> holds, Status /*otherwise*/) { plain_ = plain_ && holds; }
  template <int N>
  KALMAN_INLINE void require_finite(const Column<N, L>& values, Status /*otherwise*/) {
    total_ += sum(values);
  }
  KALMAN_INLINE void require_finite(const L& value, Status /*otherwise*/) { total_ += value; }
  KALMAN_INLINE bool is_rare(Truth<L> rare) {
    plain_ = plain_ && !rare;
    return false;
  }

  [[nodiscard]] KALMAN_INLINE Truth<L> ok() const { return plain_ && is_finite(total_); }

 private:
  Truth<L> plain_ = !Truth<L>{};
  L total_{-Element<L>{0}};  ///< one NaN or infinity spoils it
};

}  // namespace kalman::detail
