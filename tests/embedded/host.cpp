// Runs the subject here, and compares the results with the bits that the board printed, which are on standard input.
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdio>

#include "subject.hpp"

int main() {
  start();
  for (int k = 0; k < steps; ++k) {
    if (!take_step(k)) return std::printf("step %d failed on the host\n", k), 1;
  }
  float numbers[8] = {};
  report(numbers);
  for (const float ours : numbers) {
    std::uint32_t bits = 0;
    const bool read = std::scanf("%u", &bits) == 1;
    const auto theirs = std::bit_cast<float>(bits);
    if (!read || !(std::abs(theirs - ours) < 1e-4F * (1 + std::abs(ours)))) {
      return std::printf("the board has %g, and the host %g\n", double{theirs}, double{ours}), 1;
    }
  }
}
