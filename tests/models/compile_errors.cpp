// Mistakes with named states, units of noise and sensors from functions. Each is built alone, and the compiler's first
// error must hold the words after it.
#include <Eigen/Geometry>
#include <kalman/kalman.hpp>

using namespace kalman;

template <class T>
struct Car {
  Vector<3, T> place;
  T heading;
};

template <class Unit>
struct Parked {
  template <class T>
  Car<T> propagate(const Car<T>& x, double /*dt*/) const {
    return x;
  }
  Unit noise() const { return Unit{1.0, 1.0, 1.0}; }
};

template <class Unit>
struct Driven {
  template <class T>
  Car<T> propagate(const Car<T>& x, double /*dt*/, const Vector<2, T>& /*u*/) const {
    return x;
  }
  Unit control_noise() const;
};

struct PlainlyDriven {
  template <class T>
  Car<T> propagate(const Car<T>& x, double /*dt*/, const Vector<2>& /*u*/) const {
    return x;
  }
  StdDev<1> control_noise() const;
};

template <class T>
struct WithCount {
  T place;
  int count;
};

template <class T>
struct WithArray {
  T place[3];
};

template <class T>
struct WithBase : Car<T> {
  T speed;
};

struct NoTemplate {
  double place;
};

template <class T>
struct WithIndices {
  T heading;
  static constexpr std::array angles{0};
};

struct Ahead {
  template <class T>
  auto measure(const Car<T>& x) const {
    return x.place * 2;
  }
  StdDev<1> noise() const;
};

void mistake() {
  Estimate estimate{Car<double>{}, StdDev{1.0}};
  const auto place = make_sensor([](const auto& x) { return x.place; }, StdDev{1.0});

#if defined(MEMBER_TYPE)  // each member of a named state must be a T
  Estimate bad{WithCount<double>{}, StdDev{1.0}};
#elif defined(MEMBER_ARRAY)         // and no array
  Estimate bad{WithArray<double>{}, StdDev{1.0}};
#elif defined(STATE_BASE)           // has no base class
  Estimate bad{WithBase<double>{}, StdDev{1.0}};
#elif defined(STATE_NO_TEMPLATE)    // a template on its scalar alone
  Estimate bad{NoTemplate{}, StdDev{1.0}};
#elif defined(STATE_ANGLES)         // lists its angles as members
  Estimate bad{WithIndices<double>{}, StdDev{1.0}};
#elif defined(P_COUNT)              // a unit of noise holds one number
  Estimate bad{Car<double>{}, StdDev{1.0, 1.0, 1.0}};
#elif defined(Q_COUNT)              // a unit of noise holds one number
  predict(estimate, Parked<SpectralDensity<3> >{}, 1.0);
#elif defined(R_COUNT)              // a unit of noise holds one number
  correct(estimate, make_sensor([](const auto& x) { return x.place; }, StdDev{1.0, 1.0}), {0, 0, 0});
#elif defined(SPREAD_WITHOUT_DT)    // noise takes dt or returns a SpectralDensity
  predict(estimate, Parked<StdDev<3> >{}, 1.0);
#elif defined(SENSOR_DENSITY)       // a sensor's noise is a StdDev
  make_sensor([](const auto& x) { return x.place; }, SpectralDensity{1.0});
#elif defined(PLAIN_U)              // takes u as a const Vector<U, T>&
  predict(estimate, PlainlyDriven{}, 1.0, Vector<2>{});
#elif defined(CONTROL_NOISE_COUNT)  // wrong size: control_noise
  predict(estimate, Driven<StdDev<3> >{}, 1.0, Vector<2>{});
#elif defined(TIMELINE_SAMPLES)     // control_noise must be a SpectralDensity
  make_timeline<4>(ExtendedKalmanFilter{Driven<StdDev<1> >{}, place, estimate}, std::chrono::seconds{}, Vector<2>{});
#elif defined(EXPRESSION)           // .eval()
  correct(estimate, make_sensor([](const auto& x) { return x.place * 2; }, StdDev{1.0}), {0, 0, 0});
#elif defined(MEASURE_EXPRESSION)   // measure returns an Eigen expression
  correct(estimate, Ahead{}, {0, 0, 0});
#elif defined(PLAIN_PAIR)           // write Vector<3, T>
  const auto h = [](const auto& x) { return x.heading + Eigen::Vector2d(x.place(0), x.place(1)).norm(); };
  correct(estimate, make_sensor(h, StdDev{1.0}), 0.0);
#elif defined(PLAIN_VECTOR)         // write Vector<3, T>
  const auto h = [](const auto& x) {
    const Eigen::Vector3d twice = x.place * 2;
    return (x.place + twice).eval();
  };
  correct(estimate, make_sensor(h, StdDev{1.0}), {0, 0, 0});
#elif defined(QUATERNION_READING)   // this sensor's h is not
  correct(estimate, place, Eigen::Quaterniond{});
#endif
}
