#pragma once

#include <algorithm>
#include <chrono>

/// The best time in seconds of a job that returns a number. For jobs too long for a race.
double seconds(int repeats, const auto& job) {
  double best = 1e9;
  for (int k = 0; k < repeats; ++k) {
    const auto start = std::chrono::steady_clock::now();
    const volatile double answer = job();
    static_cast<void>(answer);
    best = std::min(best, std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count());
  }
  return best;
}
