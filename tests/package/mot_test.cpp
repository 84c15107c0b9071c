// The tracker example's score.
#include "../../examples/tracker/mot.hpp"

#include "support/catch.hpp"

TEST_CASE("MOTA counts misses, false boxes and switches, and an object keeps a track that still finds it") {
  // Boxes of 1 × 1 that lie d apart overlap by (1 − d) / (1 + d), which is a half at d = 1/3.
  const auto at = [](float x, int id) { return example::Sighting{{x, 0, 0, 0}, 1, id}; };
  const example::Frame truth{at(0, 1), at(5, 2)};
  example::Accuracy accuracy;
  accuracy.add(truth, {at(0.3F, 10), at(5.4F, 20)});
  accuracy.add(truth, {at(0, 11), at(0.3F, 10), at(5, 20)});
  accuracy.add(truth, {});
  accuracy.add(truth, {at(0, 11), at(5, 20)});
  CHECK(std::array{accuracy.misses, accuracy.false_positives, accuracy.switches} ==
        std::array<std::size_t, 3>{3, 2, 1});
  CHECK(accuracy.mota() == 25);
}
