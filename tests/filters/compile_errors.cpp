// Mistakes with edits and options. Each is built alone, and the first error must hold the words after it.
#include <kalman/kalman.hpp>

using namespace kalman;

template <class T>
struct Body {
  Vector<3, T> position;
  Eigen::Quaternion<T> attitude;
};

void mistake() {
  const DirectMeasurement<4, 2> sensor{StdDev{1}};
  Estimate plain{Vector<4>::Zero(), Variance{1}};
  Estimate named{Body<double>{{0, 0, 0}, {1, 0, 0, 0}}, Variance{1}};

#if defined(BARE_INDEX)  // a part of the state is a member
  plain.limit(2, StdDev{1});
#elif defined(BRACED_INDICES)          // or indices, as in std::array
  plain.set({0, 1}, {1.0, 2.0}, StdDev{1});
#elif defined(BARE_SPREAD)             // name the unit of the part's uncertainty
  plain.set(std::array{0, 1}, {1.0, 2.0}, 0.5);
#elif defined(FOREIGN_MEMBER)          // this is no member of the filter's named state
  correct(plain, sensor, {1, 2}, Consider{&Body<double>::position});
#elif defined(SET_VALUE_SIZE)          // wrong size: set takes a value
  plain.set(std::array{0, 1}, Vector<3>::Zero(), StdDev{1});
#elif defined(SET_NOISE_SIZE)          // wrong size: a part's uncertainty
  named.set(&Body<double>::attitude, {1, 0, 0, 0}, Matrix<4>::Identity());
#elif defined(BARE_LIMIT)              // limit takes the largest spread as StdDev
  plain.limit(std::array{0}, 5.0);
#elif defined(TRANSFORMED_QUATERNION)  // transform is for a plain vector state
  named.transform(Matrix<6>::Identity());
#elif defined(TWO_KINDS_OF_GATE)       // Gate::each counts as that one
  correct(plain, sensor, {1, 2}, Gate::each(0.99), Gate::probability(0.99));
#elif defined(ONE_SENSOR_FOR_ALL)      // correct_all takes a range of sensors
  correct_all(plain, sensor, std::vector<Vector<2> >{});
#endif
}
