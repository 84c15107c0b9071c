#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <kalman/core/result.hpp>
#include <kalman/math/scalar.hpp>

namespace kalman {

/// A time, from any `std::chrono` duration or time point. It is false if that does not fit 64-bit nanoseconds.
class TimeStamp : public Outcome {
 public:
  template <class Count, class Period>
  TimeStamp(std::chrono::duration<Count, Period> time) : Outcome(fits(time) ? Status::ok : Status::invalid_time) {
    if (*this) time_ = std::chrono::round<std::chrono::nanoseconds>(time);
  }
  template <class Clock, class Duration>
  TimeStamp(std::chrono::time_point<Clock, Duration> time) : TimeStamp(time.time_since_epoch()) {}

  template <class Bare>
    requires std::is_arithmetic_v<Bare>
  TimeStamp(Bare /*time*/) {
    static_assert(sizeof(Bare) == 0,
                  "kalman: name the unit of a time stamp with std::chrono, as in 250ms or duration<double>{t}");
  }

  [[nodiscard]] std::chrono::nanoseconds since_epoch() const { return time_; }

 private:
  template <class Count, class Period>
  static bool fits(std::chrono::duration<Count, Period> time) {
    constexpr std::int64_t most =
        (std::numeric_limits<std::int64_t>::max() / 100 * 99) / std::ratio_divide<Period, std::nano>::num;
    if constexpr (std::floating_point<Count>) {
      return detail::is_finite(time.count()) && std::abs(time.count()) <= static_cast<Count>(most);
    } else {
      return std::cmp_less_equal(time.count(), most) && std::cmp_greater_equal(time.count(), -most);
    }
  }

  std::chrono::nanoseconds time_{};
};

}  // namespace kalman
