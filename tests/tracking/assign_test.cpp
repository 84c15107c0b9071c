#include "support/testing.hpp"

namespace {

/// The least sum of (cost − limit) over the rows from `row` on, by trying every choice.
double least_sum(const Eigen::MatrixXd& costs, double limit, int row = 0, unsigned taken = 0) {
  if (row == costs.rows()) return 0;
  double least = least_sum(costs, limit, row + 1, taken);
  for (int j = 0; j < costs.cols(); ++j) {
    if ((taken >> j & 1U) == 0)
      least = std::min(least, costs(row, j) - limit + least_sum(costs, limit, row + 1, taken | 1U << j));
  }
  return least;
}

/// That sum for these pairs, which both lists must agree on.
double sum_of(const Assignment& pairs, const Eigen::MatrixXd& costs, double limit) {
  REQUIRE((std::ssize(pairs.column_of_row) == costs.rows() && std::ssize(pairs.row_of_column) == costs.cols()));
  double sum = 0;
  std::vector<int> rows(pairs.row_of_column.size(), -1);
  for (int i = 0; const int j : pairs.column_of_row) {
    if (j >= 0) {
      sum += costs(i, j) - limit;
      REQUIRE(std::exchange(rows[static_cast<std::size_t>(j)], i) == -1);
    }
    ++i;
  }
  REQUIRE(rows == pairs.row_of_column);
  return sum;
}

}  // namespace

TEST_CASE("assign finds the best of all pairings, with ties, negative costs and forbidden pairs") {
  for (unsigned seed = 0; seed < 700; ++seed) {
    CAPTURE(seed);
    Random random{seed};
    const double forbidden = random.uniform(-0.3, 0.9);
    const Eigen::MatrixXd costs = Eigen::MatrixXd::NullaryExpr(seed % 7, seed / 7 % 7, [&] {
      const double cost = 3 * random.normal();
      return random.chance(forbidden) ? infinity : seed % 2 == 0 ? std::round(cost) : cost;
    });
    const double limit = std::round(3 * random.normal());
    CHECK(error(sum_of(*assign(costs, limit), costs, limit), least_sum(costs, limit)) < 1e-13);
    // Without a limit, or with a huge one, each further pair outweighs all costs.
    CHECK(error(sum_of(*assign(costs), costs, 1000), least_sum(costs, 1000)) < 1e-13);
    CHECK(error(sum_of(*assign(costs, 1e300), costs, 1000), least_sum(costs, 1000)) < 1e-13);
  }
}

TEST_CASE("assign pairs a product of two sorted lists in reverse order, however it is stored") {
  const Eigen::VectorXf rising = Eigen::VectorXf::LinSpaced(70, 1, 70);
  const Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> costs = rising * rising.transpose();
  std::vector<int> reversed;
  for (int j = 70; j-- > 0;) reversed.push_back(j);
  CHECK(assign(costs)->column_of_row == reversed);
  CHECK(assign(costs.transpose().array() * 1e-20F, infinity)->row_of_column == reversed);
}

TEST_CASE("assign leaves out a pair at the limit, and refuses what is no cost") {
  CHECK(assign(Matrix<1, 2, float>{0.7F, 0.8F}, 0.7)->column_of_row == std::vector{-1});
  CHECK(assign(Matrix<2>{{0.1, 0.6}, {0.6, 0.9}}, 0.7)->column_of_row == std::vector{0, -1});
  CHECK(assign(Eigen::Matrix2i{{1, 6}, {6, 90}})->column_of_row == std::vector{1, 0});
  for (const double bad : {support::nan, -infinity}) {
    CHECK(assign(Matrix<2>{{1, 2}, {bad, 3}}, 0.7).status() == Status::invalid_cost);
    CHECK(assign(Matrix<2>::Identity(), bad).status() == Status::invalid_cost);
  }
  CHECK(assign(Matrix<2>::Constant(1e308)).status() == Status::invalid_cost);
}
