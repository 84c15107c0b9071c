// Mistakes with nonlinear models. Each is built alone, and the compiler's first error must hold the words after it.
#include <kalman/kalman.hpp>

using namespace kalman;

struct Plain {
  Vector<2> propagate(const Vector<2>& x, const Vector<1>& /*u*/) const { return x; }
  Vector<2> measure(const Vector<2>& x) const { return x; }
  Matrix<2> noise() const { return {}; }
};

struct Attitude {
  static constexpr std::array quaternions{0};
  template <class T>
  Vector<4, T> propagate(const Vector<4, T>& x) const {
    return x;
  }
  Matrix<3> noise() const { return {}; }
};

struct OneAngle : Plain {
  static constexpr std::array angle{0};
};

struct CapitalAngles : Plain {
  static constexpr std::array Angles{0};
};

struct OneQuaternion : Plain {
  static constexpr std::array quaternion{0};
};

void mistake() {
  Estimate estimate{Vector<2>::Zero(), Variance{1}};
  UnscentedKalmanFilter filter{Plain{}, Plain{}, estimate};

#if defined(NONLINEAR_IN_LINEAR)  // use ExtendedKalmanFilter or UnscentedKalmanFilter
  KalmanFilter bad{Plain{}, Plain{}, estimate};
#elif defined(NO_TEMPLATE)           // automatic differentiation needs
  ExtendedKalmanFilter bad{Plain{}, Plain{}, estimate};
#elif defined(ONE_ANGLE)             // is spelled angles
  filter.correct(OneAngle{}, {0, 0});
#elif defined(CAPITAL_ANGLES)        // is spelled angles
  UnscentedKalmanFilter bad{CapitalAngles{}, Plain{}, estimate};
#elif defined(ONE_QUATERNION)        // is spelled quaternions
  UnscentedKalmanFilter bad{OneQuaternion{}, Plain{}, estimate};
#elif defined(NONLINEAR_MISSING_U)   // missing u
  filter.predict();
#elif defined(NONLINEAR_U_SIZE)      // wrong size: u
  filter.predict(Vector<2>::Zero());
#elif defined(MEASURE_SIZE)          // wrong size: measure must take
  (void)predict_measurement(Estimate{0.0, 1.0}, Plain{}, SigmaPoints{});
#elif defined(ITERATED_UNSCENTED)    // Iterated is an option of ExtendedKalmanFilter
  filter.correct({1, 2}, Iterated{});
#elif defined(JACOBIAN_SIGNATURE)    // jacobian has the wrong signature
  struct Bad : Plain {
    Matrix<2> jacobian() const { return {}; }
  };
  correct(estimate, Bad{}, {1, 2});
#elif defined(NONLINEAR_INTEGER_DT)  // take dt as its own scalar type
  struct Bad {
    Vector<2> propagate(const Vector<2>& x, int /*dt*/) const { return x; }
    Matrix<2> noise(double /*dt*/) const { return {}; }
  };
  predict(estimate, Bad{}, 0.5, SigmaPoints{});
#elif defined(FINAL_POLICY)          // cannot be final
  struct Bad final : Plain {};
  correct(estimate, Bad{}, {1, 2}, SigmaPoints{});
#elif defined(EXTENDED_POINTS)       // only UnscentedKalmanFilter takes SigmaPoints
  ExtendedKalmanFilter bad{ConstantVelocity<1>{StdDev{1}}, DirectMeasurement<2, 1>{StdDev{1}}, estimate, SigmaPoints{}};
#elif defined(NOISE_WIDTH)           // L x L for a noise_jacobian
  struct Bad : Plain {
    Matrix<2, 3> noise_jacobian(const Vector<2>& /*x*/) const { return {}; }
  };
  correct(estimate, Bad{}, {1, 2}, SigmaPoints{});
#elif defined(QUATERNION_SPACE)      // StateSpace<Process>
  Estimate flat{Vector<4>::UnitW(), Variance{1}};
  predict(flat, Attitude{});
#endif
}
