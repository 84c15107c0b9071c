#pragma once

/// What the board, or the host, asks of a filter. `subject.cpp` is built once for each.

void start();
/// One predict and one correct. It returns false if a call failed.
bool step(int k, float dt, float x, float y);
/// The four states and then their variances.
void report(float* numbers);

inline constexpr int steps = 1000;

/// A target on a zigzag, from integers alone, so that the board and the host read the same bits.
inline bool take_step(int k) {
  return step(k, 0.125F, static_cast<float>(200 + k + k * 37 % 11) / 16, static_cast<float>(300 + k * 53 % 7) / 16);
}
