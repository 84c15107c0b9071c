#pragma once

/// Takes a filter through a recorded series. Here, and only here, NaN in a reading means that the component is missing.

#include <kalman/series/rows.hpp>
#include <vector>

namespace kalman::inline KALMAN_ABI {

/// What the filter's estimate means at the start of a series. The default is `predict`.
enum class Start : std::uint8_t {
  predict,  ///< The filter holds the estimate of one step before the first reading.
  correct,  ///< The filter holds the estimate at the first reading, before that is taken in.
};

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

/// The components of the reading z that are not missing.
template <class Belief, class Sensor, class Z>
auto mask_for(const Sensor& /*sensor*/, const Z& z) {
  constexpr int M = size_of_reading<Sensor, Belief>;
  static_assert(check_correct_arguments<Z, ReadingOf<Sensor, Belief>, M>());
  return mask_of_numbers<Mask<M>, ReadingSpace<Sensor, Belief>>(z);
}

PrecisionAtRisk risk_of(const auto& filter) { return PrecisionAtRisk{filter.health().precision_at_risk()}; }

/// How many numbers a reading of the filter's own sensor holds.
template <class Filter>
inline constexpr int own_numbers = rows_of<ReadingOf<SensorOf<Filter>, typename Filter::EstimateType>>;

struct Totals {
  std::size_t rows = 0;
  std::size_t components = 0;  ///< that were present
  double log_likelihood = 0;   ///< set by `score` alone, since logarithms take time
};

/// Gives `target` one predict and one correct for each row, and `use` the result of each correct.
template <class Target>
SeriesResult<Totals> run(Target& target, const Series auto& rows, const auto& use, const auto&... options) {
  static_assert(check_takes_any_steps<Target>());
  if (const Status status = validity_of(target); status != Status::ok) return status;
  using Belief = typename Target::EstimateType;
  const bool predict_first = option_or(Start::predict, options...) == Start::predict;
  Totals totals;
  const auto take = [&]<class Row>(const Row& row) -> Status {
    if (totals.rows++ > 0 || predict_first) {
      if (const Outcome step = predict_to(target, row, inputs_of(row, options...)); !step) return step.status();
    }
    const auto& z = reading_of<typename Belief::Scalar>(row);
    const auto& sensor = sensor_for<Belief>(target.sensor(), row);
    const auto step = [&] {
      if constexpr (UsesOwnSensor<Belief, SensorOf<Target>, Row>) {
        return target.correct(z, mask_for<Belief>(sensor, z));
      } else {
        return target.correct(sensor, z, mask_for<Belief>(sensor, z));
      }
    }();
    if (step) use(step);
    totals.components += static_cast<std::size_t>(step.components());
    return step.status();
  };
  const auto walk = for_rows<own_numbers<Target>, typename Belief::Scalar>(rows, take);
  return walk ? totals : SeriesResult<Totals>::failed(walk);
}

/// Runs `target` over the rows, and adds up their log-likelihood.
SeriesResult<Totals> score(auto& target, const Series auto& rows, const auto&... options) {
  double total = 0;
  auto totals = run(
      target, rows, [&](const auto& step) { total += static_cast<double>(step.log_likelihood()); }, options...);
  if (totals) totals->log_likelihood = total;
  return totals;
}

}  // namespace detail

/// Runs a copy of a filter over a series, with one predict and one correct for each reading.
/// @param filter The filter at the start.
/// @param readings The `Series`. NaN in a reading means that the component is missing.
/// @param options `dt`, if the process takes it and the rows have none, and optionally a `Start`.
/// @return The filter after the last reading. If a step fails, its status and the index of its reading.
template <AnyFilter Filter>
SeriesResult<Filter> run_filter(Filter filter, const Series auto& readings,
                                const detail::SeriesOption auto&... options) {
  const auto run = detail::run(
      filter, readings, [](const auto& /*step*/) {}, options...);
  if (!run) return SeriesResult<Filter>::failed(run);
  return {filter, detail::risk_of(filter)};
}

/// The natural logarithm of the probability density of a whole series, under a filter's model. Of two models, the one
/// with the larger value explains the series better. It is 0 for an empty series, and allocates nothing.
/// @param filter, readings, options As for `run_filter`, whose failures it shares.
template <AnyFilter Filter>
SeriesResult<double> log_likelihood(Filter filter, const Series auto& readings,
                                    const detail::SeriesOption auto&... options) {
  const auto run = detail::score(filter, readings, options...);
  if (!run) return SeriesResult<double>::failed(run);
  return {run->log_likelihood, detail::risk_of(filter)};
}

/// What a filter made of one reading.
template <AnyFilter Filter>
struct Filtered {
  /// The estimate, given the readings up to and including this one.
  typename Filter::EstimateType estimate;
  /// The reading's innovation, NIS and likelihood.
  Correction<detail::own_reading_size<Filter>, typename Filter::Scalar> correction;
};

/// Runs a copy of a filter over a series, and keeps its estimate and its innovation at each reading.
/// @param filter, readings, options As for `run_filter`, whose failures it shares.
template <AnyFilter Filter>
SeriesResult<std::vector<Filtered<Filter>>> filter_series(Filter filter, const Series auto& readings,
                                                          const detail::SeriesOption auto&... options) {
  std::vector<Filtered<Filter>> steps;
  const auto keep = [&]<class Step>(const Step& step) {
    static_assert(std::same_as<Step, decltype(Filtered<Filter>::correction)>,
                  "kalman: wrong size: in filter_series, each row's sensor reads as many components as the filter's; "
                  "mark those that it lacks with NaN");
    steps.push_back({filter.estimate(), step});
  };
  const auto run = detail::run(filter, readings, keep, options...);
  if (!run) return SeriesResult<std::vector<Filtered<Filter>>>::failed(run);
  return {std::move(steps), detail::risk_of(filter)};
}

}  // namespace kalman::inline KALMAN_ABI
