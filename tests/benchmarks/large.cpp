#include "dense_race.hpp"

namespace {

using namespace kalman;

const bool entered = [] {
  race::enter_linear("dense 8x4 float", race::dense_filter<8, 4, float>(), true);
  race::enter_linear("dense 9x3", race::dense_filter<9, 3>(), true);
  race::enter_linear("dense 15x6", race::dense_filter<15, 6>(), true);
  race::enter_linear("dense 16x8", race::dense_filter<16, 8>(), true);
  race::enter_linear("dense 64x32", race::dense_filter<64, 32>(), true);
  race::enter_linear("ConstantVelocity<32> 64x32",
                     KalmanFilter{ConstantVelocity<32>{SpectralDensity{1.0}}, DirectMeasurement<64, 32>{StdDev{0.5}},
                                  Estimate{Vector<64>::Zero(), Variance{10.0}}},
                     true);
  return true;
}();

}  // namespace
