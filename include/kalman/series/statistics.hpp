#pragma once

/// Tests of a filter's errors, one at a time.

#include <kalman/fusion/confidence.hpp>
#include <kalman/series/series.hpp>
#include <numeric>
#include <vector>

namespace kalman::inline KALMAN_ABI {

enum class Tuning : std::uint8_t { consistent, over_confident, over_cautious };

[[nodiscard]] constexpr const char* message(Tuning tuning) {
  if (tuning == Tuning::consistent) return "consistent: the errors are as large as the filter claims";
  return tuning == Tuning::over_confident
             ? "over-confident: the errors are larger than the filter claims; raise Q or R"
             : "over-cautious: the errors are smaller than the filter claims; lower Q or R";
}

/// NIS or NEES per degree of freedom, which should be 1, and the chi-square bounds on it.
struct Consistency {
  double ratio;
  Interval<double> bounds;
  Tuning tuning;

  [[nodiscard]] const char* message() const { return kalman::message(tuning); }
};

/// Judges a sum of NIS or NEES values. A consistent filter passes with this probability, if they are independent.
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

/// The normalized estimation error squared of estimates against the true states. Its bounds hold for estimates from
/// separate runs: within one run the errors are correlated, and the bounds are too narrow.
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

/// A small `p_value` speaks against what is tested for.
struct TestResult {
  double statistic;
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

/// The Ljung–Box test that values are white: uncorrelated with those up to `lags` before them.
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

/// The Jarque–Bera test that values are normal: neither skewed nor heavy in the tails.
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
