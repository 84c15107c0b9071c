#pragma once

#include <cmath>
#include <cstdio>
#include <iostream>

#include "../stopwatch.hpp"

/// Times a job. If standard input holds a rival's time and answer, it prints the speed-up, and says whether the answers
/// agree to this relative tolerance.
bool compare(const char* name, const char* rival, double tolerance, const auto& job) {
  double theirs = 0;
  double answer = 0;
  const bool compared = static_cast<bool>(std::cin >> theirs >> answer);
  const double ours = seconds(20, job);
  std::printf("%-32s kalman %7.3f ms", name, ours * 1e3);
  if (compared) std::printf("   %s %7.3f ms   speed-up %5.1f", rival, theirs * 1e3, theirs / ours);
  std::printf("\n");
  if (!compared || std::abs(job() - answer) <= tolerance * std::abs(answer)) return true;
  std::printf("The answers differ: %.10g and %.10g\n", job(), answer);
  return false;
}
