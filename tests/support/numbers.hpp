#pragma once

/// Matrices of any size in high precision, for expected values. Their arithmetic is compiled once, in numbers.cpp.

#include <kalman/core/matrix.hpp>
#include <limits>
#include <random>

namespace support {

using Exact = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

inline constexpr double nan = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

template <class Value>
Exact exact(const Value& value) {
  if constexpr (kalman::Number<Value>) {
    return Exact::Constant(1, 1, static_cast<long double>(value));
  } else {
    Exact result(value.rows(), value.cols());
    const auto& plain = value.eval();
    for (int i = 0; i < value.rows(); ++i) {
      for (int j = 0; j < value.cols(); ++j) result(i, j) = static_cast<long double>(plain(i, j));
    }
    return result;
  }
}

template <int Rows, int Cols = Rows, class Scalar = double>
kalman::Matrix<Rows, Cols, Scalar> fixed(const Exact& value) {
  return value.cast<Scalar>();
}

/// The largest |actual − expected| / (1 + |expected|). It is infinite for NaN or a wrong size.
double exact_error(const Exact& actual, const Exact& expected);
double error(const auto& actual, const auto& expected) { return exact_error(exact(actual), exact(expected)); }

Exact times(const Exact& a, const Exact& b);
Exact inverse(const Exact& a);
/// A P Aᵀ
Exact sandwich(const Exact& A, const Exact& P);

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double normal() { return std::normal_distribution<double>{}(engine_); }
  double uniform(double low, double high) { return std::uniform_real_distribution<double>{low, high}(engine_); }
  bool chance(double p) { return uniform(0, 1) < p; }

  Exact matrix(int rows, int cols);
  /// G Gᵀ / rank, where G has `rank` columns.
  Exact covariance(int size, int rank);
  /// A well conditioned one.
  Exact covariance(int size);
  /// A matrix whose largest eigenvalue has this magnitude.
  Exact transition(int size, double radius);
  /// A draw from the normal distribution with mean 0 and covariance P.
  Exact draw(const Exact& P);

 private:
  std::mt19937 engine_;
};

}  // namespace support
