#pragma once

#include <algorithm>
#include <deque>
#include <kalman/series/history.hpp>
#include <vector>

namespace kalman::inline KALMAN_ABI {

/// Stands in for a filter in your own loop of `predict` and `correct`, and keeps what `smooth` needs.
template <AnyFilter Filter>
class Recorder : public detail::History<Filter, std::deque<detail::TransitionOf<Filter>>> {
 public:
  using detail::History<Filter, std::deque<detail::TransitionOf<Filter>>>::History;
};

template <AnyFilter Filter>
Recorder(Filter) -> Recorder<Filter>;

namespace detail {

/// The smoothed estimates after the recorded predicts, and before the first of them too if `with_start` is set.
template <class Filter>
SeriesResult<std::vector<typename Recorder<Filter>::Smoothed>> smooth_recorded(const Recorder<Filter>& recorder,
                                                                               bool with_start) {
  std::vector<typename Recorder<Filter>::Smoothed> estimates;
  estimates.reserve(recorder.steps() + 1);
  const std::size_t steps = recorder.steps() - (with_start ? 0 : 1);
  const auto keep = [&](std::size_t, const auto&, const auto& after, const auto&) { estimates.push_back(after); };
  const auto first = walk_back(recorder, steps, keep);
  if (!first) return {first.status(), steps - estimates.size()};
  estimates.push_back(first);
  std::reverse(estimates.begin(), estimates.end());
  return estimates;
}

}  // namespace detail

/// The estimates given all readings: that of the start, and then one for each predict.
template <AnyFilter Filter>
SeriesResult<std::vector<typename Recorder<Filter>::Smoothed>> smooth(const Recorder<Filter>& recorder) {
  return detail::smooth_recorded(recorder, true);
}

/// The estimate at each reading, given all of them.
template <AnyFilter Filter>
SeriesResult<std::vector<typename Recorder<Filter>::Smoothed>> smooth(const Filter& filter, const Series auto& readings,
                                                                      const detail::SeriesOption auto&... options) {
  using Estimates = std::vector<typename Recorder<Filter>::Smoothed>;
  Recorder recorder{filter};
  const auto run = detail::run(
      recorder, readings, [](const auto& /*step*/) {}, options...);
  if (!run) return SeriesResult<Estimates>::failed(run);
  if (run->rows == 0) return Estimates{};
  return detail::smooth_recorded(recorder, recorder.steps() < run->rows);
}

}  // namespace kalman::inline KALMAN_ABI
