#include <kalman/linear.hpp>

int main(int argc, char** /*argv*/) {
  using namespace kalman;
  KalmanFilter filter{ConstantVelocity<3>{SpectralDensity{1.0}}, DirectMeasurement<6, 3>{StdDev{0.5}},
                      Estimate{Vector<6>::Zero(), Matrix<6>::Identity()}};
  for (int k = 0; k < 100 * argc; ++k) {
    filter.predict(0.1 * argc);
    filter.correct(Vector<3>::Constant(k));
  }
  return filter.state()(0) > 0 ? 0 : 1;
}
