#pragma once

/// One column of a table as an evenly spaced series.

#include <chrono>

#include "table.hpp"

namespace example {

inline constexpr std::size_t max_rows = 200'000;

/// A CSV field that every program reads as text: a spreadsheet would run one that starts like a formula.
inline std::string as_text_field(std::string text) {
  replace_all(text, "\n", " ");
  replace_all(text, "\"", "\"\"");
  return (text.find_first_of("=+-@") == 0 ? "\"'" : "\"") + text + '"';
}

/// A date written YYYY-MM-DD, and perhaps a time HH:MM:SS after it, in years.
inline std::optional<double> parse_date(const std::string& text) {
  using namespace std::chrono;
  int y = 0;
  unsigned m = 0;
  unsigned d = 0;
  double clock[3] = {};
  const int fields =
      std::sscanf(text.c_str(), "%4d-%2u-%2u%*1[ T]%2lf:%2lf:%lf", &y, &m, &d, &clock[0], &clock[1], &clock[2]);
  const year_month_day date = year{y} / month{m} / day{d};
  if (fields < 3 || text[4] != '-' || !date.ok()) return std::nullopt;
  const double day_of_year = static_cast<double>((sys_days{date} - sys_days{year{y} / 1 / 1}).count());
  return y + (day_of_year + (clock[0] + (clock[1] + clock[2] / 60) / 60) / 24) / (year{y}.is_leap() ? 366 : 365);
}

class Record {
 public:
  std::string name;
  std::vector<double> values;  ///< NaN in a gap
  std::size_t gaps = 0;
  double mean_squared_step = 0;

  Record(const std::string& path, const std::string& column) {
    const Table table{path, {column}, max_rows};
    const std::size_t index = table.column(column);
    name = table.header().fields[index];
    std::vector<double> present;
    for (const Row& row : table.rows()) {
      values.push_back(table.number_or_gap(row, index));
      if (!std::isnan(values.back())) present.push_back(values.back());
    }
    gaps = values.size() - present.size();
    if (present.size() < 12)
      throw std::runtime_error(path + ": '" + name + "' has " + std::to_string(present.size()) +
                               " values, and a fit needs at least 12");
    for (std::size_t k = 1; k < present.size(); ++k)
      mean_squared_step += std::pow(present[k] - present[k - 1], 2) / static_cast<double>(present.size());
    if (mean_squared_step == 0)
      throw std::runtime_error(path + ": '" + name + "' never changes, so it has no noise to fit");
    if (index > 0) read_times(table, path);
  }

  /// The time of row k, also beyond the end.
  [[nodiscard]] double time(std::size_t k) const {
    if (times_.empty()) return static_cast<double>(k + 1);
    return k < times_.size() ? times_[k] : times_[0] + static_cast<double>(k) * mean_step();
  }

 private:
  [[nodiscard]] double mean_step() const {
    return (times_.back() - times_[0]) / static_cast<double>(times_.size() - 1);
  }

  /// The first column is the time if it holds numbers or dates that only rise. Otherwise the rows are counted.
  void read_times(const Table& table, const std::string& path) {
    std::vector<double> times;
    const Row* odd = nullptr;
    for (const Row& row : table.rows()) {
      std::optional<double> time = parse_date(row.fields[0]);
      if (!time) time = table.parse(row.fields[0]);
      if (time) times.push_back(*time);
      if (!time && odd == nullptr) odd = &row;
    }
    if (odd != nullptr && 10 * times.size() > 8 * table.rows().size()) {
      table.fail(*odd, "'" + shortened(odd->fields[0]) +
                           "' is not a time like those of the other rows; remove a row of totals or units");
    } else if (odd != nullptr) {
      std::fprintf(stderr,
                   "note: %s: the first column is neither numbers nor YYYY-MM-DD, so the rows count from old to new\n",
                   path.c_str());
      return;
    }
    if (std::ranges::adjacent_find(times, std::less_equal{}) == times.end())
      table.fail(table.rows()[1], "time goes backwards; sort the rows from old to new");
    if (std::ranges::adjacent_find(times, std::greater_equal{}) != times.end()) return;
    times_ = times;
    for (std::size_t k = 1; k < times.size(); ++k) {
      if (std::abs((times[k] - times[k - 1]) / mean_step() - 1) < 0.5) continue;
      std::fprintf(
          stderr,
          "warning: %s, line %d: the times are uneven, but each row counts as one step; add a row for each gap\n",
          path.c_str(), table.rows()[k].line);
      return;
    }
  }

  std::vector<double> times_;
};

}  // namespace example
