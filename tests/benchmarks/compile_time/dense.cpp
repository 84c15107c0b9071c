// Built with -DSTATES=… and -DREADINGS=….
#include <kalman/linear.hpp>

int main(int argc, char** /*argv*/) {
  using namespace kalman;
  KalmanFilter filter{LinearProcess{Matrix<STATES>::Identity(), Matrix<STATES>::Identity()},
                      LinearMeasurement{Matrix<READINGS, STATES>::Identity(), Matrix<READINGS>::Identity()},
                      Estimate{Vector<STATES>::Zero(), Matrix<STATES>::Identity()}};
  for (int k = 0; k < 100 * argc; ++k) {
    filter.predict();
    filter.correct(Vector<READINGS>::Constant(k));
  }
  return filter.state()(0) > 0 ? 0 : 1;
}
