#pragma once

#include <algorithm>
#include <kalman/series/backward_pass.hpp>
#include <vector>

namespace kalman::inline KALMAN_ABI {

/// Stands in for a filter in your own loop of `predict` and `correct`, and keeps on the heap what `smooth` needs. Make
/// it as `Recorder recorder{filter}`.
template <AnyFilter Filter>
class Recorder : public detail::History<Filter, detail::AllLegs<typename Filter::EstimateType>> {
 public:
  using detail::History<Filter, detail::AllLegs<typename Filter::EstimateType>>::History;
};

template <AnyFilter Filter>
Recorder(Filter) -> Recorder<Filter>;

namespace detail {

/// The smoothed estimates after the recorded predicts, and before the first of them too if `with_start` is set.
template <class Filter>
SeriesResult<std::vector<typename Recorder<Filter>::Smoothed>> smooth_recorded(const Recorder<Filter>& recorder,
                                                                               bool with_start) {
  const auto last = for_smoothing(recorder.filter().estimate());
  if (!last) return last.status();
  std::vector estimates(recorder.steps() + (with_start ? 1 : 0), last);
  bool at_risk = recorder.filter().health().precision_at_risk();
  BackwardPass pass{recorder};
  for (std::size_t k = estimates.size() - 1; k-- > 0;) {
    if (const Status status = pass.step_back(); status != Status::ok) return {status, k + 1};
    estimates[k] = pass.smoothed();
    if (!estimates[k]) return {estimates[k].status(), k};
    at_risk |= estimates[k].precision_at_risk();
  }
  return {std::move(estimates), PrecisionAtRisk{at_risk}};
}

}  // namespace detail

/// Smooths a recorded run: it finds the estimate at each step, given the later readings too.
/// @param recorder The run.
/// @return The estimate of the start, and then one for each predict. It fails only for an invalid start or Q, or on
///   overflow.
template <AnyFilter Filter>
SeriesResult<std::vector<typename Recorder<Filter>::Smoothed>> smooth(const Recorder<Filter>& recorder) {
  return detail::smooth_recorded(recorder, true);
}

/// Smooths a series: it finds the estimate at each reading, given the later readings too. That also fills the gaps.
/// @param filter, readings, options As for `run_filter`, whose failures it shares.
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
