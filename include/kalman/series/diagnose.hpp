#pragma once

#include <array>
#include <cstdio>
#include <kalman/series/run.hpp>
#include <kalman/series/statistics.hpp>

namespace kalman::inline KALMAN_ABI {

/// The settings of `diagnose`.
struct DiagnoseOptions {
  /// The probability with which a right model passes each test.
  double probability = 0.99;
  /// How many steps back the whiteness test looks. On a short series it looks less far.
  int lags = 10;
};

/// What the innovations say about a filter's model.
struct Diagnostics {
  /// The tests of one component of the readings. They fail with `Status::no_data` if it was seldom read.
  struct Component {
    /// The Ljung–Box test that each innovation is independent of those before it.
    Result<TestResult> whiteness;
    /// The Jarque–Bera test that the innovations are normally distributed.
    Result<TestResult> normality;
  };

  /// Whether the innovations are as large as the filter claims.
  Consistency nis;
  /// The tests of each component.
  std::vector<Component> components;
  /// Whether every component was tested for whiteness, and passed.
  bool white;
  /// Whether every component was tested for normality, and passed.
  bool normal;
  /// All of this in words, with a line for each test.
  std::string summary;
};

namespace detail {

/// Stands in for a filter, and collects the innovations that it could predict.
template <class Filter>
struct InnovationLog {
  static_assert(check_single_model<Filter>());
  using EstimateType = typename Filter::EstimateType;

  Filter filter;
  std::vector<std::vector<double>> standardized{};  ///< by component, of whichever sensor
  double nis = 0;
  int degrees = 0;

  friend Status validity_of(const InnovationLog& log) { return validity_of(log.filter); }
  template <class... Arguments>
  friend Status predict_by(InnovationLog& log, const Arguments&... arguments) {
    return predict_by(log.filter, arguments...);
  }
  [[nodiscard]] const SensorOf<Filter>& sensor() const { return filter.sensor(); }
  Outcome predict(const auto&... arguments) { return filter.predict(arguments...); }

  auto correct(const auto& z, const auto& mask) { return correct(filter.sensor(), z, mask); }

  template <int M>
  auto correct(const auto& sensor, const auto& z, const Mask<M>& mask) {
    const auto expected = filter.predict_measurement(sensor);
    const auto step = filter.correct(sensor, z, mask);
    if (!expected || !step) return step;
    nis += static_cast<double>(step.nis());
    degrees += step.components();
    standardized.resize(std::max(standardized.size(), std::size_t{M}));
    const auto scores = step.innovation().cwiseQuotient(expected.covariance().diagonal().cwiseSqrt()).eval();
    for (int i = 0; i < M; ++i) {
      if (mask[i]) standardized[static_cast<std::size_t>(i)].push_back(static_cast<double>(scores(i)));
    }
    return step;
  }
};

template <class... Values>
void append(std::string& text, const char* format, Values... values) {
  std::array<char, 256> line{};
  std::snprintf(line.data(), line.size(), format, values...);
  text += line.data();
}

}  // namespace detail

/// Checks a filter's tuning on a series. It tests that the innovations have the size that the filter claims, and that
/// they are white and normal. Readings from before the state is determined do not count.
/// @param filter, readings As for `run_filter`, whose failures it shares.
/// @param options Those of `run_filter`, and optionally `DiagnoseOptions`.
template <AnyFilter Filter>
SeriesResult<Diagnostics> diagnose(const Filter& filter, const Series auto& readings,
                                   const detail::SeriesOption<DiagnoseOptions> auto&... options) {
  const DiagnoseOptions limits = detail::option_or(DiagnoseOptions{}, options...);
  if (limits.lags < 1) return Status::invalid_index;
  detail::InnovationLog<Filter> log{filter};
  const auto run = detail::run(
      log, readings, [](const auto& /*step*/) {}, options...);
  if (!run) return SeriesResult<Diagnostics>::failed(run);
  const Result<Consistency> nis = consistency(log.nis, log.degrees, limits.probability);
  if (!nis) return nis.status();

  Diagnostics result{*nis, {}, true, true, {}};
  detail::append(result.summary, "The filter is %s (NIS per component %.3g, expected %.3g to %.3g).\n", nis->message(),
                 nis->ratio, nis->bounds.low, nis->bounds.high);
  for (const std::vector<double>& values : log.standardized) {
    const std::string subject = log.standardized.size() == 1
                                    ? "The innovations"
                                    : "The innovations of component " + std::to_string(result.components.size());
    const auto judge = [&](const Result<TestResult>& test, const char* name, const char* good, const char* bad) {
      const bool passed = test && test->p_value >= 1 - limits.probability;
      if (test) {
        detail::append(result.summary, "%s are %s (%s p = %.2g).\n", subject.c_str(), passed ? good : bad, name,
                       test->p_value);
      } else {
        detail::append(result.summary, "%s are too few for the %s test.\n", subject.c_str(), name);
      }
      return passed;
    };
    const auto& tests = result.components.emplace_back(Diagnostics::Component{
        ljung_box(values, std::min(limits.lags, static_cast<int>(values.size() / 4))), jarque_bera(values)});
    result.white &= judge(tests.whiteness, "Ljung-Box", "white",
                          "correlated: the model misses some dynamics, or Q and R are out of balance");
    result.normal &=
        judge(tests.normality, "Jarque-Bera", "normal", "not normal: look for outliers, or for noise that changes");
  }
  return {std::move(result), detail::risk_of(log.filter)};
}

}  // namespace kalman::inline KALMAN_ABI
