#pragma once

#include <kalman/kalman.hpp>

namespace example {

/// A part of a series like `kalman::Seasonal`, whose number of waves is chosen at run time, up to `Capacity`. The
/// states that it does not use stay 0.
template <int Capacity>
class Season {
  static constexpr int N = 2 * Capacity;

 public:
  static constexpr kalman::Pattern<1, N> loading_pattern = kalman::Seasonal<Capacity>::loading_pattern;

  /// The variance is that of each state per step.
  Season(double period, int waves, double variance) {
    for (int k = 0; k < waves; ++k) {
      const kalman::Seasonal<1> wave{period / (k + 1), kalman::Variance{variance}};
      // A wave that only alternates in sign needs no second state.
      const int first = 2 * k;
      const int states = period > 2 * (k + 1) ? 2 : 1;
      A_.block(first, first, states, states) = wave.transition().topLeftCorner(states, states);
      Q_.value.segment(first, states).setConstant(variance);
    }
  }

  [[nodiscard]] const kalman::Matrix<N>& transition() const { return A_; }
  [[nodiscard]] const kalman::Variance<N>& noise() const { return Q_; }
  [[nodiscard]] static kalman::Matrix<1, N> loading() { return kalman::Matrix<1, 2>{1, 0}.replicate<1, Capacity>(); }

 private:
  kalman::Matrix<N> A_ = kalman::Matrix<N>::Zero();
  kalman::Variance<N> Q_{kalman::Vector<N>::Zero()};
};

}  // namespace example
