#pragma once

#include <utility>
#include <vector>

namespace hard {

/// A matrix of any size.
template <class Number>
struct Table {
  int rows = 0;
  int cols = 0;
  std::vector<Number> entries;

  Table() = default;
  Table(int height, int width) : rows(height), cols(width), entries(place(height, 0)) {}

  static Table identity(int n) {
    Table result{n, n};
    for (int i = 0; i < n; ++i) result(i, i) = 1;
    return result;
  }

  [[nodiscard]] std::size_t place(int i, int j) const {
    return static_cast<std::size_t>(i) * static_cast<std::size_t>(cols) + static_cast<std::size_t>(j);
  }
  Number& operator()(int i, int j = 0) { return entries[place(i, j)]; }
  const Number& operator()(int i, int j = 0) const { return entries[place(i, j)]; }

  [[nodiscard]] Table transposed() const {
    Table result{cols, rows};
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < cols; ++j) result(j, i) = (*this)(i, j);
    }
    return result;
  }

  friend Table operator+(Table a, const Table& b) {
    for (std::size_t k = 0; k < a.entries.size(); ++k) a.entries[k] = a.entries[k] + b.entries[k];
    return a;
  }
  friend Table operator*(Table a, const Number& factor) {
    for (Number& entry : a.entries) entry = entry * factor;
    return a;
  }
  friend Table operator-(const Table& a, Table b) {
    for (Number& entry : b.entries) entry = -entry;
    return std::move(b) + a;
  }
  friend Table operator*(const Table& a, const Table& b) {
    Table result{a.rows, b.cols};
    for (int i = 0; i < a.rows; ++i) {
      for (int j = 0; j < b.cols; ++j) {
        for (int k = 0; k < a.cols; ++k) result(i, j) = result(i, j) + a(i, k) * b(k, j);
      }
    }
    return result;
  }
};

using Values = Table<long double>;

}  // namespace hard
