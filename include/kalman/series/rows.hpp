#pragma once

/// Takes a filter through a recorded series. Here, and only here, NaN in a reading means that the component is missing.

#include <cstddef>
#include <kalman/core/result.hpp>
#include <kalman/filters/any_filter.hpp>
#include <ranges>
#include <string>
#include <variant>

namespace kalman::inline KALMAN_ABI {

/// How a series begins. With `predict` the filter's estimate is that of one step before the first reading, and with
/// `correct` it is the prior of the first reading.
enum class Start : std::uint8_t { predict, correct };

namespace detail {
enum class PrecisionAtRisk : bool {};
}  // namespace detail

/// A `Result` that also says at which reading it failed.
template <class T>
class [[nodiscard]] SeriesResult : public Result<T> {
 public:
  using Result<T>::Result;
  SeriesResult(T value, detail::PrecisionAtRisk at_risk)
      : Result<T>(std::move(value)), precision_at_risk_(static_cast<bool>(at_risk)) {}
  SeriesResult(Status failure, std::size_t index) : Result<T>(failure), index_(index) {
    text_.append("reading ").append(std::to_string(index)).append(": ").append(Result<T>::message());
  }

  /// Passes on the failure of another result.
  template <class Other>
  static SeriesResult failed(const SeriesResult<Other>& other) {
    return other.index() ? SeriesResult{other.status(), *other.index()} : SeriesResult{other.status()};
  }

  /// Counted from 0. There is none after a success, or if no reading is to blame.
  [[nodiscard]] std::optional<std::size_t> index() const { return index_; }
  /// Valid while this object lives.
  [[nodiscard]] const char* message() const { return index_ ? text_.c_str() : Result<T>::message(); }

  /// Whether rounding may have spoiled the value. The cure is a `UdEstimate`, or `double`.
  [[nodiscard]] bool precision_at_risk() const { return precision_at_risk_; }

 private:
  bool precision_at_risk_ = false;
  std::optional<std::size_t> index_;
  std::string text_;
};

/// A range of readings, or of rows. A row is a struct with the reading `z` and, as needed, its own `dt`, `u` and
/// `sensor`, or a `std::variant` of such.
template <class T>
concept Series = std::ranges::forward_range<const T> && !MatrixLike<T>;

namespace detail {

template <class Wanted>
Wanted option_or(const Wanted& fallback, const auto&... options) {
  if constexpr (Given<Wanted, std::remove_cvref_t<decltype(options)>...>) {
    return find_option<Wanted>(options...);
  } else {
    return fallback;
  }
}

/// Only a `Start`, a number, which is `dt`, and the `Others` may follow the readings.
template <class Option, class... Others>
concept SeriesOption = Number<Option> || Given<Option, Start, Others...>;

template <class... Rows>
auto with_row(const std::variant<Rows...>& row, const auto& use) {
  return std::visit(use, row);
}
auto with_row(const auto& row, const auto& use) { return use(row); }

template <class Row>
const auto& reading_of(const Row& row) {
  if constexpr (ReadingLike<Row>) {
    return row;
  } else {
    static_assert(
        requires { row.z; },
        "kalman: a series holds readings, or structs with the reading z and, as needed, dt, u and sensor");
    static_assert(
        !requires { row.R; } && !requires { row.Q; },
        "kalman: a row's R or Q would be ignored; give R as part of the row's sensor");
    return row.z;
  }
}

auto number_among(const auto& first, const auto&... rest) {
  if constexpr (Number<decltype(first)>) {
    return first;
  } else {
    return number_among(rest...);
  }
}

/// Predicts by the row's own `dt` and u, and by the `dt` among the options.
template <class Row>
Outcome predict_to(auto& target, const Row& row, const auto&... options) {
  constexpr int numbers = (0 + ... + Number<decltype(options)>);
  constexpr bool own_dt = requires { row.dt; };
  static_assert(numbers + own_dt <= 1, "kalman: give dt once: in the rows, or after the readings");
  const auto go = [&](auto... dt) {
    if constexpr (requires { row.u; }) {
      return target.predict(dt..., evaluated<ScalarOf<decltype(row.u)>>(row.u));
    } else {
      return target.predict(dt...);
    }
  };
  if constexpr (own_dt) {
    return go(row.dt);
  } else if constexpr (numbers == 1) {
    return go(number_among(options...));
  } else {
    return go();
  }
}

/// The components of the reading z that are not missing.
template <class Belief, class Sensor, class Z>
auto mask_for(const Sensor& /*sensor*/, const Z& z) {
  constexpr int M = size_of_reading<Sensor, Belief>;
  static_assert(check_correct_arguments<Z, ReadingOf<Sensor, Belief>, M>());
  return mask_of_numbers<Mask<M>, ReadingSpace<Sensor, Belief>>(z);
}

PrecisionAtRisk risk_of(const auto& filter) { return PrecisionAtRisk{filter.health().precision_at_risk()}; }

struct Totals {
  std::size_t rows = 0;
  std::size_t components = 0;  ///< that were present
};

/// Gives `target` one predict and one correct for each row, and `use` the result of each correct.
template <class Target>
SeriesResult<Totals> run(Target& target, const Series auto& rows, const auto& use, const auto&... options) {
  static_assert(check_takes_any_steps<Target>());
  if (const Status status = validity_of(target); status != Status::ok) return status;
  using Belief = typename Target::EstimateType;
  const bool predict_first = option_or(Start::predict, options...) == Start::predict;
  Totals totals;
  const auto take = [&](const auto& row) -> Status {
    if (totals.rows > 0 || predict_first) {
      if (const Outcome step = predict_to(target, row, options...); !step) return step.status();
    }
    const auto& z = reading_of(row);
    const auto step = [&] {
      if constexpr (requires { row.sensor; }) {
        return target.correct(row.sensor, z, mask_for<Belief>(row.sensor, z));
      } else {
        return target.correct(z, mask_for<Belief>(target.sensor(), z));
      }
    }();
    if (step) use(step);
    totals.components += static_cast<std::size_t>(step.components());
    return step.status();
  };
  for (const auto& row : rows) {
    if (const Status status = with_row(row, take); status != Status::ok) return {status, totals.rows};
    ++totals.rows;
  }
  return totals;
}

}  // namespace detail

/// A copy of the filter, after all the readings. `dt` and a `Start` may follow them, here and in the other functions.
template <AnyFilter Filter>
SeriesResult<Filter> run_filter(Filter filter, const Series auto& readings,
                                const detail::SeriesOption auto&... options) {
  const auto run = detail::run(
      filter, readings, [](const auto& /*step*/) {}, options...);
  if (!run) return SeriesResult<Filter>::failed(run);
  return {filter, detail::risk_of(filter)};
}

/// The log density of all the readings under the filter's model, which is 0 if there are none. It allocates nothing.
template <AnyFilter Filter>
SeriesResult<double> log_likelihood(Filter filter, const Series auto& readings,
                                    const detail::SeriesOption auto&... options) {
  double total = 0;
  const auto run = detail::run(
      filter, readings, [&](const auto& step) { total += static_cast<double>(step.log_likelihood()); }, options...);
  if (!run) return SeriesResult<double>::failed(run);
  return {total, detail::risk_of(filter)};
}

}  // namespace kalman::inline KALMAN_ABI
