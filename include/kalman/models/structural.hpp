#pragma once

/// The parts of a time series that is read at an even pace. Each is a process with a `loading`, the row by which it
/// adds to the reading.

#include <cmath>
#include <kalman/models/independent_noise.hpp>
#include <kalman/models/random_constant.hpp>
#include <kalman/policies/concepts.hpp>
#include <numbers>

namespace kalman::inline KALMAN_ABI {

/// A process with `loading()`, and its `loading_pattern`.
template <class Process>
concept SeriesPart = LinearProcessPolicy<Process> && requires(const Process& process) {
  { process.loading() } -> MatrixLike;
  Process::loading_pattern;
};

/// A level that wanders.
template <class Scalar = double>
class LocalLevel : public RandomConstant<1, Timing::per_step, Scalar> {
 public:
  static constexpr Pattern<1> loading_pattern{"1"};

  using RandomConstant<1, Timing::per_step, Scalar>::RandomConstant;

  [[nodiscard]] Matrix<1, 1, Scalar> loading() const { return Matrix<1, 1, Scalar>::Ones(); }
};

template <template <int, class> class Unit, class Scalar>
LocalLevel(Unit<1, Scalar>) -> LocalLevel<Scalar>;

/// A level and its slope per step, which both wander: `LocalTrend{Variance{level, slope}}`.
template <class Scalar = double>
class LocalTrend {
 public:
  static constexpr Pattern<2> transition_pattern{"1 1", "0 1"};
  static constexpr Pattern<2> noise_pattern = Pattern<2>::diagonal();
  static constexpr Pattern<1, 2> loading_pattern{"1 0"};

  template <Spread Unit>
  explicit LocalTrend(const Unit& noise) : q_(noise) {}

  [[nodiscard]] KALMAN_INLINE Matrix<2, 2, Scalar> transition() const {
    return detail::tabulate<2, 2, Scalar>([](int i, int j) { return Scalar(j >= i); });
  }
  [[nodiscard]] KALMAN_INLINE Matrix<2, 2, Scalar> noise() const { return q_.times(1); }
  [[nodiscard]] Matrix<1, 2, Scalar> loading() const { return {1, 0}; }

 private:
  detail::IndependentNoise<2, Scalar> q_;
};

template <template <int, class> class Unit, int Count, class Scalar>
LocalTrend(Unit<Count, Scalar>) -> LocalTrend<Scalar>;

/// A pattern that repeats every `period` steps, which need be no whole number. It is a sum of waves at 1 to `Harmonics`
/// times that frequency. Each has two states, its value and its value a quarter of its own cycle on.
template <int Harmonics, class Scalar = double>
class Seasonal {
  static constexpr int N = 2 * Harmonics;
  static_assert(Harmonics >= 1 && N <= max_size, "kalman: too large: a Seasonal has 1 to 32 harmonics");

 public:
  static constexpr Pattern<N> transition_pattern{
      [](int i, int j) { return i / 2 == j / 2 ? Entry::any : Entry::zero; }};
  static constexpr Pattern<N> noise_pattern = Pattern<N>::diagonal();
  static constexpr Pattern<1, N> loading_pattern{[](int, int j) { return j % 2 == 0 ? Entry::one : Entry::zero; }};

  /// The period must be at least 2 `Harmonics`. The noise is that of each state per step.
  template <Number Period, Spread Unit>
  Seasonal(Period period, const Unit& noise) : q_(noise), period_(static_cast<Scalar>(period)) {
    for (int k = 0; k < Harmonics; ++k) {
      const Scalar cycles = static_cast<Scalar>(k + 1) / period_;
      cosines_[k] = std::cos(2 * std::numbers::pi_v<Scalar> * cycles);
      // Rounding must not tie the fastest possible wave to its second state, which no reading sees.
      sines_[k] = 2 * cycles < 1 ? std::sin(2 * std::numbers::pi_v<Scalar> * cycles) : 0;
    }
  }

  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition() const {
    return detail::tabulate<N, N, Scalar>([&](int i, int j) KALMAN_LAMBDA {
      if (i / 2 != j / 2) return Scalar{0};
      return i == j ? cosines_[i / 2] : static_cast<Scalar>(j - i) * sines_[i / 2];
    });
  }
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise() const { return q_.times(1); }
  [[nodiscard]] Matrix<1, N, Scalar> loading() const {
    return detail::tabulate<1, N, Scalar>([](int, int j) { return Scalar(j % 2 == 0); });
  }

  [[nodiscard]] Status validate() const {
    return detail::is_finite(period_) && period_ >= N ? Status::ok : Status::invalid_period;
  }

 private:
  detail::IndependentNoise<N, Scalar> q_;
  Scalar period_;
  detail::Column<Harmonics, Scalar> cosines_;
  detail::Column<Harmonics, Scalar> sines_;
};

/// A pattern of any shape that repeats every `Period` steps. Each step has an effect of its own, and those of a whole
/// period sum to noise. The state is the last `Period` − 1 effects, with the newest first.
template <int Period, class Scalar = double>
class DummySeasonal {
  static constexpr int N = Period - 1;
  static_assert(N >= 1 && N <= max_size, "kalman: a DummySeasonal has a period of 2 to 65 steps");

 public:
  static constexpr Pattern<N> transition_pattern{[](int i, int j) {
    return i == 0 ? Entry::any : i == j + 1 ? Entry::one : Entry::zero;
  }};
  static constexpr Pattern<N> noise_pattern{[](int i, int j) { return i + j == 0 ? Entry::any : Entry::zero; }};
  static constexpr Pattern<1, N> loading_pattern{[](int, int j) { return j == 0 ? Entry::one : Entry::zero; }};

  /// The noise is that of the sum, in each step.
  template <Spread Unit>
  explicit DummySeasonal(const Unit& noise) : q_(noise) {}

  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition() const {
    return detail::tabulate<N, N, Scalar>([](int i, int j)
                                              KALMAN_LAMBDA { return i == 0 ? Scalar{-1} : Scalar(i == j + 1); });
  }
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise() const {
    return detail::tabulate<N, N, Scalar>([&](int i, int j) KALMAN_LAMBDA { return i + j == 0 ? q_[0] : Scalar{0}; });
  }
  [[nodiscard]] Matrix<1, N, Scalar> loading() const { return Matrix<1, N, Scalar>::Unit(0); }

 private:
  detail::IndependentNoise<1, Scalar> q_;
};

/// Reads the sum of a series' parts, with noise.
template <SeriesPart Process>
class SumMeasurement {
  using Scalar = detail::ProcessScalar<Process>;
  static constexpr int N = detail::rows_of<typename detail::MatricesOf<Process>::A>;

 public:
  static constexpr Pattern<1, N> observation_pattern = Process::loading_pattern;

  template <Spread Unit>
  SumMeasurement(const Process& process, const Unit& noise) : H_(process.loading()), r_(noise) {}

  [[nodiscard]] const Matrix<1, N, Scalar>& observation() const { return H_; }
  [[nodiscard]] KALMAN_INLINE Matrix<1, 1, Scalar> noise() const { return r_.times(1); }

 private:
  Matrix<1, N, Scalar> H_;
  detail::IndependentNoise<1, Scalar> r_;
};

}  // namespace kalman::inline KALMAN_ABI
