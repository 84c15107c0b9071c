// Mistakes with axes, banks and other wrappers. Each is built alone, and the first error must hold the words after it.
#include <kalman/kalman.hpp>

using namespace kalman;

void mistake() {
  const ConstantVelocity<2> process{StdDev{1}};
  const DirectMeasurement<4, 2> sensor{StdDev{1}};
  const RangeMeasurement<ConstantVelocity<2>> range{StdDev{1}};
  AxesEstimate<4, 2> axes{Vector<4>::Zero(), Variance{1}};
  const Estimate plain{axes};

#if defined(COUPLED_PROCESS)  // this process couples the axes
  predict(axes, LinearProcess{Matrix<4>::Identity(), Variance{1}});
#elif defined(WRONG_AXES)         // this process couples the axes
  KalmanFilter bad{process, sensor, AxesEstimate<4, 4>{plain}};
#elif defined(COUPLED_SENSOR)     // this sensor couples the axes
  make_bank<AxesEstimate<4, 2>>(process, LinearMeasurement{sensor.observation(), sensor.noise()});
#elif defined(NONLINEAR_AXES)     // AxesEstimate takes only linear policies
  ExtendedKalmanFilter bad{process, range, axes};
#elif defined(NONLINEAR_BANK)     // a FilterBank takes only linear policies
  FilterBank bad{process, range};
#elif defined(UD_BANK)            // a FilterBank holds Estimate or AxesEstimate
  make_bank<UdEstimate<4>>(process, sensor);
#elif defined(BANK_MISSING_DT)    // missing dt
  FilterBank{process, sensor}.predict();
#elif defined(BANK_READING_SIZE)  // wrong size: the reading z
  FilterBank{process, sensor}.correct(std::array<Vector<3>, 1>{});
#endif
}
