#pragma once

/// Optimal assignment of rows to columns, as of tracks to detections, by shortest augmenting paths (Jonker and
/// Volgenant).
///
/// The rows are paired one by one. Each column has a price, such that every row holds the column that is cheapest for
/// it, cost and price together. A new row may push others on to other columns, and Dijkstra's search finds the cheapest
/// such chain. It ends at a free column, or with a row that stays alone, which costs the limit.

#include <algorithm>
#include <cmath>
#include <kalman/core/matrix.hpp>
#include <kalman/core/result.hpp>
#include <kalman/linalg/scalar.hpp>
#include <limits>
#include <utility>
#include <vector>

namespace kalman::inline KALMAN_ABI {

/// Pairs of a row and a column.
struct Assignment {
  /// The column of each row, or −1 for a row that has none.
  std::vector<int> column_of_row;
  /// The row of each column, or −1 for a column that has none.
  std::vector<int> row_of_column;
};

namespace detail {

template <class T>
class AugmentingPaths {
 public:
  using Index = Eigen::Index;
  using Costs = Eigen::Array<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  /// The columns are searched in blocks of this many, which fill whole SIMD registers.
  static constexpr Index block = 16;
  /// The cost of a pair that cannot be made. A few of these add up without overflow.
  static constexpr T forbidden = std::numeric_limits<T>::max() / 16;

  /// The columns must fill whole blocks. The costs must outlive it.
  AugmentingPaths(const Costs& costs, T limit) : costs_(costs), limit_(limit) {
    for (Index row = 0; row < costs.rows(); ++row) add(row);
  }

  [[nodiscard]] Index column_of(Index row) const { return column_of_(row); }

 private:
  using Numbers = Eigen::Array<T, 1, Eigen::Dynamic>;
  using Indices = Eigen::Array<Index, 1, Eigen::Dynamic>;

  /// A row that the search has reached.
  struct Visit {
    Index row;
    T offset;  ///< With this, a column's cost and price give the length of the chain that moves the row there.
    T length;  ///< of the chain that took its own column
  };

  struct Nearest {
    Index column;
    T length;
  };

  void add(Index row) {
    lengths_.setConstant(forbidden);
    open_prices_ = prices_;
    visits_.assign(1, {row, 0, 0});
    for (std::size_t alone = 0;;) {
      if (visits_.back().offset < visits_[alone].offset) alone = visits_.size() - 1;
      const auto [column, length] = relax(visits_.back());
      if (const T lonely = visits_[alone].offset + limit_; lonely <= length) return augment(alone, -1, lonely);
      const Index holder = row_of_(column);
      if (holder < 0) return augment(best_visit_for(column, visits_.size()), column, length);
      lengths_(column) = open_prices_(column) = forbidden;
      visits_.push_back({holder, length - (costs_(holder, column) + prices_(column)), length});
    }
  }

  /// Tries to reach each open column through this row, and finds the nearest. A free one wins a tie, which ends the
  /// search early where many costs are equal.
  Nearest relax(const Visit& visit) {
    for (Index b = 0; b < least_.size(); ++b) {
      const auto part = [&](auto&& values) { return values.template segment<block>(b * block); };
      const Eigen::Array<T, 1, block> lengths =
          part(lengths_).min(part(costs_.row(visit.row)) + part(open_prices_) + visit.offset);
      part(lengths_) = lengths;
      least_(b) = lengths.minCoeff();
    }
    Nearest nearest{0, least_.minCoeff()};
    for (Index b = 0; b < least_.size(); ++b) {
      if (least_(b) > nearest.length) continue;
      for (Index column = b * block; column < (b + 1) * block; ++column) {
        if (lengths_(column) > nearest.length) continue;
        nearest.column = column;
        if (row_of_(column) < 0) return nearest;
      }
    }
    return nearest;
  }

  /// Which of the first `count` visits reaches this column most cheaply. Finding that again for the few columns of a
  /// chain costs less than noting it for all.
  [[nodiscard]] std::size_t best_visit_for(Index column, std::size_t count) const {
    const auto length = [&](std::size_t k) { return costs_(visits_[k].row, column) + visits_[k].offset; };
    std::size_t best = 0;
    for (std::size_t k = 1; k < count; ++k) best = length(k) < length(best) ? k : best;
    return best;
  }

  /// Moves the row of visit k to this column, or to none, and the rows before it along the chain of this length.
  void augment(std::size_t k, Index column, T length) {
    for (std::size_t other = 1; other < visits_.size(); ++other)
      prices_(column_of_(visits_[other].row)) += length - visits_[other].length;
    for (;; k = best_visit_for(column, k)) {
      if (column >= 0) row_of_(column) = visits_[k].row;
      std::swap(column, column_of_(visits_[k].row));
      if (k == 0) return;
    }
  }

