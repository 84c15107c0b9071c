#pragma once

/// A race times several implementations of one job in the same run, after checking that they give the same answer.

#include <benchmark/benchmark.h>

#include <Eigen/Core>
#include <functional>
#include <random>
#include <string>
#include <vector>

namespace race {

struct Entrant {
  std::string job;
  std::string name;  ///< "kalman" is ours, and every other is a baseline
  double tolerance;  ///< on the answer, relative to its largest number
  std::function<std::vector<double>()> answer;
  std::function<void(benchmark::State&)> time;
  double filters = 1;  ///< that one timed step advances
};

inline std::vector<Entrant>& entrants() {
  static std::vector<Entrant> all;
  return all;
}

/// How many readings a job has. Timed runs go round them.
inline constexpr unsigned laps = 256;

/// Enters a copyable filter, which `step(filter, k)` takes through one predict and one correct with reading k.
/// Its answer is what it holds after so many `steps`.
template <class Filter, class Step>
void enter(const std::string& job, const std::string& name, const Filter& start, Step step, double filters = 1,
           unsigned steps = laps) {
  const auto answer = [=] {
    Filter filter = start;
    for (unsigned k = 0; k < steps; ++k) step(filter, k);
    const auto x = filter.state();
    const auto P = filter.covariance();
    std::vector<double> numbers(x.data(), x.data() + x.size());
    numbers.insert(numbers.end(), P.data(), P.data() + P.size());
    return numbers;
  };
  const auto time = [=](benchmark::State& state) {
    Filter filter = start;
    unsigned k = 0;
    for ([[maybe_unused]] auto iteration : state) {
      // Every step finds its filter in memory and leaves it there, so that no work is hoisted out of the loop.
      benchmark::DoNotOptimize(&filter);
      step(filter, k++ % laps);
      benchmark::ClobberMemory();
    }
  };
  const bool single = sizeof(start.state()(0)) == sizeof(float);
  entrants().push_back({job, name, single ? 1e-4 : 1e-9, answer, time, filters});
}

/// Seeded normal numbers.
template <int Rows, int Cols, class Scalar = double>
Eigen::Matrix<Scalar, Rows, Cols> random_matrix() {
  static std::mt19937 engine{Rows * 100 + Cols};
  std::normal_distribution<Scalar> normal;
  Eigen::Matrix<Scalar, Rows, Cols> matrix;
  for (int i = 0; i < matrix.size(); ++i) matrix(i) = normal(engine);
  return matrix;
}

/// A value that the compiler cannot know.
template <class T>
T at_run_time(T value) {
  const volatile T hidden = value;
  return hidden;
}

}  // namespace race
