#pragma once

/// Sensors that stand at a place and see the range, the bearing or the range rate of a moving point.

#include <kalman/core/arguments.hpp>
#include <kalman/math/space.hpp>
#include <kalman/models/independent_noise.hpp>
#include <kalman/models/linear.hpp>

namespace kalman::inline KALMAN_ABI {

/// A process that describes a moving point. It names its `State` vector, which begins with the position. Its static
/// `position(x)` and `velocity(x)` are templates on the scalar.
template <class Motion>
concept PointMotion = requires(const typename Motion::State& x) {
  { Motion::position(x) } -> MatrixLike;
  { Motion::velocity(x) } -> MatrixLike;
};

namespace detail {

/// What the range, bearing and radar sensors share. A reading holds the chosen ones of (range, bearing, range rate), in
/// that order. At a range of 0 they have no derivative, and an extended step fails with `Status::non_finite_sensor`.
template <PointMotion Motion, bool Range, bool Bearing, bool Rate>
class Polar {
  using Scalar = ScalarOf<typename Motion::State>;
  static constexpr int N = rows_of<typename Motion::State>;
  static constexpr int M = Range + Bearing + Rate;
  static constexpr int axes = rows_of<decltype(Motion::position(typename Motion::State{}))>;
  static_assert(!Bearing || axes >= 2, "kalman: a bearing needs a motion with at least two axes");

 public:
  /// The bearing wraps at ±π.
  static constexpr auto angles = [] {
    std::array<int, Bearing ? 1 : 0> indices{};
    indices.fill(Range ? 1 : 0);
    return indices;
  }();
  /// The range and the bearing depend on the position alone.
  static constexpr Pattern<M, N> observation_pattern{
      [](int i, int j) { return j < axes || (Rate && i == M - 1) ? Entry::any : Entry::zero; }};
  /// R is diagonal.
  static constexpr Pattern<M> noise_pattern = Pattern<M>::diagonal();

  /// Makes a sensor that stands still.
  /// @param noise A `StdDev` or a `Variance`, with one number or one for each component. That of a bearing is in
  ///   radians.
  /// @param place Where the sensor stands, in the unit of the position.
  template <class Unit>
    requires(!std::derived_from<Unit, Polar>)
  explicit Polar(const Unit& noise, const Vector<axes, Scalar>& place = Vector<axes, Scalar>::Zero())
      : r_(noise), place_(to_column<Scalar>(place)) {
    static_assert(!Noise<Unit> || Spread<Unit>,
                  "kalman: a sensor's noise is a StdDev or a Variance, not a SpectralDensity");
  }

  /// The reading that a state would give without noise.
  /// @param x The state.
  template <class T>
  KALMAN_INLINE Vector<M, T> measure(const Vector<N, T>& x) const {
    using std::atan2, std::sqrt;
    const Vector<axes, T> position = Motion::position(x);
    const auto offset = Column<axes, T>::generate([&](int i) KALMAN_LAMBDA { return position(i) - place_[i]; });
    // A call of atan2 or sin waits for all arithmetic before it, so those come first.
    Vector<M, T> z;
    if constexpr (Bearing) z(angles[0]) = atan2(offset[1], offset[0]);
    if constexpr (Rate) z(M - 1) = dot(offset, to_column<T>(Motion::velocity(x)));
    const T range = sqrt(dot(offset, offset));
    if constexpr (Range) z(0) = range;
    if constexpr (Rate) z(M - 1) /= range;
    return z;
  }

  /// The sensor noise R.
  [[nodiscard]] KALMAN_INLINE Matrix<M, M, Scalar> noise() const { return r_.times(1); }

  /// Refuses a place that is not finite.
  [[nodiscard]] Status validate() const { return is_finite(place_) ? Status::ok : Status::non_finite_sensor; }

  /// The converted measurement, for `first_estimate`: a linear sensor and its reading, which say what z says. They read
  /// the position along and across the line of sight, and the velocity along it if that is linear in the state.
  template <MatrixLike Reading>
  friend auto converted_of(const Polar& sensor, const Reading& z) {
    return sensor.converted(matrix_argument<M, 1, Scalar>(z));
  }

 private:
  [[nodiscard]] auto converted(const Vector<M, Scalar>& z) const {
    static_assert(
        Range && Bearing && axes == 2,
        "kalman: one reading gives a place only with a range and a bearing in a plane; give x and P yourself");
    constexpr int rows = Rate && LinearProcessPolicy<Motion> ? 3 : 2;
    const Scalar range = z(0) > 0 ? z(0) : not_a_number<Scalar>();
    const Vector<2, Scalar> along{std::cos(z(1)), std::sin(z(1))};
    Matrix<rows, N, Scalar> H = Matrix<rows, N, Scalar>::Zero();
    H.template topLeftCorner<2, 2>() << along(0), along(1), -along(1), along(0);
    Vector<rows, Scalar> reading = H.template leftCols<axes>() * to_vector(place_);
    reading(0) += range;
    Vector<rows, Scalar> variances = noise().diagonal().template head<rows>();
    variances(1) *= range * range;
    if constexpr (rows == 3) {
      for (int j = 0; j < N; ++j)
        H(2, j) = along.dot(Motion::velocity(Vector<N, Scalar>{Vector<N, Scalar>::Unit(j)}).template head<2>());
      reading(2) = z(2);
    }
    return std::pair{LinearMeasurement{H, Variance{variances}}, reading};
  }

  IndependentNoise<M, Scalar> r_;
  Column<axes, Scalar> place_;
};

}  // namespace detail

/// A sensor that reads the distance to a moving point. Make it as `RangeMeasurement<Motion>{noise, place}`.
template <PointMotion Motion>
using RangeMeasurement = detail::Polar<Motion, true, false, false>;

/// A sensor that reads the direction to a moving point in the x–y plane, in radians from the x axis towards y.
template <PointMotion Motion>
using BearingMeasurement = detail::Polar<Motion, false, true, false>;

/// A sensor that reads (range, bearing).
template <PointMotion Motion>
using RangeBearingMeasurement = detail::Polar<Motion, true, true, false>;

/// A sensor that reads (range, bearing, range rate). The rate is positive when the point moves away.
template <PointMotion Motion>
using RadarMeasurement = detail::Polar<Motion, true, true, true>;

}  // namespace kalman::inline KALMAN_ABI
