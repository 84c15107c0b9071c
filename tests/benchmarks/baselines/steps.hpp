#pragma once

/// One step of each textbook filter. Each linear one is compiled alone, as in a program with one filter. Among others
/// the compiler inlines Eigen differently, which slows the 6×3 filter by a quarter.

#include <cmath>

#include "../textbook.hpp"

namespace textbook {

template <int Rows, int Cols = 1>
using Matrix = Eigen::Matrix<double, Rows, Cols>;

template <int N>
struct Moments {
  Matrix<N> x;
  Matrix<N, N> P;

  [[nodiscard]] Matrix<N> state() const { return x; }
  [[nodiscard]] Matrix<N, N> covariance() const { return P; }
};

inline Matrix<3> radar(double x, double y, double vx, double vy) {
  const double r = std::sqrt(x * x + y * y);
  return {r, std::atan2(y, x), (x * vx + y * vy) / r};
}

template <int N, int M, class Scalar>
void step(Textbook<N, M, Scalar>& filter, const Eigen::Matrix<Scalar, M, 1>& z);

void extended_radar(Textbook<4, 2>& filter, const Matrix<3>& z);
void extended_turn(Moments<5>& filter, double dt, const Matrix<3>& z);
void unscented_turn(Moments<5>& filter, double dt, const Matrix<3>& z);

}  // namespace textbook
