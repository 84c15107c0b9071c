#pragma once

/// The distribution of a filter's future states and readings.

#include <kalman/series/history.hpp>
#include <vector>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The estimate of a filter's reading. Its space has the reading's quaternions.
template <class Filter, class Readings = ReadingSpace<SensorOf<Filter>, typename Filter::EstimateType>>
using ReadingEstimate = Estimate<own_reading_size<Filter>, typename Filter::Scalar,
                                 Space<0, Readings::quaternions, typename Readings::Named>>;

}  // namespace detail

/// What is expected at one future step. `confidence_interval` takes either member.
template <AnyFilter Filter>
struct Forecast {
  /// The estimate of the state.
  detail::SmoothedOf<typename Filter::EstimateType> state;
  /// The estimate of the reading, whose covariance includes the sensor's noise.
  detail::ReadingEstimate<Filter> reading;
};

namespace detail {

/// Whether a row can say anything of a step that has no reading.
template <class Filter, class Row>
consteval bool check_future_row() {
  using Belief = typename Filter::EstimateType;
  using Sensor =
      std::remove_cvref_t<decltype(sensor_for<Belief>(std::declval<SensorOf<Filter>>(), std::declval<Row>()))>;
  constexpr bool has_input = HasRowProcess<Row> || HasRowSensor<Row> || HasRowR<Row> ||
                             requires(const Row& row) { row.dt; } || requires(const Row& row) { row.u; } ||
                             requires(const Row& row) { row.H; } || requires(const Row& row) { row.z; };
  KALMAN_REQUIRE((!ReadingLike<Row> && (has_input || !Present<Row>)),
                 "a row of the future is a struct with its dt, u, process, H, R or sensor; without any of these, give "
                 "the number of steps")
  KALMAN_REQUIRE(
      (std::same_as<ReadingOf<Sensor, Belief>, ReadingOf<SensorOf<Filter>, Belief>>),
      "wrong size: in a forecast or a simulation, each row's sensor reads as many components as the filter's")
  return true;
}

/// Takes the filter one step into a row, and adds what it then expects to the future.
template <class Filter, class Row>
Status extend(std::vector<Forecast<Filter>>& future, Filter& filter, const Row& row, const auto& inputs) {
  static_assert(check_single_model<Filter>() && check_future_row<Filter, Row>());
  using T = typename Filter::Scalar;
  using Belief = typename Filter::EstimateType;
  using Reading = ReadingEstimate<Filter>;
  if (const Outcome step = predict_to(filter, row, inputs); !step) return step.status();
  const auto expected = [&] {
    if constexpr (UsesOwnSensor<Belief, SensorOf<Filter>, Row>) {
      return filter.predict_measurement();
    } else {
      return filter.predict_measurement(sensor_for<Belief>(filter.sensor(), row));
    }
  }();
  if (!expected) return expected.status();
  const Moments<CovarianceForm<Reading::size, T>, Reading::stored> reading{
      to_column<T>(expected.mean()), {lower_triangle<Reading::size, T>(expected.covariance())}, Status::ok};
  future.push_back({for_smoothing(filter.estimate()), Reading{reading}});
  return Status::ok;
}

}  // namespace detail

/// Predicts the state and the reading for some steps ahead.
/// @param filter The filter after its last reading.
/// @param steps How many steps. Outside 0 to `max_count` it gives `Status::invalid_index`.
/// @param arguments `dt` and then u, as the process needs them.
template <AnyFilter Filter, class... Arguments>
SeriesResult<std::vector<Forecast<Filter>>> forecast(Filter filter, std::int64_t steps, const Arguments&... arguments) {
  if (steps < 0 || steps > max_count) return Status::invalid_index;
  std::vector<Forecast<Filter>> future;
  for (int k = 0; k < steps; ++k) {
    const Status status = detail::extend(future, filter, detail::Absent{}, std::tie(arguments...));
    if (status != Status::ok) return {status, future.size()};
  }
  return {std::move(future), detail::risk_of(filter)};
}

/// Predicts one step ahead for each row of future inputs. If a step fails, the result names its row.
/// @param filter The filter after its last reading.
/// @param rows Structs with any of `dt`, `u`, `process`, `H`, `R` and `sensor`. Any `z` that they have is ignored.
/// @param dt The length of a step, if the process takes it and the rows have none.
template <AnyFilter Filter>
SeriesResult<std::vector<Forecast<Filter>>> forecast(Filter filter, const Series auto& rows, Number auto... dt) {
  std::vector<Forecast<Filter>> future;
  const auto walk = detail::for_rows<1, typename Filter::Scalar>(
      rows, [&](const auto& row) { return detail::extend(future, filter, row, detail::inputs_of(row, dt...)); });
  if (!walk) return SeriesResult<std::vector<Forecast<Filter>>>::failed(walk);
  return {std::move(future), detail::risk_of(filter)};
}

}  // namespace kalman::inline KALMAN_ABI
