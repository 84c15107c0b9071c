// Mistakes with a series and its rows. Each is built alone, and the first error must hold the words after it.
#include <kalman/kalman.hpp>

using namespace kalman;

void mistake() {
  const DirectMeasurement<2, 1> sensor{StdDev{1}};
  const KalmanFilter filter{LocalTrend{Variance{1}}, sensor, DiffuseEstimate<2>{}};

#if defined(ROW_WITH_Q)  // give Q as part of the row's process
  struct Row {
    double z;
    Matrix<2> Q;
  };
  (void)log_likelihood(filter, std::vector<Row>{});
#elif defined(ROW_WITH_R_AND_SENSOR)  // a row's R needs a linear sensor, and no sensor in the row
  struct Row {
    double z, R;
    DirectMeasurement<2, 1> sensor;
  };
  (void)log_likelihood(filter, std::vector<Row>{});
#elif defined(SERIES_COLUMNS)         // a series in a matrix has a row for each reading
  (void)log_likelihood(filter, Matrix<5, 2>::Zero());
#elif defined(FUTURE_OF_NUMBERS)      // a row of the future is a struct
  (void)forecast(filter, std::vector{1.0});
#elif defined(STATIONARY_WITHOUT_DT)  // missing dt
  (void)stationary_estimate(ConstantVelocity<1>{StdDev{1}});
#endif
}
