// Mistakes with axes, banks and other wrappers. Each is built alone, and the first error must hold the words after it.
#include <kalman/kalman.hpp>

using namespace kalman;

void mistake() {
  const ConstantVelocity<2> process{StdDev{1}};
  const DirectMeasurement<4, 2> sensor{StdDev{1}};
  const RangeMeasurement<ConstantVelocity<2>> range{StdDev{1}};
  AxesEstimate<4, 2> axes{Vector<4>::Zero(), Variance{1}};
  const Estimate plain{axes};
  const KalmanFilter filter{process, sensor, plain};
  const std::chrono::seconds start{0};
  const std::vector<Vector<2>> readings;

#if defined(COUPLED_PROCESS)  // this process couples the axes
  predict(axes, LinearProcess{Matrix<4>::Identity(), Variance{1}});
#elif defined(WRONG_AXES)              // this process couples the axes
  KalmanFilter bad{process, sensor, AxesEstimate<4, 4>{plain}};
#elif defined(COUPLED_SENSOR)          // this sensor couples the axes
  make_bank<AxesEstimate<4, 2>>(process, LinearMeasurement{sensor.observation(), sensor.noise()});
#elif defined(NONLINEAR_AXES)          // AxesEstimate takes only linear policies
  ExtendedKalmanFilter bad{process, range, axes};
#elif defined(NONLINEAR_BANK)          // a FilterBank takes only a linear process
  FilterBank bad{ConstantTurnRate{StdDev{1}, StdDev{1}}, DirectMeasurement<5, 2>{StdDev{1}}};
#elif defined(START_FROM_RANGE)        // one reading gives a place only with a range and a bearing
  (void)first_estimate(range, 1.0, StdDev{1});
#elif defined(UD_BANK)                 // a FilterBank holds Estimate or AxesEstimate
  make_bank<UdEstimate<4>>(process, sensor);
#elif defined(BANK_MISSING_DT)         // missing dt
  FilterBank{process, sensor}.predict();
#elif defined(BANK_READING_SIZE)       // wrong size: the reading z
  FilterBank{process, sensor}.correct(std::array<Vector<3>, 1>{});
#elif defined(UNTIMED_TIMELINE)        // a timeline needs a process that takes dt
  make_timeline<4>(KalmanFilter{RandomConstant{Variance{1}}, DirectMeasurement<1, 1>{StdDev{1}}, Estimate{0.0, 1.0}},
                   start);
#elif defined(BARE_TIME)               // name the unit of a time stamp
  make_timeline<4>(filter, 0.5);
#elif defined(MIXED_CLOCKS)            // mixed clocks
  make_timeline<4>(filter, std::chrono::steady_clock::now()).correct_at(std::chrono::system_clock::now(), {1, 2});
#elif defined(UNLISTED_SENSOR)         // name each other type of sensor
  make_timeline<4>(filter, start).correct_at(start, DirectMeasurement<4, 1>{StdDev{1}}, 1.0);
#elif defined(STEADY_TIMELINE)         // a constant gain holds only at an even pace
  make_timeline<4>(SteadyStateFilter{process, sensor, steady_state(process, sensor, 1), plain.state()}, start);
#elif defined(STEADY_SERIES)           // a constant gain holds only at an even pace
  (void)log_likelihood(SteadyStateFilter{process, sensor, steady_state(process, sensor, 1), plain.state()}, readings,
                       1);
#elif defined(MIXED_AXES)              // mixing the models couples the axes
  InteractingModels bad{Matrix<2>::Identity(), Vector<2>{1, 0}, filter, KalmanFilter{process, sensor, axes}};
#elif defined(SWITCHING_SIZE)          // K x K switching matrix
  InteractingModels bad{Matrix<3>::Identity(), Vector<2>{1, 0}, filter, filter};
#elif defined(SMOOTHED_MIXTURE)        // this needs a filter with one model
  (void)smooth(InteractingModels{Matrix<2>::Identity(), Vector<2>{1, 0}, filter, filter}, readings, 1);
#elif defined(FORECAST_MIXTURE)        // this needs a filter with one model
  (void)forecast(InteractingModels{Matrix<2>::Identity(), Vector<2>{1, 0}, filter, filter}, 3, 1);
#elif defined(TIMELINE_WITHOUT_EDITS)  // a timeline needs room for edits
  make_timeline<4>(filter, start).inflate_at(start, 2);
#elif defined(TIMELINE_CORRECT_ALL)    // it takes no correct_all
  make_timeline<4>(filter, start).correct_all_at(start, std::array{sensor}, readings);
#elif defined(BANK_HUBER)              // only a Mask and a Gate may follow a bank's readings
  FilterBank{process, sensor}.correct(readings, Huber{2});
#elif defined(BANK_INFLATE)            // a bank takes set and transform
  FilterBank{process, sensor}.inflate(2);
#elif defined(STEADY_EDIT)             // which no edit can change
  SteadyStateFilter{process, sensor, steady_state(process, sensor, 1), plain.state()}.inflate(2);
#elif defined(MIXTURE_EACH)            // the models would use different components
  InteractingModels{Matrix<2>::Identity(), Vector<2>{1, 0}, filter, filter}.correct({1, 2}, Gate::each(0.99));
#elif defined(MIXTURE_CONSIDER)        // Consider needs a filter with one model
  InteractingModels{Matrix<2>::Identity(), Vector<2>{1, 0}, filter, filter}.correct({1, 2}, Consider{std::array{0}});
#endif
}
