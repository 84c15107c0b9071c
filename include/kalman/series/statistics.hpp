#pragma once

/// Tests of a filter's errors, one at a time.

#include <kalman/fusion/confidence.hpp>
#include <kalman/series/series.hpp>
#include <numeric>
#include <vector>

namespace kalman::inline KALMAN_ABI {

/// How a filter's errors compare with its own claims.
enum class Tuning : std::uint8_t {
  consistent,      ///< The errors are as large as the filter claims.
  over_confident,  ///< The errors are larger than it claims, so Q or R is too small.
  over_cautious,   ///< The errors are smaller than it claims, so Q or R is too large.
};

/// A finding in words, with its likely cure.
/// @param tuning The finding.
[[nodiscard]] constexpr const char* message(Tuning tuning) {
  if (tuning == Tuning::consistent) return "consistent: the errors are as large as the filter claims";
  return tuning == Tuning::over_confident
             ? "over-confident: the errors are larger than the filter claims; raise Q or R"
             : "over-cautious: the errors are smaller than the filter claims; lower Q or R";
}

/// Whether a filter's errors are as large as it claims.
struct Consistency {
  /// The NIS or NEES per degree of freedom, which should be near 1.
  double ratio;
  /// The range of that ratio that chance can explain.
  Interval<double> bounds;
  /// On which side of that range the ratio lies, if on any.
  Tuning tuning;

  /// That finding in words.
  [[nodiscard]] const char* message() const { return kalman::message(tuning); }
};

/// Judges a sum of independent NIS or NEES values by the chi-square test.
/// @param sum The sum. A negative one or NaN gives `Status::non_finite_reading`.
/// @param degrees How many components went into it. Below 1 it gives `Status::no_data`.
/// @param probability How often a well tuned filter passes. Outside (0, 1) it gives
///   `Status::invalid_probability`.
inline Result<Consistency> consistency(double sum, int degrees, double probability = 0.99) {
  if (!(probability > 0)) return Status::invalid_probability;
  const Result<double> high = chi_square_quantile((1 + probability) / 2, degrees);
  if (!high) return high.status();
  if (detail::is_nan(sum) || sum < 0) return Status::non_finite_reading;
  const double low = *chi_square_quantile((1 - probability) / 2, degrees);
  return Consistency{sum / degrees,
                     {low / degrees, *high / degrees},
                     sum > *high ? Tuning::over_confident
                     : sum < low ? Tuning::over_cautious
                                 : Tuning::consistent};
}

/// Tests estimates against the true states, by their normalized estimation error squared (NEES).
/// @param estimates One from each of many runs. Within one run the errors are correlated, and the bounds would be too
///   narrow.
/// @param truths The true state for each estimate. Another length gives `Status::unequal_lengths`.
/// @param probability How often a well tuned filter passes.
template <Series Estimates, Series Truths>
SeriesResult<Consistency> nees(const Estimates& estimates, const Truths& truths, double probability = 0.99) {
  using Belief = std::ranges::range_value_t<Estimates>;
  if (detail::length_of<1>(estimates) != detail::length_of<Belief::stored>(truths)) return Status::unequal_lengths;
  double sum = 0;
  auto estimate = std::ranges::begin(estimates);
  const auto count = detail::for_rows<Belief::stored, typename Belief::Scalar>(truths, [&](const auto& truth) {
    const auto distance = mahalanobis_distance(*estimate++, truth);
    if (distance) sum += static_cast<double>(*distance * *distance);
    return distance.status();
  });
  if (!count) return SeriesResult<Consistency>::failed(count);
  const auto result = consistency(sum, static_cast<int>(*count) * Belief::size, probability);
  if (!result) return result.status();
  return *result;
}

/// The result of a statistical test.
struct TestResult {
  /// The test's own measure, which grows with the evidence against what is tested for.
  double statistic;
  /// The probability of a statistic this large by chance. A small one speaks against what is tested for.
  double p_value;
};

namespace detail {

/// The values less their mean, scaled to a mean square of 1.
template <Series Values>
Result<std::vector<double>> standardized(const Values& values) {
  std::vector<double> result;
  const auto walk = for_rows<1, double>(values, [&]<class Value>(const Value& value) {
    if constexpr (Sized<Value, 1, 1> && !Number<Value>) {
      result.push_back(static_cast<double>(value(0)));
    } else {
      result.push_back(static_cast<double>(value));
    }
    return Status::ok;
  });
  if (!walk) return walk.status();
  if (result.size() < 2) return Status::no_data;
  const auto n = static_cast<double>(result.size());
  const double mean = std::accumulate(result.begin(), result.end(), 0.0) / n;
  for (double& value : result) value -= mean;
  const double spread = std::sqrt(std::inner_product(result.begin(), result.end(), result.begin(), 0.0) / n);
  if (!is_finite(spread)) return Status::non_finite_reading;
  if (spread <= 0) return Status::no_data;
  for (double& value : result) value /= spread;
  return result;
}

}  // namespace detail

/// The Ljung–Box test that values are white, which means uncorrelated with those before them.
/// @param values Finite numbers that are not all equal.
/// @param lags How many steps back to look. Unless it is from 1 to one less than their count, it gives
///   `Status::no_data`.
template <Series Values>
Result<TestResult> ljung_box(const Values& values, int lags) {
  const auto d = detail::standardized(values);
  if (!d) return d.status();
  if (lags < 1 || lags >= std::ssize(*d)) return Status::no_data;
  const auto n = static_cast<double>(d->size());
  double statistic = 0;
  for (int k = 1; k <= lags; ++k) {
    const double correlation = std::inner_product(d->begin() + k, d->end(), d->begin(), 0.0) / n;
    statistic += n * (n + 2) * correlation * correlation / (n - k);
  }
  return TestResult{statistic, detail::chi_square_tail(statistic, lags)};
}

/// The Jarque–Bera test that values are normally distributed: neither skewed nor heavy in the tails.
/// @param values Finite numbers that are not all equal. Fewer than two give `Status::no_data`.
template <Series Values>
Result<TestResult> jarque_bera(const Values& values) {
  const auto d = detail::standardized(values);
  if (!d) return d.status();
  const auto n = static_cast<double>(d->size());
  double skewness = 0;
  double excess = -3;
  for (const double value : *d) {
    skewness += value * value * value / n;
    excess += value * value * value * value / n;
  }
  const double statistic = n / 6 * (skewness * skewness + excess * excess / 4);
  return TestResult{statistic, detail::chi_square_tail(statistic, 2)};
}

}  // namespace kalman::inline KALMAN_ABI
