#pragma once

#include <kalman/core/arguments.hpp>
#include <kalman/models/independent_noise.hpp>

namespace kalman::inline KALMAN_ABI {

/// Whether noise is added once per step, or in proportion to `dt`.
enum class Timing : std::uint8_t {
  per_step,  ///< Each predict adds the same noise, and takes no `dt`.
  per_time,  ///< Each predict adds noise in proportion to its `dt`.
};

/// A process for N values that stay where they are, apart from a random walk.
template <int N = 1, Timing Added = Timing::per_step, class Scalar = double>
class RandomConstant {
  static constexpr bool timed = Added == Timing::per_time;

 public:
  /// A is the identity.
  static constexpr Pattern<N> transition_pattern{[](int i, int j) { return i == j ? Entry::one : Entry::zero; }};
  /// Q is diagonal.
  static constexpr Pattern<N> noise_pattern = Pattern<N>::diagonal();

  /// Makes the process. The unit of the noise gives the template arguments.
  /// @param noise A `Variance` or a `StdDev` is what each `predict()` adds. A `SpectralDensity` q, in the state's unit
  ///   squared per unit of time, makes `predict(dt)` add q dt.
  template <class Unit>
    requires(!std::derived_from<Unit, RandomConstant>)
  explicit RandomConstant(const Unit& noise) : q_(noise) {
    static_assert(!Noise<Unit> || Spread<Unit> != timed,
                  "kalman: Timing::per_step takes a Variance or a StdDev, and Timing::per_time a SpectralDensity");
  }

  /// The transition matrix A, which is the identity.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition() const
    requires(!timed)
  {
    return identity();
  }
  /// The process noise Q of one step.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise() const
    requires(!timed)
  {
    return q_.times(1);
  }

  /// The transition matrix A, which is the identity.
  /// @param dt The length of the step, which makes no difference.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition([[maybe_unused]] Scalar dt) const
    requires timed
  {
    return identity();
  }

  /// The process noise Q.
  /// @param dt The length of the step.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise(Scalar dt) const
    requires timed
  {
    return q_.times(dt);
  }

  /// Refuses a noise that is negative or not finite.
  [[nodiscard]] Status validate() const { return q_.validate(detail::faults_of_Q); }

 private:
  KALMAN_INLINE static Matrix<N, N, Scalar> identity() {
    return detail::tabulate<N, N, Scalar>([](int i, int j) { return Scalar(i == j); });
  }

  detail::IndependentNoise<N, Scalar> q_;
};

template <int N, class Scalar>
RandomConstant(Variance<N, Scalar>) -> RandomConstant<N, Timing::per_step, Scalar>;
template <int N, class Scalar>
RandomConstant(StdDev<N, Scalar>) -> RandomConstant<N, Timing::per_step, Scalar>;
template <int N, class Scalar>
RandomConstant(SpectralDensity<N, Scalar>) -> RandomConstant<N, Timing::per_time, Scalar>;

}  // namespace kalman::inline KALMAN_ABI
