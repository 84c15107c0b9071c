// Times assign at 1,000 × 1,000. Standard input may hold the output of scipy_side.py, to compare with.

#include <kalman/tracking/assign.hpp>
#include <random>

#include "compare.hpp"

int main() {
  constexpr int n = 1000;
  Eigen::MatrixXd uniform(n, n);
  std::minstd_rand random{1};
  for (int k = 0; k < n * n; ++k) uniform(k / n, k % n) = static_cast<double>(random()) / std::minstd_rand::modulus;
  const Eigen::MatrixXd distances = Eigen::MatrixXd::NullaryExpr(n, n, [&](Eigen::Index i, Eigen::Index j) {
    return std::hypot(uniform(0, i) - uniform(2, j), uniform(1, i) - uniform(3, j));
  });

  const auto race = [](const char* name, const Eigen::MatrixXd& costs) {
    return compare(name, "SciPy", 1e-12, [&] {
      const kalman::Assignment pairs = *kalman::assign(costs);
      double total = 0;
      for (int i = 0; const int j : pairs.column_of_row) total += costs(i++, j);
      return total;
    });
  };
  const bool agree = race("uniform costs", uniform) && race("whole costs below 100", (100 * uniform).array().floor()) &&
                     race("distances in a plane", distances);
  return agree ? 0 : 1;
}
