#pragma once

#include <kalman/kalman.hpp>
#include <vector>

namespace example {

/// (x, y, log width, log height), where x and y are of the centre. As a logarithm, a size stays positive however long
/// it shrinks unseen.
using Box = kalman::Vector<4, float>;

/// A box in one frame: a detection with its score from 0 to 1, or an object with its identity.
struct Sighting {
  Box box;
  float score = 1;
  int id = 0;
};

/// The score of a detector that gives none. It is enough to start a track, and a few of them confirm it.
inline constexpr float unknown_score = 0.75F;

using Frame = std::vector<Sighting>;

/// The area that two boxes share, over the area that they cover.
inline float overlap(const Box& a, const Box& b) {
  const Eigen::Array2f size_a = a.tail<2>().array().exp();
  const Eigen::Array2f size_b = b.tail<2>().array().exp();
  const Eigen::Array2f distance = (a - b).head<2>().array().abs();
  const float shared = ((size_a + size_b) / 2 - distance).min(size_a).min(size_b).max(0).prod();
  return shared / (size_a.prod() + size_b.prod() - shared);
}

}  // namespace example