  const Costs& costs_;
  T limit_;
  Indices column_of_ = Indices::Constant(costs_.rows(), -1);
  Indices row_of_ = Indices::Constant(costs_.cols(), -1);
  Numbers prices_ = Numbers::Zero(costs_.cols());

  // These belong to the search for one row.
  std::vector<Visit> visits_;
  Numbers lengths_ = prices_;                             ///< of the shortest chain so far to each open column
  Numbers open_prices_ = prices_;                         ///< `forbidden` once a column has been reached
  Numbers least_ = Numbers::Zero(costs_.cols() / block);  ///< of the lengths in each block
};

/// Whether a number is NaN or −∞.
template <class T>
bool is_no_cost(T value) {
  return is_nan(value) || (!is_finite(value) && std::signbit(value));
}

/// The column of each row, for a matrix that has no more rows than columns.
template <class T>
Result<std::vector<int>> assign_rows(const auto& given, T limit) {
  using Paths = AugmentingPaths<T>;
  typename Paths::Costs costs(given.rows(), (given.cols() / Paths::block + 1) * Paths::block);
  costs.rightCols(costs.cols() - given.cols()) = Paths::forbidden;
  auto own = costs.leftCols(given.cols());
  own = given.template cast<T>();

  // A cost this large leaves the sums of a search no room.
  const T largest = Paths::forbidden / (64 * static_cast<T>(costs.rows() + 1) * static_cast<T>(costs.rows() + 1));
  if (is_no_cost(limit)) return Status::invalid_cost;
  if (!is_finite(limit)) limit = std::numeric_limits<T>::max();
  T low = largest;
  T high = -largest;
  for (Eigen::Index i = 0; i < own.rows(); ++i) {
    for (T& cost : own.row(i)) {
      if (rarely(!is_finite(cost) || cost >= limit)) {
        if (is_no_cost(cost)) return Status::invalid_cost;
        cost = Paths::forbidden;
      } else {
        low = std::min(low, cost);
        high = std::max(high, cost);
      }
    }
  }
  if (low < -largest || high > largest) return Status::invalid_cost;

  // Beyond this limit one more pair always pays, and a larger one would only drown the costs in its rounding.
  const T spread = std::max(high - low, T{0});
  const T ample = high + static_cast<T>(costs.rows() + 1) * (spread > 0 ? spread : magnitude(high) + 1);
  const Paths paths{costs, std::min(limit, ample + magnitude(high) / 1024)};
  std::vector<int> columns;
  columns.reserve(static_cast<std::size_t>(own.rows()));
  for (Eigen::Index i = 0; i < own.rows(); ++i) columns.push_back(static_cast<int>(paths.column_of(i)));
  return columns;
}

}  // namespace detail

/// Pairs rows with columns, each at most once, so that the sum of (cost − `limit`) is least. For n rows and m ≥ n
/// columns, or the reverse, it takes at most O(n² m) operations, and O(n m) memory on the heap.
/// @param costs A matrix of any shape, such as the NIS of tracks with detections. +∞ forbids a pair.
/// @param limit No pair that costs this much or more is made. Without it, as many pairs as possible are made.
/// @return `Status::invalid_cost` for NaN, for −∞, and for costs too large to add up.
template <MatrixLike Costs, Number Limit = double>
  requires(!Number<Costs>)
Result<Assignment> assign(const Costs& costs, Limit limit = std::numeric_limits<Limit>::max()) {
  using Scalar = typename Costs::Scalar;
  using T = std::common_type_t<Scalar, double>;
  // The limit is rounded as the costs were, so that 0.7F does not pass for less than 0.7.
  const bool is_rounded = std::floating_point<Scalar> &&
                          detail::magnitude(static_cast<T>(limit)) < static_cast<T>(std::numeric_limits<Scalar>::max());
  const T own_limit = is_rounded ? static_cast<T>(static_cast<Scalar>(limit)) : static_cast<T>(limit);
  const bool is_transposed = costs.rows() > costs.cols() || (costs.rows() == costs.cols() && !Costs::IsRowMajor);
  auto partners =
      is_transposed ? detail::assign_rows(costs.transpose(), own_limit) : detail::assign_rows(costs, own_limit);
  if (!partners) return partners.status();

  std::vector<int> others(static_cast<std::size_t>(std::max(costs.rows(), costs.cols())), -1);
  for (int i = 0; const int partner : *partners) {
    if (partner >= 0) others[static_cast<std::size_t>(partner)] = i;
    ++i;
  }
  return is_transposed ? Assignment{std::move(others), *std::move(partners)}
                       : Assignment{*std::move(partners), std::move(others)};
}

}  // namespace kalman::inline KALMAN_ABI
