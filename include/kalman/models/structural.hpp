#pragma once

/// The parts of a time series that is read at an even pace. Each is a process with a `loading`, the row by which it
/// adds to the reading.

#include <cmath>
#include <kalman/models/independent_noise.hpp>
#include <kalman/models/random_constant.hpp>
#include <kalman/policies/concepts.hpp>
#include <numbers>

namespace kalman::inline KALMAN_ABI {

/// A part of a time series: a linear process with a `loading()`, which is the row by which its state adds to the
/// reading, and a `loading_pattern`.
template <class Process>
concept SeriesPart = LinearProcessPolicy<Process> && requires(const Process& process) {
  { process.loading() } -> MatrixLike;
  Process::loading_pattern;
};

/// A part of a series whose level wanders. Make it as `LocalLevel{Variance{q}}`, where q is added in each step.
template <class Scalar = double>
class LocalLevel : public RandomConstant<1, Timing::per_step, Scalar> {
 public:
  /// The reading sees the level.
  static constexpr Pattern<1> loading_pattern{"1"};

  using RandomConstant<1, Timing::per_step, Scalar>::RandomConstant;

  /// The row by which the state adds to a reading.
  [[nodiscard]] Matrix<1, 1, Scalar> loading() const { return Matrix<1, 1, Scalar>::Ones(); }
};

template <template <int, class> class Unit, class Scalar>
LocalLevel(Unit<1, Scalar>) -> LocalLevel<Scalar>;

/// A part of a series with a level and its slope per step, which both wander.
template <class Scalar = double>
class LocalTrend {
 public:
  /// The zeros and ones of A.
  static constexpr Pattern<2> transition_pattern{"1 1", "0 1"};
  /// Q is diagonal.
  static constexpr Pattern<2> noise_pattern = Pattern<2>::diagonal();
  /// The reading sees the level alone.
  static constexpr Pattern<1, 2> loading_pattern{"1 0"};

  /// Makes the part.
  /// @param noise What each step adds to the level and to the slope, as in `Variance{level, slope}`.
  template <Spread Unit>
  explicit LocalTrend(const Unit& noise) : q_(noise) {}

  /// The transition matrix A.
  [[nodiscard]] KALMAN_INLINE Matrix<2, 2, Scalar> transition() const {
    return detail::tabulate<2, 2, Scalar>([](int i, int j) { return Scalar(j >= i); });
  }
  /// The process noise Q.
  [[nodiscard]] KALMAN_INLINE Matrix<2, 2, Scalar> noise() const { return q_.times(1); }
  /// The row by which the state adds to a reading.
  [[nodiscard]] Matrix<1, 2, Scalar> loading() const { return {1, 0}; }

 private:
  detail::IndependentNoise<2, Scalar> q_;
};

template <template <int, class> class Unit, int Count, class Scalar>
LocalTrend(Unit<Count, Scalar>) -> LocalTrend<Scalar>;

/// A part of a series that repeats, as a sum of waves at 1 to `Harmonics` times the season's frequency. Each wave has
/// two states: its value now, and its value a quarter of its own cycle later.
template <int Harmonics, class Scalar = double>
class Seasonal {
  static constexpr int N = 2 * Harmonics;
  static_assert(Harmonics >= 1 && N <= max_size, "kalman: too large: a Seasonal has 1 to 32 harmonics");

 public:
  /// A keeps the waves apart.
  static constexpr Pattern<N> transition_pattern{
      [](int i, int j) { return i / 2 == j / 2 ? Entry::any : Entry::zero; }};
  /// Q is diagonal.
  static constexpr Pattern<N> noise_pattern = Pattern<N>::diagonal();
  /// The reading sees the value of each wave.
  static constexpr Pattern<1, N> loading_pattern{[](int, int j) { return j % 2 == 0 ? Entry::one : Entry::zero; }};

  /// Makes the part.
  /// @param period The length of the season in steps. It need be no whole number, and must be at least 2 × `Harmonics`.
  /// @param noise What each step adds to each state, as a `Variance` or a `StdDev`.
  template <Number Period, Spread Unit>
  Seasonal(Period period, const Unit& noise) : q_(noise), period_(static_cast<Scalar>(period)) {
    for (int k = 0; k < Harmonics; ++k) {
      const Scalar cycles = static_cast<Scalar>(k + 1) / period_;
      cosines_[k] = std::cos(2 * std::numbers::pi_v<Scalar> * cycles);
      // Rounding must not tie the fastest possible wave to its second state, which no reading sees.
      sines_[k] = 2 * cycles < 1 ? std::sin(2 * std::numbers::pi_v<Scalar> * cycles) : 0;
    }
  }

