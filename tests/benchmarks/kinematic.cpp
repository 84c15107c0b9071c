#include "linear_race.hpp"

namespace {

using namespace kalman;

template <class Process, int N, int M, class Scalar = double>
auto enter(const char* job) {
  const KalmanFilter filter{Process{SpectralDensity{1.0}}, DirectMeasurement<N, M, Scalar>{StdDev{0.5}},
                            Estimate{Vector<N, Scalar>::Zero(), Variance{10.0}}};
  race::enter_linear(job, filter, true);
  return filter;
}

const bool entered = [] {
  enter<ConstantVelocity<1>, 2, 1>("ConstantVelocity<1> 2x1");
  enter<ConstantVelocity<2>, 4, 2>("ConstantVelocity<2> 4x2");
  const auto filter = enter<ConstantVelocity<3>, 6, 3>("ConstantVelocity<3> 6x3");
  enter<ConstantVelocity<4, float>, 8, 4, float>("ConstantVelocity<4, float> 8x4");
  enter<ConstantAcceleration<3>, 9, 3>("ConstantAcceleration<3> 9x3");
  race::enter_other_forms("ConstantVelocity<3>", filter, 0.1);
  return true;
}();

}  // namespace
