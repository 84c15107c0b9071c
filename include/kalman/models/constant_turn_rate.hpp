#pragma once

#include <kalman/math/rotation.hpp>
#include <kalman/models/kinematic.hpp>

namespace kalman::inline KALMAN_ABI {

/// A nonlinear process for motion in a plane at a nearly constant speed and turn rate. The state is (x, y, speed,
/// heading, turn rate). The heading is in radians from the x axis towards y. Its predict takes `dt`.
template <class Scalar = double>
class ConstantTurnRate {
 public:
  /// The state vector.
  using State = Vector<5, Scalar>;

  /// The heading wraps at ±π.
  static constexpr std::array angles{3};
  /// The zeros and ones of the Jacobian.
  static constexpr Pattern<5> transition_pattern{"1 0 x x x", "0 1 x x x", "0 0 1 0 0", "0 0 0 1 x", "0 0 0 0 1"};
  /// The two noises are independent.
  static constexpr Pattern<4> noise_pattern = ConstantVelocity<2, Scalar>::noise_pattern;

  /// Makes the process. Both noises have the same kind of unit, which means what it does for `ConstantVelocity`.
  /// @param along The noise of the acceleration along the track.
  /// @param angular The noise of the angular acceleration, in radians.
  template <template <int, class> class Unit, class Along, class Angular>
  ConstantTurnRate(const Unit<1, Along>& along, const Unit<1, Angular>& angular)
      : drift_(Unit<2, Scalar>{
            Vector<2, Scalar>{static_cast<Scalar>(along.value(0)), static_cast<Scalar>(angular.value(0))}}) {}

  /// The state after one step along a circular arc. The chord of that arc has the length v dt sin(a) / a and the
  /// direction ψ + a, where v is the speed, ψ is the heading and a is half of the step's turn.
  /// @param x The state.
  /// @param dt The length of the step.
  template <class T>
  KALMAN_INLINE Vector<5, T> propagate(const Vector<5, T>& x, Scalar dt) const {
    using std::cos, std::sin;
    const T a = x(4) * (dt / 2);
    const T cosine = cos(x(3) + a);
    const T sine = sin(x(3) + a);
    const T chord = x(2) * dt * detail::sinc_of_root(a * a);
    return {x(0) + chord * cosine, x(1) + chord * sine, x(2), x(3) + x(4) * dt, x(4)};
  }

  /// The covariance that a step adds to (distance along the track, heading, speed, turn rate).
  /// @param dt The length of the step.
  [[nodiscard]] KALMAN_INLINE Matrix<4, 4, Scalar> noise(Scalar dt) const { return drift_.noise(dt); }

  /// How those four noises enter the state.
  /// @param x The state.
  /// @param dt The length of the step, which makes no difference.
  [[nodiscard]] KALMAN_INLINE Matrix<5, 4, Scalar> noise_jacobian(const State& x, [[maybe_unused]] Scalar dt) const {
    const Scalar W[5][4] = {
        {std::cos(x(3)), 0, 0, 0}, {std::sin(x(3)), 0, 0, 0}, {0, 0, 1, 0}, {0, 1, 0, 0}, {0, 0, 0, 1}};
    return detail::tabulate<5, 4, Scalar>([&](int i, int j) KALMAN_LAMBDA { return W[i][j]; });
  }

  /// The position in a state, which range and bearing sensors ask for.
  /// @param x The state.
  template <class T>
  KALMAN_INLINE static Vector<2, T> position(const Vector<5, T>& x) {
    return {x(0), x(1)};
  }

  /// The velocity in a state, along x and y.
  /// @param x The state.
  template <class T>
  KALMAN_INLINE static Vector<2, T> velocity(const Vector<5, T>& x) {
    using std::cos, std::sin;
    return {x(2) * cos(x(3)), x(2) * sin(x(3))};
  }

  /// Refuses a noise that is negative or not finite.
  [[nodiscard]] Status validate() const { return drift_.validate(); }

 private:
  ConstantVelocity<2, Scalar> drift_;
};

template <template <int, class> class Unit, class Along, class Angular>
ConstantTurnRate(Unit<1, Along>, Unit<1, Angular>) -> ConstantTurnRate<Along>;

}  // namespace kalman::inline KALMAN_ABI
