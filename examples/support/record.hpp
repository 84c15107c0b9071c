#pragma once

/// One column of a table as an evenly spaced series.

#include "time_axis.hpp"

namespace example {

/// A CSV field that every program reads as text: a spreadsheet would run one that starts like a formula.
inline std::string as_text_field(std::string text) {
  replace_all(text, "\n", " ");
  replace_all(text, "\"", "\"\"");
  return (text.find_first_of("=+-@") == 0 ? "\"'" : "\"") + text + '"';
}

class Record {
 public:
  std::string name;
  std::vector<double> values;  ///< one for each step, from old to new, with NaN in a gap
  std::size_t gaps = 0;
  double mean_squared_step = 0;

  /// The column is a name in the header, or a number from 1. The `missing` values mark gaps.
  Record(const std::string& path, const std::string& column, const std::vector<double>& missing = {}) {
    const bool is_numeral =
        !column.empty() && column.size() < 9 && column.find_first_not_of("0123456789") == std::string::npos;
    Table table{path, is_numeral ? std::vector<std::string>{} : std::vector{column}, max_rows};
    std::size_t index = is_numeral ? find_numbered(table, column) : table.column(column);
    name = index < table.header().fields.size() ? table.header().fields[index] : "column " + column;
    if (const std::size_t dates = find_dates(table); dates > 0 && dates != index) {
      table.swap_with_first(dates);
      if (index == 0) index = dates;
    }
    read_values(table, index, missing);

    std::vector<double> present;
    std::ranges::copy_if(values, std::back_inserter(present), [](double value) { return !std::isnan(value); });
    gaps = values.size() - present.size();
    if (present.size() < 12)
      throw std::runtime_error(path + ": '" + name + "' has " + std::to_string(present.size()) +
                               " values, and a fit needs at least 12");
    for (std::size_t k = 1; k < present.size(); ++k)
      mean_squared_step += std::pow(present[k] - present[k - 1], 2) / static_cast<double>(present.size());
    if (mean_squared_step == 0)
      throw std::runtime_error(path + ": '" + name + "' never changes, so it has no noise to fit");
  }

  /// The time of step k, also beyond the end.
  [[nodiscard]] double time(std::size_t k) const {
    const double mean_step = (times_.back() - times_[0]) / static_cast<double>(times_.size() - 1);
    return k < times_.size() ? times_[k] : times_.back() + static_cast<double>(k + 1 - times_.size()) * mean_step;
  }

 private:
  /// The first column that holds dates which are no plain numbers, or else 0.
  static std::size_t find_dates(const Table& table) {
    const std::vector<std::string>& fields = table.rows()[table.rows().size() / 2].fields;
    const auto found =
        std::ranges::find_if(fields, [&](const std::string& field) { return !table.parse(field) && is_date(field); });
    return found == fields.end() ? 0 : static_cast<std::size_t>(found - fields.begin());
  }

  /// Finds the header, if there is one, and the column. A header that has this numeral as a name goes first.
  static std::size_t find_numbered(Table& table, const std::string& numeral) {
    const std::vector<Row>& rows = table.rows();
    const std::size_t index = std::stoul(numeral) - 1;
    const bool has_times = is_time(table, rows[rows.size() / 2]);
    const auto first = std::ranges::find_if(rows, [&](const Row& row) {
      return has_times ? is_time(table, row) : index < row.fields.size() && table.parse(row.fields[index]);
    });
    if (first != rows.end()) table.take_header(static_cast<std::size_t>(first - rows.begin()));
    if (table.column(numeral) < table.header().fields.size()) return table.column(numeral);
    if (std::ranges::none_of(rows, [&](const Row& row) { return index < row.fields.size(); }))
      table.fail(rows[0], "there is no column " + numeral + "; columns count from 1");
    return index;
  }

  void read_values(const Table& table, std::size_t index, const std::vector<double>& missing) {
    const Row* earlier = nullptr;
    bool has_warned = false;
    for (const Moment& moment : index > 0 ? time_axis(table) : counted(table.rows())) {
      double value = table.number_or_gap(*moment.row, index);
      if (std::ranges::count(missing, value) > 0) value = std::nan("");
      if ((value == -999 || value == -9999) && !std::exchange(has_warned, true))
        table.warn(*moment.row, "if " + moment.row->fields[index] + " marks a gap, say so with --missing");

      if (moment.step < values.size()) {
        if (value != values.back() && !(std::isnan(value) && std::isnan(values.back())))
          table.fail(*moment.row,
                     "has the time of line " + std::to_string(earlier->line) + ", but another value; keep one of them");
        continue;
      }
      while (values.size() < moment.step) {
        times_.push_back(
            std::lerp(times_.back(), moment.label, 1 / static_cast<double>(moment.step + 1 - values.size())));
        values.push_back(std::nan(""));
      }
      times_.push_back(moment.label);
      values.push_back(value);
      earlier = moment.row;
    }
  }

  std::vector<double> times_;
};

}  // namespace example
