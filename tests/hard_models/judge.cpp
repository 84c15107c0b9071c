#include "judge.hpp"

#include <cmath>
#include <sstream>

namespace hard {
namespace {

/// A result is right within this share of its standard deviation, or of its variance.
constexpr long double share = 0.05L;

std::string describe(const char* what, std::size_t k, int i, int j, long double value, long double expected) {
  std::ostringstream text;
  text << what << '(' << i << ", " << j << ") at " << k << " is " << value << " and not " << expected;
  return text.str();
}

}  // namespace

Judge::Judge(Problem problem, bool with_prior, const Precision& precision, bool is_series)
    : problem_(std::move(problem)),
      with_prior_(with_prior),
      precision_(precision),
      answer_(solve(problem_, with_prior)) {
  if (is_series && answer_.first_redundant < problem_.readings.size()) {
    problem_.readings.resize(answer_.first_redundant);
    answer_ = solve(problem_, with_prior);
  }
}

const Answer& Judge::neighbour(std::size_t k) {
  while (k >= neighbours_.size())
    neighbours_.push_back(
        solve(perturbed(problem_, static_cast<unsigned>(neighbours_.size()), precision_), with_prior_));
  return neighbours_[k];
}

bool Judge::agrees(long double value, long double tolerance, const auto& entry_of) {
  constexpr std::size_t most_neighbours = 8;
  const long double expected = entry_of(answer_);
  if (value == expected || std::abs(value - expected) <= tolerance) return true;
  const long double error = std::abs(value - expected);
  for (std::size_t k = 0; k < most_neighbours && std::isfinite(error); ++k) {
    if (error <= 100 * std::abs(entry_of(neighbour(k)) - expected)) return true;
  }
  return false;
}

std::string Judge::fault_at(const Moments& moments, std::size_t k, std::vector<Moments> Answer::*series) {
  const Moments& expected = (answer_.*series)[k];
  const Moments& before = answer_.predicted[k];
  const int n = expected.P.rows;
  // A spread that should be 0 may come out as the rounding of the spread before, and x has its own rounding.
  Values spreads{n, 1};
  Values floors{n, 1};
  for (int i = 0; i < n; ++i) {
    // A state that is known exactly keeps the rounding of the last spread that it had.
    long double prior = std::isinf(before.P(i, i)) ? 0 : std::abs(before.P(i, i));
    long double largest = prior;
    for (const Moments& other : answer_.predicted)
      largest = std::max(largest, std::isinf(other.P(i, i)) ? 0 : other.P(i, i));
    const bool known = std::abs(expected.P(i, i)) < 1e-60L * largest;
    if (prior < 1e-60L * largest) prior = known ? largest : prior;
    floors(i) = (known ? std::cbrt(precision_.epsilon) : 100 * precision_.epsilon) * std::sqrt(prior) +
                std::sqrt(precision_.smallest / precision_.epsilon);
    spreads(i) = std::sqrt(std::abs(expected.P(i, i)));
  }
  for (int i = 0; i < n; ++i) {
    for (int j = i; j >= 0; --j) {
      const bool unknown = std::isinf(spreads(i) + spreads(j) + moments.P(i, i) + moments.P(j, j));
      if (unknown && (i != j || std::isinf(moments.P(i, i)))) continue;
      const long double tolerance =
          unknown ? 0 : share * spreads(i) * spreads(j) + floors(i) * (floors(j) + spreads(j)) + floors(j) * spreads(i);
      if (!agrees(moments.P(i, j), tolerance, [&](const Answer& answer) { return (answer.*series)[k].P(i, j); }))
        return describe("P", k, i, j, moments.P(i, j), expected.P(i, j));
    }
    if (std::isinf(moments.P(i, i))) continue;
    if (std::isinf(before.P(i, i)) && spreads(i) < 1e-30L * std::abs(expected.x(i)))
      floors(i) += std::cbrt(precision_.epsilon) * std::abs(expected.x(i));
    const long double tolerance =
        share * spreads(i) + floors(i) + 100 * precision_.epsilon * (std::abs(expected.x(i)) + std::abs(before.x(i)));
    if (!agrees(moments.x(i), tolerance, [&](const Answer& answer) { return (answer.*series)[k].x(i); }))
      return describe("x", k, i, 0, moments.x(i), expected.x(i));
  }
  return {};
}

bool Judge::is_overcautious(const Results& results, Task task) const {
  for (std::size_t k = 0; k < results.moments.size(); ++k) {
    const Values& expected = (task == Task::smooth ? answer_.smoothed : answer_.filtered)[k].P;
    for (int i = 0; i < expected.rows; ++i) {
      if (std::isinf(results.moments[k].P(i, i)) && !std::isinf(expected(i, i))) return true;
    }
  }
  return false;
}

bool Judge::declines_rounding(const Moments& moments, std::size_t k) {
  for (int i = 0; i < moments.P.rows; ++i) {
    const long double expected = answer_.filtered[k].P(i, i);
    if (!std::isinf(moments.P(i, i)) || std::isinf(expected)) continue;
    for (std::size_t other = 0; other < 2; ++other) {
      const long double variance = neighbour(other).filtered[k].P(i, i);
      if (std::isfinite(variance) && variance < expected / 2) return true;
    }
  }
  return false;
}

std::string Judge::fault_in(const Results& results, Task task, bool all) {
  if (task == Task::likelihood) {
    if (results.flagged.empty() || (results.flagged[0] && !all)) return {};
    const long double tolerance =
        share * static_cast<long double>(problem_.readings.size()) + std::abs(answer_.log_likelihood) / 1000;
    if (agrees(results.log_likelihood, tolerance, [](const Answer& answer) { return answer.log_likelihood; }))
      return {};
    return describe("log-likelihood", 0, 0, 0, results.log_likelihood, answer_.log_likelihood);
  }
  for (std::size_t k = 0; k < results.moments.size(); ++k) {
    if (results.flagged[k] && !all) continue;
    if (task == Task::filter && declines_rounding(results.moments[k], k)) break;
    std::string fault = fault_at(results.moments[k], k, task == Task::smooth ? &Answer::smoothed : &Answer::filtered);
    if (!fault.empty()) return fault;
  }
  return {};
}

}  // namespace hard