  /// The transition matrix A.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition() const {
    return detail::tabulate<N, N, Scalar>([&](int i, int j) KALMAN_LAMBDA {
      if (i / 2 != j / 2) return Scalar{0};
      return i == j ? cosines_[i / 2] : static_cast<Scalar>(j - i) * sines_[i / 2];
    });
  }
  /// The process noise Q.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise() const { return q_.times(1); }
  /// The row by which the state adds to a reading.
  [[nodiscard]] Matrix<1, N, Scalar> loading() const {
    return detail::tabulate<1, N, Scalar>([](int, int j) { return Scalar(j % 2 == 0); });
  }

  /// Gives `Status::invalid_period` if the period is too short or not finite.
  [[nodiscard]] Status validate() const {
    return detail::is_finite(period_) && period_ >= N ? Status::ok : Status::invalid_period;
  }

 private:
  detail::IndependentNoise<N, Scalar> q_;
  Scalar period_;
  detail::Column<Harmonics, Scalar> cosines_;
  detail::Column<Harmonics, Scalar> sines_;
};

/// A part of a series that repeats every `Period` steps, in any shape. Each step of the season has an effect of its
/// own, and the effects of a whole season add up to 0, apart from noise. The state is the last `Period` − 1 effects,
/// with the newest first.
template <int Period, class Scalar = double>
class DummySeasonal {
  static constexpr int N = Period - 1;
  static_assert(N >= 1 && N <= max_size, "kalman: a DummySeasonal has a period of 2 to 65 steps");

 public:
  /// The zeros and ones of A.
  static constexpr Pattern<N> transition_pattern{[](int i, int j) {
    return i == 0 ? Entry::any : i == j + 1 ? Entry::one : Entry::zero;
  }};
  /// Only the newest effect gets noise.
  static constexpr Pattern<N> noise_pattern{[](int i, int j) { return i + j == 0 ? Entry::any : Entry::zero; }};
  /// The reading sees the newest effect.
  static constexpr Pattern<1, N> loading_pattern{[](int, int j) { return j == 0 ? Entry::one : Entry::zero; }};

  /// Makes the part.
  /// @param noise How far the sum of a season's effects scatters about 0, as a `Variance` or a `StdDev`.
  template <Spread Unit>
  explicit DummySeasonal(const Unit& noise) : q_(noise) {}

  /// The transition matrix A.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition() const {
    return detail::tabulate<N, N, Scalar>([](int i, int j)
                                              KALMAN_LAMBDA { return i == 0 ? Scalar{-1} : Scalar(i == j + 1); });
  }
  /// The process noise Q.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise() const {
    return detail::tabulate<N, N, Scalar>([&](int i, int j) KALMAN_LAMBDA { return i + j == 0 ? q_[0] : Scalar{0}; });
  }
  /// The row by which the state adds to a reading.
  [[nodiscard]] Matrix<1, N, Scalar> loading() const { return Matrix<1, N, Scalar>::Unit(0); }

 private:
  detail::IndependentNoise<1, Scalar> q_;
};

/// The sensor of a series, which reads the sum of its parts.
template <SeriesPart Process>
class SumMeasurement {
  using Scalar = detail::ProcessScalar<Process>;
  static constexpr int N = detail::rows_of<typename detail::MatricesOf<Process>::A>;

 public:
  /// The zeros and ones of H.
  static constexpr Pattern<1, N> observation_pattern = Process::loading_pattern;

  /// Makes the sensor.
  /// @param process One part of a series, or several from `join`.
  /// @param noise That of each reading, as a `Variance` or a `StdDev`. It may be 0.
  template <Spread Unit>
  SumMeasurement(const Process& process, const Unit& noise) : H_(process.loading()), r_(noise) {}

  /// The observation matrix H.
  [[nodiscard]] const Matrix<1, N, Scalar>& observation() const { return H_; }
  /// The sensor noise R.
  [[nodiscard]] KALMAN_INLINE Matrix<1, 1, Scalar> noise() const { return r_.times(1); }

 private:
  Matrix<1, N, Scalar> H_;
  detail::IndependentNoise<1, Scalar> r_;
};

}  // namespace kalman::inline KALMAN_ABI
