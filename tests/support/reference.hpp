#pragma once

#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "support/numbers.hpp"

namespace support {

/// The tolerance of the reference results, for `error`.
inline constexpr double reference_tolerance = 1e-9;

/// One row of a file of reference results. An empty field is NaN.
struct Row {
  std::map<std::string, double> fields;

  double operator[](const std::string& name) const { return fields.at(name); }

  /// From the fields name_0, name_1, …
  template <int N>
  [[nodiscard]] kalman::Vector<N> vector(const std::string& name) const {
    kalman::Vector<N> result;
    for (int i = 0; i < N; ++i) result(i) = fields.at(name + "_" + std::to_string(i));
    return result;
  }

  /// From the fields name_0_0, name_0_1, …
  template <int Rows, int Cols = Rows>
  [[nodiscard]] kalman::Matrix<Rows, Cols> matrix(const std::string& name) const {
    kalman::Matrix<Rows, Cols> result;
    for (int i = 0; i < Rows; ++i) result.row(i) = vector<Cols>(name + "_" + std::to_string(i));
    return result;
  }
};

/// Reads the file of this name in tests/reference, which has at least one row.
std::vector<Row> read_reference(const std::string& name);

/// The same for a file in examples/data.
std::vector<Row> read_example_data(const std::string& name);

// These two take a path within the shared folder, which holds the data that may not be copied into the project.
std::vector<Row> read_shared(const std::string& path);
std::ifstream open_shared(const std::string& path);

}  // namespace support
