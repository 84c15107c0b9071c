// The baselines for nonlinear models: hand-written Jacobians, and sigma points by Eigen's Cholesky factor.

#include <Eigen/Cholesky>
#include <cmath>
#include <numbers>

#include "steps.hpp"

namespace textbook {
namespace {

double wrap(double angle) {
  return std::abs(angle) <= std::numbers::pi ? angle : std::remainder(angle, 2 * std::numbers::pi);
}

/// sin(a) / a and its derivative.
Matrix<2> sinc(double a) {
  const double s = a * a;
  if (s > 1e-3) return {std::sin(a) / a, (std::cos(a) - std::sin(a) / a) / a};
  return {1 + s * (-1.0 / 6 + s * (1.0 / 120)), a * (-1.0 / 3 + s * (1.0 / 30))};
}

Matrix<3, 4> radar_jacobian(double x, double y, double vx, double vy) {
  const double q = 1 / std::sqrt(x * x + y * y);
  const double c = (vx * y - vy * x) * q * q * q;
  Matrix<3, 4> H;
  H << x * q, y * q, 0, 0, -y * q * q, x * q * q, 0, 0, y * c, -x * c, x * q, y * q;
  return H;
}

const Matrix<3, 3> radar_noise = Matrix<3>{0.09, 0.0009, 0.09}.asDiagonal();

Matrix<5> turn(const Matrix<5>& x, double dt) {
  const double a = x(4) * dt / 2;
  const double d = x(2) * dt * sinc(a)(0);
  return {x(0) + d * std::cos(x(3) + a), x(1) + d * std::sin(x(3) + a), x(2), x(3) + x(4) * dt, x(4)};
}

Matrix<5, 5> turn_noise(const Matrix<5>& x, double dt) {
  Matrix<5, 2> W;
  W << dt * dt / 2 * std::cos(x(3)), 0, dt * dt / 2 * std::sin(x(3)), 0, dt, 0, 0, dt * dt / 2, 0, dt;
  return W * Matrix<2>{2.25, 0.25}.asDiagonal() * W.transpose();
}

template <int N>
void correct_radar(auto& filter, Matrix<3> y, const Matrix<3, N>& H) {
  y(1) = wrap(y(1));
  const Matrix<3, 3> S = H * filter.P * H.transpose() + radar_noise;
  const Matrix<N, 3> K = filter.P * H.transpose() * S.inverse();
  filter.x += K * y;
  filter.P = (Matrix<N, N>::Identity() - K * H) * filter.P;
}

}  // namespace

void extended_radar(Textbook<4, 2>& filter, const Matrix<3>& z) {
  filter.predict();
  const Matrix<4>& x = filter.x;
  correct_radar<4>(filter, z - radar(x(0), x(1), x(2), x(3)), radar_jacobian(x(0), x(1), x(2), x(3)));
}

void extended_turn(Moments<5>& filter, double dt, const Matrix<3>& z) {
  Matrix<5>& x = filter.x;
  const double a = x(4) * dt / 2;
  const Matrix<2> ratio = sinc(a);
  const double c = std::cos(x(3) + a);
  const double s = std::sin(x(3) + a);
  const double d = x(2) * dt * ratio(0);
  const double by_rate = x(2) * dt * ratio(1) * dt / 2;
  Matrix<5, 5> A;
  A << 1, 0, dt * ratio(0) * c, -d * s, by_rate * c - d * s * dt / 2, 0, 1, dt * ratio(0) * s, d * c,
      by_rate * s + d * c * dt / 2, 0, 0, 1, 0, 0, 0, 0, 0, 1, dt, 0, 0, 0, 0, 1;
  filter.P = A * filter.P * A.transpose() + turn_noise(x, dt);
  x = {x(0) + d * c, x(1) + d * s, x(2), wrap(x(3) + x(4) * dt), x(4)};

  const double vx = x(2) * std::cos(x(3));
  const double vy = x(2) * std::sin(x(3));
  const Matrix<3, 4> J = radar_jacobian(x(0), x(1), vx, vy);
  Matrix<3, 5> H;
  H << J.leftCols<2>(), J.col(2) * std::cos(x(3)) + J.col(3) * std::sin(x(3)), J.col(3) * vx - J.col(2) * vy,
      Matrix<3>::Zero();
  correct_radar<5>(filter, z - radar(x(0), x(1), vx, vy), H);
  x(3) = wrap(x(3));
}

/// With α = 1, β = 2 and κ = 0, the centre weighs 0 in a mean and 2 in a covariance, and every other point 1/10.
void unscented_turn(Moments<5>& filter, double dt, const Matrix<3>& z) {
  const auto offsets = [&] {
    const Matrix<5, 5> L = filter.P.llt().matrixL();
    Matrix<5, 11> points;
    points << Matrix<5>::Zero(), std::sqrt(5.0) * L, -std::sqrt(5.0) * L;
    return points;
  };
  Matrix<11> weights = Matrix<11>::Constant(0.1);
  weights(0) = 2;

  Matrix<5, 11> X = offsets();
  for (int i = 0; i < 11; ++i) X.col(i) = turn(filter.x + X.col(i), dt);
  const Matrix<5, 5> Q = turn_noise(filter.x, dt);
  filter.x = X.rightCols<10>().rowwise().mean();
  X.colwise() -= filter.x;
  filter.P = Q;
  for (int i = 0; i < 11; ++i) filter.P += weights(i) * X.col(i) * X.col(i).transpose();

  X = offsets();
  Matrix<3, 11> Z;
  for (int i = 0; i < 11; ++i) {
    const Matrix<5> x = filter.x + X.col(i);
    Z.col(i) = radar(x(0), x(1), x(2) * std::cos(x(3)), x(2) * std::sin(x(3)));
    Z(1, i) = Z(1, 0) + wrap(Z(1, i) - Z(1, 0));
  }
  const Matrix<3> expected = Z.rightCols<10>().rowwise().mean();
  Z.colwise() -= expected;
  Matrix<3, 3> S = radar_noise;
  Matrix<5, 3> C = Matrix<5, 3>::Zero();
  for (int i = 0; i < 11; ++i) {
    S += weights(i) * Z.col(i) * Z.col(i).transpose();
    C += weights(i) * X.col(i) * Z.col(i).transpose();
  }
  const Matrix<5, 3> K = C * S.inverse();
  filter.x += K * Matrix<3>{z(0) - expected(0), wrap(z(1) - expected(1)), z(2) - expected(2)};
  filter.x(3) = wrap(filter.x(3));
  filter.P -= K * S * K.transpose();
}

}  // namespace textbook
