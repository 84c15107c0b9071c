#pragma once

/// The examples' reader for CSV files and their kin. Every complaint names the file and the line.

#include <cstdio>
#include <functional>
#include <limits>
#include <set>
#include <vector>

#include "number.hpp"
#include "text.hpp"

namespace example {

struct Row {
  int line = 0;
  std::vector<std::string> fields;
};

/// Splits text into at most `limit` rows, leaving out blank ones. A space delimits in runs.
inline std::vector<Row> split(const std::string& text, char delimiter, std::size_t limit = std::string::npos) {
  std::vector<Row> rows;
  int line = 1;
  Row row{line, {}};
  std::string field;
  for (std::size_t i = 0; i <= text.size() && rows.size() < limit; ++i) {
    const char c = i < text.size() ? text[i] : '\n';
    if (c == '"' && trimmed(field).empty()) {
      // Up to the closing quote all is text, and "" is a quote. Without one, the rest of the file is a bad field.
      while (++i + 1 < text.size() && (text[i] != '"' || text[i + 1] == '"')) {
        i += text[i] == '"';
        line += text[i] == '\n';
        field += text[i];
      }
      i = std::min(i, text.size() - 1);
    } else if (c == '\n' || c == delimiter || (delimiter == ' ' && c == '\t')) {
      if (delimiter != ' ' || !field.empty()) row.fields.push_back(trimmed(field));
      field.clear();
      if (c != '\n') continue;
      // A lone "" is how an empty cell is saved in a file of one column.
      const bool lone_cell = row.fields.size() == 1 && i > 0 && text[i - 1] == '"';
      const bool blank = !lone_cell && std::ranges::all_of(row.fields, &std::string::empty);
      if (!blank) rows.push_back(row);
      row = {++line, {}};
    } else {
      field += c;
    }
  }
  return rows;
}

class Table {
 public:
  /// Reads a file whose header holds all of `names`, in any letter case, and skips what stands above it. Without
  /// names there is no header.
  explicit Table(const std::string& path, const std::vector<std::string>& names = {}, std::size_t max_rows = 10'000'000)
      : path_(path) {
    const std::string text = read_text(path);
    find_layout(text, names);
    for (Row& row : split(text, delimiter_, max_rows + 200)) {
      if (row.line > header_.line && row.fields != header_.fields && !is_comment(row)) rows_.push_back(std::move(row));
    }
    if (rows_.size() > max_rows)
      throw std::runtime_error(path + ": has more than the limit of " + std::to_string(max_rows) + " rows");
    if (rows_.empty()) throw std::runtime_error(path + ": has no rows of data");
    find_decimal_mark();
  }

  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] const Row& header() const { return header_; }

  /// Lets this column and the first change places.
  void swap_with_first(std::size_t column) {
    const auto swap_in = [&](Row& row) {
      row.fields.resize(std::max(row.fields.size(), column + 1));
      std::swap(row.fields[0], row.fields[column]);
    };
    std::ranges::for_each(rows_, swap_in);
    if (!header_.fields.empty()) swap_in(header_);
  }

