#pragma once

#include <kalman/kalman.hpp>

#include "baselines/steps.hpp"
#include "race.hpp"
#ifdef KALMAN_HAS_OPENCV
#include "opencv.hpp"
#endif

namespace race {

/// The textbook filter with the model and the estimate of ours.
template <class Filter>
auto textbook_like(const Filter& filter, auto... dt) {
  using H = std::remove_cvref_t<decltype(filter.sensor().observation())>;
  return Textbook<H::ColsAtCompileTime, H::RowsAtCompileTime, typename Filter::Scalar>{
      filter.process().transition(dt...),
      filter.process().noise(dt...),
      filter.sensor().observation(),
      filter.sensor().noise(),
      filter.state(),
      filter.covariance()};
}

/// Races a linear filter against the baselines on its model. A timed one gets `dt` anew in every step.
template <class Filter>
void enter_linear(const std::string& job, const Filter& filter, [[maybe_unused]] bool with_opencv = false) {
  using Scalar = typename Filter::Scalar;
  using Process = std::remove_cvref_t<decltype(filter.process())>;
  constexpr int M = std::remove_cvref_t<decltype(filter.sensor().noise())>::RowsAtCompileTime;
  std::vector<kalman::Vector<M, Scalar>> readings(laps);
  for (auto& z : readings) z = random_matrix<M, 1, Scalar>();
  const std::vector<Scalar> dts(laps, at_run_time(static_cast<Scalar>(0.1)));

  enter(job, "kalman", filter, [=](auto& ours, unsigned k) {
    if constexpr (kalman::TimedProcess<Process>) {
      ours.predict(dts[k]);
    } else {
      ours.predict();
    }
    ours.correct(readings[k]);
  });

  const auto plain = [&] {
    if constexpr (kalman::TimedProcess<Process>) {
      return textbook_like(filter, dts[0]);
    } else {
      return textbook_like(filter);
    }
  }();
  enter(job, "textbook", plain, [=](auto& theirs, unsigned k) { textbook::step(theirs, readings[k]); });
#ifdef KALMAN_HAS_OPENCV
  if (!with_opencv) return;
  enter(job, "OpenCV", OpenCv{plain}, [=](auto& theirs, unsigned k) {
    theirs.predict();
    theirs.correct(readings[k]);
  });
#endif
}

/// The same model with the other estimates, and with a constant gain, which agrees once the start is forgotten.
void enter_other_forms(const std::string& model, const auto& filter, auto... dt) {
  using namespace kalman;
  const auto& process = filter.process();
  const auto& sensor = filter.sensor();
  enter_linear("UD, " + model, KalmanFilter{process, sensor, UdEstimate{filter.estimate()}});
  enter_linear("information, " + model, KalmanFilter{process, sensor, InformationEstimate{filter.estimate()}});
  enter_linear("constant gain, " + model,
               SteadyStateFilter{process, sensor, steady_state(process, sensor, dt...), filter.state()});
}

}  // namespace race
