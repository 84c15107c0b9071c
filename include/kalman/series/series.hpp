#pragma once

/// The forms in which users hold a series, and one way to walk through them all.

#include <array>
#include <kalman/core/matrix.hpp>
#include <kalman/series/series_result.hpp>
#include <ranges>
#include <variant>

namespace kalman::inline KALMAN_ABI {

/// A range of readings or of rows, or an Eigen matrix with a row for each reading. A row is a struct with the reading
/// `z` and, as needed, its own `dt`, `u`, `process`, `H`, `R` and `sensor`, or a `std::variant` of such.
template <class T>
concept Series = (MatrixLike<T> && !Number<T>) || std::ranges::forward_range<const T>;

namespace detail {

/// The size of a `std::array` or a built-in array of numbers, and 0 for any other type.
template <class T>
inline constexpr int array_size = 0;
template <Number Entry, std::size_t Count>
inline constexpr int array_size<std::array<Entry, Count>> = Count;
template <Number Entry, std::size_t Count>
inline constexpr int array_size<Entry[Count]> = Count;

/// An array of numbers as a vector. Anything else stays as it is.
template <class T, class Value>
decltype(auto) unless_array(const Value& value) {
  if constexpr (constexpr int size = array_size<Value>; size > 0) {
    Vector<size, T> vector;
    for (int i = 0; const auto number : value) vector(i++) = static_cast<T>(number);
    return vector;
  } else {
    return (value);
  }
}

/// Whether a matrix is a row vector of readings that are single numbers.
template <class Values, int Size>
inline constexpr bool lies_flat = Size == 1 && rows_of<Values> == 1;

template <int Size, Series Values>
std::size_t length_of(const Values& series) {
  if constexpr (MatrixLike<Values>) {
    return static_cast<std::size_t>(lies_flat<Values, Size> ? series.cols() : series.rows());
  } else {
    return static_cast<std::size_t>(std::ranges::distance(series));
  }
}

template <class T, class... Rows>
Status take_row(const std::variant<Rows...>& row, const auto& take) {
  return std::visit(take, row);
}
template <class T>
Status take_row(const auto& row, const auto& take) {
  return take(unless_array<T>(row));
}

/// Runs `take(row)` for each row until its status is a failure, and returns their number. The rows of a matrix, and
/// arrays, come as vectors of T.
template <int Size, class T, Series Values>
SeriesResult<std::size_t> for_rows(const Values& series, const auto& take) {
  std::size_t count = 0;
  if constexpr (MatrixLike<Values>) {
    constexpr bool is_flat = lies_flat<Values, Size>;
    static_assert(is_flat || cols_of<Values> == Size || cols_of<Values> == Eigen::Dynamic,
                  "kalman: wrong size: a series in a matrix has a row for each reading, and a column for each of its "
                  "numbers");
    if (!is_flat && series.cols() != Size && series.size() > 0) return Status::wrong_columns;
    for (; count < length_of<Size>(series) && series.size() > 0; ++count) {
      const auto k = static_cast<Eigen::Index>(count);
      const Vector<Size, T> row =
          series.template block<1, Size>(is_flat ? 0 : k, is_flat ? k : 0).transpose().template cast<T>();
      if (const Status status = take(row); status != Status::ok) return {status, count};
    }
  } else {
    for (const auto& row : series) {
      if (const Status status = take_row<T>(row, take); status != Status::ok) return {status, count};
      ++count;
    }
  }
  return count;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