  /// Makes the first rows of a table without a header into a title, and the last of them into its header.
  void take_header(std::size_t count) {
    if (count == 0) return;
    header_ = rows_[count - 1];
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(count));
  }

  [[nodiscard]] std::size_t column(const std::string& name) const {
    const auto matches = [&](const std::string& field) { return lower_case(field) == lower_case(name); };
    if (std::ranges::count_if(header_.fields, matches) > 1) fail(header_, "two columns are named '" + name + "'");
    return static_cast<std::size_t>(std::ranges::find_if(header_.fields, matches) - header_.fields.begin());
  }

  [[nodiscard]] std::optional<double> parse(const std::string& text) const { return parse_number(text, decimal_mark_); }

  /// The number in a field, or NaN where it is empty or marked as missing.
  [[nodiscard]] double number_or_gap(const Row& row, std::size_t column) const {
    if (!header_.fields.empty() && width(row) > header_.fields.size()) {
      fail(row, "has more fields than the header; put quotes around a field that holds the delimiter");
    }
    const std::string text = column < row.fields.size() ? row.fields[column] : "";
    for (const char* gap : {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}) {
      if (lower_case(text) == gap) return std::numeric_limits<double>::quiet_NaN();
    }
    const std::optional<double> value = parse(text);
    if (!value) fail(row, name_of(column) + " is '" + shortened(text) + "', which is not a finite number");
    if (mark_in_doubt_ && value != parse_number(text, decimal_mark_ == '.' ? ',' : '.') &&
        (delimiter_ == ';' || text.find(',') != std::string::npos ||
         (delimiter_ != ',' && whole_numbers_.contains(column)))) {
      fail(row, "'" + text +
                    "' may have a decimal mark or a thousands mark; save the file without thousands marks, or with "
                    "other than three decimals");
    }
    return *value;
  }

  [[nodiscard]] double number(const Row& row, std::size_t column) const {
    const double value = number_or_gap(row, column);
    if (std::isnan(value)) fail(row, name_of(column) + " is missing");
    return value;
  }

  [[noreturn]] void fail(const Row& row, const std::string& cause) const {
    throw std::runtime_error(place_of(row) + cause);
  }

  void warn(const Row& row, const std::string& text) const {
    std::fprintf(stderr, "warning: %s%s\n", place_of(row).c_str(), text.c_str());
  }

 private:
  [[nodiscard]] std::string place_of(const Row& row) const {
    return path_ + ", line " + std::to_string(row.line) + ": ";
  }

  static bool is_comment(const Row& row) { return row.fields[0] == "#" || row.fields[0].starts_with("# "); }

  static std::size_t width(const Row& row) {
    return static_cast<std::size_t>(
        row.fields.rend() - std::find_if_not(row.fields.rbegin(), row.fields.rend(), std::mem_fn(&std::string::empty)));
  }

  [[nodiscard]] std::string name_of(std::size_t column) const {
    return column < header_.fields.size() ? "'" + header_.fields[column] + "'" : "field " + std::to_string(column + 1);
  }

  /// The delimiter and the header are those that give the widest fitting row near the top. Spaces are the last resort.
  void find_layout(const std::string& text, const std::vector<std::string>& names) {
    Row best;
    Row widest;
    for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
      // Without a header, the first delimiter that splits a row into several fields wins.
      if (names.empty() ? width(best) > (delimiter == ' ' ? 1 : 3) : delimiter == ' ' && width(best) > 0) break;
      for (const Row& row : split(text, delimiter, 100)) {
        const auto has = [&](const std::string& name) {
          return std::ranges::any_of(row.fields,
                                     [&](const std::string& field) { return lower_case(field) == lower_case(name); });
        };
        if (delimiter != ' ' && width(row) > width(widest)) widest = row;
        if (!std::ranges::all_of(names, has) || width(row) <= width(best)) continue;
        best = row;
        delimiter_ = delimiter;
      }
    }
    if (names.empty()) return;
    header_ = best;
    if (!best.fields.empty()) return;
    const auto list = [](const std::vector<std::string>& words) {
      std::string joined;
      for (const std::string& word : words) joined += (joined.empty() ? "'" : ", '") + shortened(word) + "'";
      return joined;
    };
    if (widest.fields.empty()) throw std::runtime_error(path_ + ": is empty");
    fail(widest, "expected a header with " + list(names) + ", and found " + list(widest.fields));
  }

  /// Fields that are numbers with only one of the two marks decide.
  void find_decimal_mark() {
    std::size_t points = 0;
    std::size_t commas = 0;
    for (const Row& row : rows_) {
      for (std::size_t column = 0; const std::string& field : row.fields) {
        const bool point = parse_number(field, '.').has_value();
        if (point && field.find_first_of(".,") == std::string::npos) whole_numbers_.insert(column);
        ++column;
        if (point != parse_number(field, ',').has_value()) ++(point ? points : commas);
      }
      if (points + commas > 1000) break;
    }
    decimal_mark_ = commas > points ? ',' : '.';
    mark_in_doubt_ = points == commas;
  }

  std::string path_;
  char delimiter_ = ',';
  char decimal_mark_ = '.';
  bool mark_in_doubt_ = false;
  std::set<std::size_t> whole_numbers_;  ///< the columns that hold any, beside which 1.120 may be one too
  Row header_;
  std::vector<Row> rows_;
};

/// Runs a program's body, and turns a complaint into a message and an exit code.
inline int run(const auto& body) {
  try {
    body();
    return 0;
  } catch (const std::exception& complaint) {
    std::fprintf(stderr, "error: %s\n", complaint.what());
    return 1;
  }
}

}  // namespace example
