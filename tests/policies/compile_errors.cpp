// Mistakes that must not compile. Each is built alone, and the compiler's first error must hold the words after it.
#include <kalman/kalman.hpp>

using namespace kalman;

struct Process {
  Matrix<2> transition(double /*dt*/) const { return {}; }
  Matrix<2> noise(double /*dt*/) const { return {}; }
};

void mistake() {
  const Matrix<2> I = Matrix<2>::Identity();
  const Vector<2> x = Vector<2>::Zero();
  const DirectMeasurement<2, 1> sensor{StdDev{1}};
  Estimate estimate{x, I};
  KalmanFilter timed{Process{}, sensor, estimate};
  KalmanFilter controlled{LinearProcess{I, x, I}, sensor, estimate};

#if defined(READING_SIZE)  // wrong size: the reading z
  timed.correct(x);
#elif defined(READING_SCALAR)       // mixed scalar types: the reading z
  timed.correct(Vector<1, float>{1.0F});
#elif defined(READING_TYPE)         // the reading z must be a Vector
  timed.correct(std::array{1.0});
#elif defined(MASK_SIZE)            // wrong size: the Mask
  timed.correct(1.0, Mask<2>{true, true});
#elif defined(BARE_GATE)            // only a Mask and a Gate
  timed.correct(1.0, 0.99);
#elif defined(MISSING_DT)           // missing dt
  timed.predict();
#elif defined(MISSING_U)            // missing u
  controlled.predict();
#elif defined(NUMBER_FOR_U)         // a lone number is always dt
  controlled.predict(9.8);
#elif defined(U_SIZE)               // wrong size: u
  controlled.predict(x);
#elif defined(UNWANTED_U)           // takes no control input
  timed.predict(1.0, x);
#elif defined(P_SIZE)               // wrong size
  Estimate bad{x, Matrix<3>::Identity()};
#elif defined(Q_SCALAR)             // mixed scalar types
  LinearProcess bad{I, Matrix<2, 2, float>::Identity()};
#elif defined(DYNAMIC_SIZE)         // sizes must be fixed at compile time
  LinearProcess bad{Eigen::MatrixXd(2, 2), I};
#elif defined(TOO_LARGE)            // the limit is 64 states
  Estimate bad{Vector<65>::Zero(), Variance{1}};
#elif defined(BARE_NOISE)           // name the unit of the noise
  ConstantVelocity<1> bad{0.5};
#elif defined(BARE_CONSTANT_NOISE)  // name the unit of the noise
  RandomConstant bad{0.5};
#elif defined(COMPONENT_RANGE)      // none beyond the N states
  DirectMeasurement<2, std::array{2}> bad{StdDev{1}};
#elif defined(PROCESS_SIZE)         // wrong size: the transition matrix A
  KalmanFilter bad{ConstantVelocity<2>{StdDev{1}}, sensor, estimate};
#elif defined(SENSOR_SIZE)          // H needs one column per state
  timed.correct(DirectMeasurement<3, 1>{StdDev{1}}, 1.0);
#elif defined(PROCESS_SCALAR)       // mixed scalar types: the process
  KalmanFilter bad{ConstantVelocity<1, float>{StdDev{1}}, sensor, estimate};
#elif defined(NAMED_SIZE)           // wrong size: the filter's N
  KalmanFilter<3, 1> bad{LinearProcess{I, I}, sensor, estimate};
#elif defined(NAMED_TYPES)          // let the compiler deduce them
  KalmanFilter<2, 1> bad{Process{}, sensor, estimate};
#elif defined(SWAPPED_POLICIES)     // a process needs a const member transition
  KalmanFilter bad{sensor, Process{}, estimate};
#elif defined(NO_NOISE)             // a sensor needs a const member noise
  struct Bad {
    Matrix<1, 2> observation() const { return {}; }
  };
  KalmanFilter bad{Process{}, Bad{}, estimate};
#elif defined(DT_IN_SOME)           // all of a process's members, or of none
  struct Bad : Process {
    Matrix<2> noise() const { return {}; }
  };
  predict(estimate, Bad{}, 1.0);
#elif defined(INTEGER_DT)           // take dt as its own scalar type
  struct Bad : Process {
    Matrix<2> transition(int /*dt*/) const { return {}; }
  };
  predict(estimate, Bad{}, 1.0);
#elif defined(INTEGER_DISCRETIZE)   // take dt as its own scalar type
  struct Bad {
    LinearProcess<2> discretize(int /*dt*/) const { return {Matrix<2>::Identity(), Variance{1}}; }
  };
  predict(estimate, Bad{}, 1.0);
#elif defined(RESET_SIZE)           // wrong size or type: reset
  timed.reset(Estimate{0.0, 1.0});
#elif defined(CONTROL_NOT_CONST)    // control has the wrong signature
  struct Bad : Process {
    Vector<2> control(double /*dt*/) { return {}; }
    Vector<2> control() const { return {}; }
  };
  predict(estimate, Bad{}, 1.0);
#elif defined(ANGLES_NOT_STATIC)    // static constexpr std::array angles
  struct Bad : Process {
    std::array<int, 1> angles{0};
  };
  predict(estimate, Bad{}, 1.0);
#elif defined(PATTERN_NOT_STATIC)   // transition_pattern must be a static constexpr Pattern
  struct Bad : Process {
    Pattern<2> transition_pattern = Pattern<2>::full();
  };
  predict(estimate, Bad{}, 1.0);
#elif defined(PATTERN_PICTURE)      // a_pattern_needs_one_string_per_row
  constexpr Pattern<2> bad{"1 x", "0"};
#endif
}
