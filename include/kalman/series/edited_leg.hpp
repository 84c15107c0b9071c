#pragma once

/// An edit is a predict, but a smoother keeps only one A and one Q from each true predict to the next. So a leg with an
/// edit is folded into the same room: its readings become readings of the state at its start, and A and Q become those
/// of the whole leg, given these readings. Any number of edits and readings then fit in.

#include <kalman/estimates/ud_estimate.hpp>
#include <kalman/series/state_readings.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The error of the filter's x is A δ + offset + w, where δ is the error at the start of the leg.
template <int N, class T>
struct EditedLeg {
  Matrix<N, N, T> A;
  Column<N, T> offset;
  UdForm<N, T> noise;            ///< of w
  WideColumn<N, T> scale;        ///< the variances of δ, which give its units
  StateReadings<N, T> readings;  ///< of δ
  Column<N, T> turns{};          ///< how far the corrections have turned each attitude, in all

  /// Takes in a reading of the filter's present error. What it says of w goes into A, the offset and the noise.
  void take(const StateReading<N, T>& reading) {
    const Column<N, T> h = repacked<1>(reading.h);
    const auto gain = reading.r >= underflow<T> ? noise.take(h, reading.r) : noise.take_exact(h);
    StateReading<N, T> of_start{WideColumn<N, T>::zero(), reading.y - dot(h, offset), gain.s};
    for (int j = 0; j < N; ++j) {
      const T seen = of_start.h.at(j) = dot_unless_cancelled(h, to_column<T>(A.col(j)), rounding<N, T>);
      for (int i = 0; i < N; ++i)
        A(i, j) = unless_cancelled(A(i, j) - gain.k[i] * seen, magnitude(A(i, j)), rounding<N, T>);
    }
    offset += gain.k * of_start.y;
    if (readings.is_full()) readings.compress(scale);
    readings.add(of_start);
  }

  /// Follows a correction that has moved x by δ.
  template <class Space>
  void move_by(const Column<N, T>& delta) {
    offset = offset - delta;
    if constexpr (Space::extra > 0) {
      transform(Space::turn(delta).values);
      // Turns do not simply add up, so the offset takes their product in place of their sum.
      const Column<N, T> turn = only(Space::attitudes(), delta);
      const Column<N, T> sum = Space::turn(turn) * turns + turn;
      turns = Space::composed(turns, turn);
      offset += sum - turns;
    }
  }

  void transform(const Matrix<N, N, T>& W) {
    A = W.lazyProduct(A).eval();
    offset = view(W) * offset;
    Checks<T> passed_before;
    noise = noise.predicted(view(W), NoNoise<N, T>{}, passed_before);
  }

  template <int Count>
  void rescale(const Rescaling<N, T, Count>& rescaling) {
    for (int i = 0; i < N; ++i) A.row(i) *= rescaling.scales[i];
    offset = product(offset, rescaling.scales);
    turns = product(turns, rescaling.scales);
    noise = {rescaling.factors_after(noise.LD)};
  }

  // What each edit is to a smoother, given the form that the filter had before it.

  template <int Stored>
  void edit(const Restart<N, Stored, T>& restart, const auto& /*before*/) {
    rescale(restart.rescaling);
  }
  void edit(const Inflation<T>& inflation, const auto& before) {
    rescale(adding(root_of(factors_of(before)), inflation.factor - 1));
  }
  void edit(const Transformation<N, T>& transformation, const auto& /*before*/) { transform(transformation.W); }
};

}  // namespace kalman::inline KALMAN_ABI::detail
