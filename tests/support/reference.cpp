#include "support/reference.hpp"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace support {

std::ifstream open_shared(const std::string& path) { return std::ifstream{KALMAN_SHARED_DIR "/" + path}; }

namespace {

std::vector<Row> read(const std::string& path) {
  std::ifstream file{path};
  std::string header;
  std::getline(file, header);
  std::vector<Row> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream names{header};
    std::istringstream values{line + ","};
    Row& row = rows.emplace_back();
    for (std::string name, value; std::getline(names, name, ',') && std::getline(values, value, ',');) {
      row.fields[name] = value.empty() ? nan : std::strtod(value.c_str(), nullptr);
    }
  }
  if (rows.empty()) throw std::runtime_error("no rows in " + path);
  return rows;
}

}  // namespace

std::vector<Row> read_shared(const std::string& path) { return read(KALMAN_SHARED_DIR "/" + path); }
std::vector<Row> read_reference(const std::string& name) {
  return read(KALMAN_TESTS_DIR "/reference/" + name + ".csv");
}
std::vector<Row> read_example_data(const std::string& name) {
  return read(KALMAN_TESTS_DIR "/../examples/data/" + name + ".csv");
}

}  // namespace support
