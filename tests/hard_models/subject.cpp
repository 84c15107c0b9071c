// This is compiled once for each scalar type, which is HARD_SCALAR.

#include "subject.hpp"

#include <algorithm>
#include <cfenv>
#include <kalman/estimates/axes_estimate.hpp>
#include <kalman/estimates/information_estimate.hpp>
#include <kalman/filters/kalman_filter.hpp>
#include <kalman/fusion/fuse.hpp>
#include <kalman/models/linear.hpp>
#include <kalman/series/smooth.hpp>

#ifndef HARD_SCALAR
#define HARD_SCALAR double
#endif

namespace hard {
namespace {

using namespace kalman;
using T = HARD_SCALAR;
constexpr int N = states;
constexpr int M = components;

template <int Rows, int Cols = Rows>
Matrix<Rows, Cols, T> matrix_of(const Values& values) {
  return Matrix<Rows, Cols, T>::NullaryExpr(
      [&](Eigen::Index i, Eigen::Index j) { return static_cast<T>(values(static_cast<int>(i), static_cast<int>(j))); });
}

Values values_of(const auto& matrix) {
  Values values{static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols())};
  for (int i = 0; i < values.rows; ++i) {
    for (int j = 0; j < values.cols; ++j) values(i, j) = static_cast<long double>(matrix(i, j));
  }
  return values;
}

void keep(Results& results, const auto& estimate) {
  results.moments.push_back({values_of(estimate.state()), values_of(estimate.covariance())});
  results.flagged.push_back(estimate.precision_at_risk());
}

template <int Rows, int Cols>
constexpr Pattern<Rows, Cols> two_axes{[](int i, int j) { return i % 2 == j % 2 ? Entry::any : Entry::zero; }};

struct ProcessOnAxes {
  static constexpr auto transition_pattern = two_axes<N, N>;
  static constexpr auto noise_pattern = two_axes<N, N>;
  Matrix<N, N, T> A, Q;
  const auto& transition() const { return A; }
  const auto& noise() const { return Q; }
};

struct SensorOnAxes {
  static constexpr auto observation_pattern = two_axes<M, N>;
  static constexpr auto noise_pattern = two_axes<M, M>;
  Matrix<M, N, T> H;
  Matrix<M, M, T> R;
  const auto& observation() const { return H; }
  const auto& noise() const { return R; }
};

Results run_series(auto filter, const Problem& problem, Task task) {
  std::vector<Vector<M, T>> readings;
  readings.reserve(problem.readings.size());
  for (const Values& z : problem.readings) readings.push_back(matrix_of<M, 1>(z));
  Results results;
  Status status = Status::ok;
  if (task == Task::likelihood) {
    const auto total = log_likelihood(filter, readings, Start::correct);
    status = total.status();
    if (total) results = {{}, {total.precision_at_risk()}, static_cast<long double>(*total), {}};
  } else if (task == Task::smooth) {
    const auto smoothed = smooth(filter, readings, Start::correct);
    status = smoothed.status();
    for (std::size_t k = 0; smoothed && k < readings.size(); ++k) keep(results, (*smoothed)[k]);
  } else {
    for (std::size_t k = 0; k < readings.size() && status == Status::ok; ++k) {
      if (k > 0) status = filter.predict().status();
      if (status == Status::ok) status = filter.correct(readings[k], Mask<M>::not_nan(readings[k])).status();
      if (status == Status::ok) keep(results, filter.estimate());
    }
  }
  if (status != Status::ok) results.refusal = message(status);
  return results;
}

template <class Belief, class Process = LinearProcess<N, 0, T>, class Sensor = LinearMeasurement<N, M, T>>
Results run_task(const Problem& problem, Task task, bool with_prior) {
  Belief start{matrix_of<N, 1>(problem.x), matrix_of<N>(problem.P)};
  if constexpr (std::default_initializable<Belief>) start = with_prior ? start : Belief{};
  if (task != Task::fuse) {
    const Process process{matrix_of<N>(problem.A), matrix_of<N>(problem.Q)};
    const Sensor sensor{matrix_of<M, N>(problem.H), matrix_of<M>(problem.R)};
    return run_series(KalmanFilter{process, sensor, start}, problem, task);
  }
  Results results;
  const auto fused = fuse(start, Belief{matrix_of<N, 1>(problem.readings[0]), matrix_of<N>(problem.R)});
  if (fused) keep(results, *fused);
  if (!fused) results.refusal = fused.message();
  return results;
}

}  // namespace

template <class Scalar>
Results run_library(const Problem& problem, Task task, Form form, bool with_prior) {
  constexpr std::array runs{run_task<Estimate<N, T>>, run_task<AxesEstimate<N, 2, T>, ProcessOnAxes, SensorOnAxes>,
                            run_task<UdEstimate<N, T>>, run_task<InformationEstimate<N, T>>,
                            run_task<DiffuseEstimate<N, T>>};
  std::feclearexcept(FE_ALL_EXCEPT);
  Results results = runs[static_cast<std::size_t>(form)](problem, task, with_prior);
  results.raised = std::fetestexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW) != 0;
  return results;
}

template Results run_library<T>(const Problem&, Task, Form, bool);

}  // namespace hard
