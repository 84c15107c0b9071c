#include "../support/expect.hpp"
#include "mixed_registers.hpp"

int main() {
  for (const auto side : {narrow, wide}) {
    // The position's variance is 2 after the predict, so it moves two thirds of the way to the reading of 3.
    const Ending ending = side(kalman::Gate::nis(100));
    EXPECT(ending.step && ending.health && ending.track);
    EXPECT(std::abs(ending.lone_position - 2) < 1e-14 && std::abs(ending.track_position - 2) < 1e-14);
  }
}
