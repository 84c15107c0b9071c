#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <kalman/core/result.hpp>
#include <kalman/linalg/scalar.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// A duration in nanoseconds. Whole ticks are converted exactly, and only the rest is rounded.
template <class Count, class Period>
Result<std::int64_t> to_nanoseconds(std::chrono::duration<Count, Period> time) {
  using Tick = std::ratio_divide<Period, std::nano>;
  constexpr std::int64_t most = std::numeric_limits<std::int64_t>::max() / 100 * 99 / Tick::num;
  const Count count = time.count();
  if constexpr (std::floating_point<Count>) {
    if (!is_finite(count) || magnitude(count) > static_cast<Count>(most)) return Status::invalid_time;
    const auto whole = static_cast<std::int64_t>(count);
    const Count rest =
        (count - static_cast<Count>(whole)) * static_cast<Count>(Tick::num) / static_cast<Count>(Tick::den);
    return *to_nanoseconds(std::chrono::duration<std::int64_t, Period>{whole}) + std::llround(rest);
  } else {
    using Wide = std::conditional_t<std::is_signed_v<Count>, std::int64_t, std::uint64_t>;
    const Wide groups = Wide{count} / Wide{Tick::den};
    if (std::cmp_greater(groups, most) || std::cmp_less(groups, -most)) return Status::invalid_time;
    const auto rest = static_cast<std::int64_t>(Wide{count} % Wide{Tick::den});
    return static_cast<std::int64_t>(groups) * Tick::num + (rest * Tick::num + Tick::den / 2) / Tick::den;
  }
}

/// The nanoseconds from one time to a later one. Unsigned, they cannot overflow.
constexpr std::uint64_t elapsed(std::chrono::nanoseconds time, std::chrono::nanoseconds later) {
  return static_cast<std::uint64_t>(later.count()) - static_cast<std::uint64_t>(time.count());
}

template <class Time>
struct ClockOf {
  using Type = void;
};
template <class Clock, class Duration>
struct ClockOf<std::chrono::time_point<Clock, Duration>> {
  using Type = Clock;
};

}  // namespace detail

/// A time, kept as 64-bit nanoseconds. Any `std::chrono` duration converts to it, and so does a time point of `Clock`,
/// or of any clock if that is `void`. A time that does not fit gives a stamp that is false, with
/// `Status::invalid_time`.
template <class Clock = void>
class TimeStamp : public Outcome {
 public:
  /// Makes a stamp of a duration.
  /// @param time The time since the zero of your clock, such as `250ms`.
  template <class Count, class Period>
  TimeStamp(std::chrono::duration<Count, Period> time) {
    const Result<std::int64_t> count = detail::to_nanoseconds(time);
    static_cast<Outcome&>(*this) = count.status();
    if (count) time_ = std::chrono::nanoseconds{*count};
  }

  /// Makes a stamp of a time point.
  /// @param time The time point.
  template <class Other, class Duration>
  TimeStamp(std::chrono::time_point<Other, Duration> time) : TimeStamp(time.time_since_epoch()) {
    static_assert(std::is_void_v<Clock> || std::same_as<Other, Clock>,
                  "kalman: mixed clocks: every time stamp must come from the clock that the timeline was started with");
  }

  /// @private A bare number has no unit, and gets a compile error that says so.
  template <class Bare>
    requires std::is_arithmetic_v<Bare>
  TimeStamp(Bare /*time*/) {
    static_assert(sizeof(Bare) == 0,
                  "kalman: name the unit of a time stamp with std::chrono, as in 250ms or duration<double>{t}");
  }

  /// The time since the zero of its clock.
  [[nodiscard]] std::chrono::nanoseconds since_epoch() const { return time_; }

 private:
  std::chrono::nanoseconds time_{};
};

}  // namespace kalman::inline KALMAN_ABI
