#pragma once

/// Simulated boxes that appear, cross, shrink and vanish, with missed detections and clutter.

#include <random>

#include "tracker.hpp"

namespace example {

/// The boxes of each frame.
struct Scene {
  std::vector<Frame> detections;
  std::vector<Frame> truth;  ///< empty if it is not known
};

inline Scene simulated_scene() {
  struct Object {
    int first, last;  // frames
    Box start, rate;
  };
  // The first two cross. The third shrinks, and is hidden in frames 100 to 129.
  const std::vector<Object> objects{{0, 200, {50, 100, 3.7F, 4.1F}, {4.5F, 2, 0, 0}},
                                    {0, 200, {50, 500, 3.4F, 3.9F}, {4.5F, -2, 0.001F, 0.001F}},
                                    {20, 190, {900, 560, 4.8F, 4.6F}, {-4, 0.3F, -0.015F, -0.015F}},
                                    {40, 130, {500, 20, 3.5F, 3.5F}, {3, 1, 0, 0}},
                                    {90, 200, {100, 320, 3.9F, 3.2F}, {1, -2.5F, 0, 0}}};
  std::mt19937 random{6};
  std::normal_distribution<float> normal;
  std::uniform_real_distribution<float> uniform;
  Scene scene;
  for (int frame = 0; frame < 200; ++frame) {
    Frame& truth = scene.truth.emplace_back();
    Frame& detections = scene.detections.emplace_back();
    for (int id = 0; const Object& object : objects) {
      ++id;
      if (frame < object.first || frame >= object.last) continue;
      const Box box = object.start + object.rate * static_cast<float>(frame - object.first);
      truth.push_back({box, 1, id});
      if (uniform(random) < 0.15F || (id == 3 && frame >= 100 && frame < 130)) continue;
      const Box error =
          noise_for(box, 0.05F, 0.05F).value.unaryExpr([&](float sigma) { return sigma * normal(random); });
      detections.push_back({box + error, unknown_score});
    }
    for (int k = 0; k < 2; ++k) {
      const Box clutter{1000 * uniform(random), 650 * uniform(random), 3 + uniform(random), 3 + uniform(random)};
      detections.push_back({clutter, unknown_score});
    }
  }
  return scene;
}

}  // namespace example
