#include "support/numbers.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <cmath>

namespace support {

double exact_error(const Exact& actual, const Exact& expected) {
  if (actual.rows() != expected.rows() || actual.cols() != expected.cols()) return infinity;
  const Exact errors = (actual - expected).array().abs() / (1 + expected.array().abs());
  return errors.allFinite() ? static_cast<double>(errors.maxCoeff()) : infinity;
}

Exact times(const Exact& a, const Exact& b) { return a.lazyProduct(b); }
Exact inverse(const Exact& a) { return a.inverse(); }
Exact sandwich(const Exact& A, const Exact& P) { return times(times(A, P), A.transpose()); }

Exact Random::matrix(int rows, int cols) {
  Exact result(rows, cols);
  for (int i = 0; i < result.size(); ++i) result(i) = static_cast<long double>(normal());
  return result;
}

Exact Random::covariance(int size, int rank) {
  return sandwich(matrix(size, rank), Exact::Identity(rank, rank)) / rank;
}

Exact Random::covariance(int size) { return covariance(size, size) + Exact::Identity(size, size) / 4; }

Exact Random::transition(int size, double radius) {
  // The spectral radius is the limit of ‖Aⁿ‖^(1/n).
  const Exact A = matrix(size, size);
  Exact power = A;
  for (int i = 0; i < 10; ++i) power = times(power, power);
  return A * (static_cast<long double>(radius) / std::pow(power.norm(), 1.0L / 1024));
}

Exact Random::draw(const Exact& P) {
  const Eigen::LDLT<Exact> factors{P};
  const Exact scaled = factors.vectorD().cwiseMax(0).cwiseSqrt().cwiseProduct(matrix(static_cast<int>(P.rows()), 1));
  return factors.transpositionsP().transpose() * times(factors.matrixL(), scaled);
}

}  // namespace support
