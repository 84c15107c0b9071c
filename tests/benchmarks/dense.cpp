#include "dense_race.hpp"

namespace {

using namespace kalman;

/// Policies that a user wrote. The filter cannot know that they are constant, and so checks them in every step.
struct OwnProcess {
  Matrix<6> A;
  Matrix<6> Q;

  [[nodiscard]] const Matrix<6>& transition() const { return A; }
  [[nodiscard]] const Matrix<6>& noise() const { return Q; }
};

struct OwnSensor {
  Matrix<3, 6> H;
  Matrix<3> R;

  [[nodiscard]] const Matrix<3, 6>& observation() const { return H; }
  [[nodiscard]] const Matrix<3>& noise() const { return R; }
};

const bool entered = [] {
  race::enter_linear("dense 1x1", race::dense_filter<1, 1>(), true);
  race::enter_linear("dense 2x1", race::dense_filter<2, 1>(), true);
  race::enter_linear("dense 4x2", race::dense_filter<4, 2>(), true);
  const auto filter = race::dense_filter<6, 3>();
  race::enter_linear("dense 6x3", filter, true);
  race::enter_linear("dense 6x3, careful path", race::dense_filter<6, 3>(1e-3));
  race::enter_linear(
      "dense 6x3, own structs",
      KalmanFilter{OwnProcess{filter.process().transition(), filter.process().noise()},
                   OwnSensor{filter.sensor().observation(), filter.sensor().noise()}, filter.estimate()});
  race::enter_other_forms("dense 6x3", filter);
  return true;
}();

}  // namespace
