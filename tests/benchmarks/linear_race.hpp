#pragma once

#include <kalman/kalman.hpp>

#include "race.hpp"
#include "textbook.hpp"
#ifdef KALMAN_HAS_OPENCV
#include "opencv.hpp"
#endif

namespace race {

/// Races a linear filter against the baselines on its model. A timed one gets `dt` anew in every step.
template <int N, int M, class Process, class Sensor, class State>
void enter_linear(const std::string& job, const kalman::KalmanFilter<N, M, Process, Sensor, State>& filter) {
  using Scalar = typename State::Scalar;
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

  const auto model = [&](auto... dt) {
    return Textbook<N, M, Scalar>{filter.process().transition(dt...),
                                  filter.process().noise(dt...),
                                  filter.sensor().observation(),
                                  filter.sensor().noise(),
                                  filter.state(),
                                  filter.covariance()};
  };
  Textbook<N, M, Scalar> textbook;
  if constexpr (kalman::TimedProcess<Process>) {
    textbook = model(dts[0]);
  } else {
    textbook = model();
  }
  const auto step = [=](auto& theirs, unsigned k) {
    theirs.predict();
    theirs.correct(readings[k]);
  };
  enter(job, "textbook", textbook, step);
#ifdef KALMAN_HAS_OPENCV
  enter(job, "OpenCV", OpenCv{textbook}, step);
#endif
}

}  // namespace race
