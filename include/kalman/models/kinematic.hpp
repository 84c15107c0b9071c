#pragma once

/// Motion along independent axes. The state lists all positions, then all velocities, then all accelerations.

#include <kalman/models/independent_noise.hpp>
#include <kalman/policies/concepts.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// What `ConstantVelocity` and `ConstantAcceleration` share. Each axis has `Order` states, and each of those is the
/// rate of change of the one before.
template <int Order, int Axes, class Scalar>
class Kinematic {
  static constexpr int N = Order * Axes;
  static_assert(Axes >= 1 && N <= max_size, "kalman: too large: a model needs at least 1 axis and at most 64 states");

 public:
  /// The state vector.
  using State = Vector<N, Scalar>;

  /// A keeps the axes apart.
  static constexpr Pattern<N> transition_pattern{[](int i, int j) {
    if (i % Axes != j % Axes || j < i) return Entry::zero;
    return i == j ? Entry::one : Entry::any;
  }};
  /// Q keeps the axes apart.
  static constexpr Pattern<N> noise_pattern{
      [](int i, int j) { return i % Axes == j % Axes ? Entry::any : Entry::zero; }};

  /// Makes the process. The class that derives from this one says what its noise means.
  /// @param noise A `SpectralDensity`, a `StdDev` or a `Variance`, with one number or one for each axis.
  template <class Unit>
    requires(!std::derived_from<Unit, Kinematic>)
  explicit Kinematic(const Unit& noise) : q_(noise), white_(!Spread<Unit>) {}

  /// The transition matrix A.
  /// @param dt The length of the step.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition(Scalar dt) const {
    const Scalar taylor[] = {1, dt, dt * dt / 2};
    return tabulate<N, N, Scalar>([&](int i, int j) KALMAN_LAMBDA {
      return i % Axes == j % Axes && j >= i ? taylor[(j - i) / Axes] : Scalar{0};
    });
  }

  /// The process noise Q.
  /// @param dt The length of the step.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise(Scalar dt) const {
    const Symmetric<Order, Scalar> unit = white_ ? white_noise(dt) : stepwise_noise(dt);
    return tabulate<N, N, Scalar>([&](int i, int j) KALMAN_LAMBDA {
      return i % Axes == j % Axes ? q_[i % Axes] * unit(i / Axes, j / Axes) : Scalar{0};
    });
  }

  /// The position in a state, which range and bearing sensors ask for.
  /// @param x The state.
  template <class T>
  KALMAN_INLINE static Vector<Axes, T> position(const Vector<N, T>& x) {
    return tabulate<Axes, 1, T>([&](int i, int) KALMAN_LAMBDA { return x.coeff(i); });
  }

  /// The velocity in a state.
  /// @param x The state.
  template <class T>
  KALMAN_INLINE static Vector<Axes, T> velocity(const Vector<N, T>& x) {
    return tabulate<Axes, 1, T>([&](int i, int) KALMAN_LAMBDA { return x.coeff(Axes + i); });
  }

  /// Refuses a noise that is negative or not finite.
  [[nodiscard]] Status validate() const { return q_.validate(faults_of_Q); }

 private:
  /// Q = ∫ g gᵀ dt over the step, where g(t) = […, t²/2, t, 1] is the response to an impulse in the last rate.
  KALMAN_INLINE static Symmetric<Order, Scalar> white_noise(Scalar dt) {
    const Scalar g[] = {dt * dt / 2, dt, 1};
    return Symmetric<Order, Scalar>::generate([&](int i, int j) KALMAN_LAMBDA {
      return g[3 - Order + i] * g[3 - Order + j] * dt * (1 / static_cast<Scalar>(2 * Order - 1 - i - j));
    });
  }

  /// Q = G Gᵀ, where G = [dt²/2, dt, 1] is the response to an acceleration that is constant within the step.
  KALMAN_INLINE static Symmetric<Order, Scalar> stepwise_noise(Scalar dt) {
    const Scalar G[] = {dt * dt / 2, dt, 1};
    return Symmetric<Order, Scalar>::generate([&](int i, int j) KALMAN_LAMBDA { return G[i] * G[j]; });
  }

  IndependentNoise<Axes, Scalar> q_;
  bool white_;
};

}  // namespace detail

/// A process for something that moves at a nearly constant velocity. The state is all positions and then all
/// velocities, such as (x, y, vx, vy). Its predict takes `dt`.
///
/// The constructor takes the noise. A `SpectralDensity` q is that of a white acceleration, in m²/s³ for metres and
/// seconds: the velocity then wanders by about √(q t) in the time t. A `StdDev` or a `Variance` is that of an
/// acceleration which is constant within each step.
template <int Axes, class Scalar = double>
class ConstantVelocity : public detail::Kinematic<2, Axes, Scalar> {
 public:
  using detail::Kinematic<2, Axes, Scalar>::Kinematic;
};

/// A process for something that moves at a nearly constant acceleration. The state is all positions, then all
/// velocities and then all accelerations. Its predict takes `dt`.
///
/// The constructor takes the noise. A `SpectralDensity` is that of a white jerk, in m²/s⁵ for metres and seconds. A
/// `StdDev` or a `Variance` is that of a jump in acceleration at the start of each step.
template <int Axes, class Scalar = double>
class ConstantAcceleration : public detail::Kinematic<3, Axes, Scalar> {
 public:
  using detail::Kinematic<3, Axes, Scalar>::Kinematic;
};

template <int Axes, class Scalar>
inline constexpr bool detail::stays_valid<ConstantVelocity<Axes, Scalar>> = true;
template <int Axes, class Scalar>
inline constexpr bool detail::stays_valid<ConstantAcceleration<Axes, Scalar>> = true;

}  // namespace kalman::inline KALMAN_ABI
