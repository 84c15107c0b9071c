#pragma once

#include <kalman/core/arguments.hpp>
#include <kalman/models/independent_noise.hpp>

namespace kalman::inline KALMAN_ABI {

/// Whether noise is added once per step, or in proportion to `dt`.
enum class Timing : std::uint8_t { per_step, per_time };

/// N values that stay put but for a random walk. A `Variance` or `StdDev` q gives Q = q and `predict()`; a
/// `SpectralDensity` gives Q = q dt and `predict(dt)`.
template <int N = 1, Timing Added = Timing::per_step, class Scalar = double>
class RandomConstant {
  static constexpr bool timed = Added == Timing::per_time;

 public:
  static constexpr Pattern<N> transition_pattern{[](int i, int j) { return i == j ? Entry::one : Entry::zero; }};
  static constexpr Pattern<N> noise_pattern = Pattern<N>::diagonal();

  template <class Unit>
    requires(!std::derived_from<Unit, RandomConstant>)
  explicit RandomConstant(const Unit& noise) : q_(noise) {
    static_assert(!Noise<Unit> || Spread<Unit> != timed,
                  "kalman: Timing::per_step takes a Variance or a StdDev, and Timing::per_time a SpectralDensity");
  }

  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition() const
    requires(!timed)
  {
    return identity();
  }
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise() const
    requires(!timed)
  {
    return q_.times(1);
  }

  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition(Scalar /*dt*/) const
    requires timed
  {
    return identity();
  }
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise(Scalar dt) const
    requires timed
  {
    return q_.times(dt);
  }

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
