#pragma once

/// Finds from a table's first column at which step of an evenly spaced series each row stands.

#include <numeric>

#include "date.hpp"
#include "table.hpp"

namespace example {

inline constexpr std::size_t max_rows = 200'000;

/// A row's place in time.
struct Moment {
  const Row* row;
  double time;   ///< in a unit in which the steps are even, such as months
  double label;  ///< as plots show it; a date is in years
  std::size_t step = 0;
};

using Moments = std::vector<Moment>;

/// Calendar months and working days are even steps, although their lengths differ.
inline Moments moments_of_dates(const std::vector<Row>& rows, const std::vector<Date>& dates) {
  using namespace std::chrono;
  const auto all = [&](const auto& holds) { return std::ranges::all_of(dates, holds); };
  const bool are_days = all([&](const Date& date) { return date.seconds == dates[0].seconds; });
  const bool are_months =
      are_days && (all([&](const Date& date) { return date.day.day() == dates[0].day.day(); }) ||
                   all([](const Date& date) { return date.day == date.day.year() / date.day.month() / last; }));
  const bool are_working_days = are_days && all([](const Date& date) { return weekday{date.day}.iso_encoding() <= 5; });
  Moments moments;
  for (const Date& date : dates) {
    // Day 4 of the calendar is a Monday.
    const double weekends = are_working_days ? std::floor((date.days() - 4) / 7) : 0;
    const double days = date.days() - 2 * weekends + (are_days ? 0 : (date.seconds - date.zone) / seconds_per_day);
    moments.push_back({&rows[moments.size()], are_months ? date.months() : days, date.years()});
  }
  return moments;
}

/// Numbers the steps of moments that are in order. It returns the first row that fits no step, if there is one.
inline const Row* number_steps(Moments& moments) {
  std::vector<double> gaps;
  for (std::size_t k = 1; k < moments.size(); ++k) {
    if (moments[k].time > moments[k - 1].time) gaps.push_back(moments[k].time - moments[k - 1].time);
  }
  if (gaps.empty()) return moments.back().row;
  // A step is the usual short gap. The rows that have a longer one have left some out.
  std::ranges::sort(gaps);
  const auto longer = std::ranges::upper_bound(gaps, 1.5 * gaps[gaps.size() / 10]);
  const double length = std::accumulate(gaps.begin(), longer, 0.0) / static_cast<double>(longer - gaps.begin());
  const auto most = static_cast<double>(std::min(max_rows - 1, 2 * moments.size()));
  for (std::size_t k = 1; k < moments.size(); ++k) {
    const double steps = (moments[k].time - moments[k - 1].time) / length;
    const bool is_whole = std::abs(steps - std::round(steps)) < 0.25 && (steps == 0 || steps > 0.5);
    if (!is_whole || static_cast<double>(moments[k - 1].step) + steps > most) return moments[k].row;
    moments[k].step = moments[k - 1].step + static_cast<std::size_t>(std::lround(steps));
  }
  return nullptr;
}

/// How many steps the moments span once they are sorted. It is infinite if they are uneven.
inline double span_of(Moments moments) {
  std::ranges::stable_sort(moments, {}, &Moment::time);
  return number_steps(moments) == nullptr ? static_cast<double>(moments.back().step + 1) : HUGE_VAL;
}

/// The rows as dates, if all are. Where day and month could be either way round, the order that leaves fewer gaps wins.
inline Moments dated_moments(const Table& table) {
  std::vector<Moments> readings;
  for (const DateOrder order : {DateOrder::month_first, DateOrder::day_first}) {
    std::vector<Date> dates;
    for (const Row& row : table.rows()) {
      // A number with a decimal mark is no date.
      const auto date = parse_date(row.fields[0], order);
      if (!date || (table.parse(row.fields[0]) && words_of(row.fields[0]).size() > 1)) break;
      dates.push_back(*date);
    }
    if (dates.size() == table.rows().size()) readings.push_back(moments_of_dates(table.rows(), dates));
  }
  if (readings.size() < 2) return readings.empty() ? Moments{} : readings[0];
  const double spans[]{span_of(readings[0]), span_of(readings[1])};
  if (spans[0] == spans[1]) {
    // Which way is right does not matter if both put the rows in the same order.
    for (Moments& moments : readings) std::ranges::stable_sort(moments, {}, &Moment::time);
    const auto differing = std::ranges::mismatch(readings[0], readings[1], {}, &Moment::row, &Moment::row).in1;
    if (differing != readings[0].end())
      table.fail(*differing->row, "'" + shortened(differing->row->fields[0]) +
                                      "' may have the day or the month first; write dates as YYYY-MM-DD");
    std::ranges::sort(readings[0], {}, &Moment::row);
  }
  return readings[spans[1] < spans[0] ? 1 : 0];
}

inline bool is_time(const Table& table, const Row& row) { return table.parse(row.fields[0]) || is_date(row.fields[0]); }

/// The first row at which time turns round, if there is one. A row that repeats an earlier time does not count.
inline const Row* turning_row(const Moments& moments) {
  std::set<double> seen;
  double last = 0;
  double direction = 0;
  for (const Moment& moment : moments) {
    if (!seen.insert(moment.time).second) continue;
    if (direction * (moment.time - last) < 0) return moment.row;
    direction = seen.size() > 1 ? moment.time - last : 0;
    last = moment.time;
  }
  return nullptr;
}

/// The rows as numbers, if all are and they run one way. Others are no times, or are hours or months that wrap.
inline Moments numbered_moments(const Table& table) {
  Moments moments;
  std::size_t rises = 0;
  std::size_t falls = 0;
  for (const Row& row : table.rows()) {
    const std::optional<double> time = table.parse(row.fields[0]);
    if (!time) return {};
    if (!moments.empty() && *time != moments.back().time) ++(*time > moments.back().time ? rises : falls);
    moments.push_back({&row, *time, *time});
  }
  const Row* turn = turning_row(moments);
  if (turn != nullptr && falls > 4 * rises) table.fail(*turn, "time turns round here; sort the rows from old to new");
  return turn == nullptr && std::min(rises, falls) <= rises / 50 + falls / 50 + 1 ? moments : Moments{};
}

/// Each row is one step.
inline Moments counted(const std::vector<Row>& rows) {
  Moments moments;
  for (const Row& row : rows) moments.push_back({&row, 0, static_cast<double>(moments.size() + 1), moments.size()});
  return moments;
}

/// The rows from old to new, with their steps. Two rows may share one. Where time cannot decide the steps, it says so.
inline Moments time_axis(const Table& table) {
  const std::vector<Row>& rows = table.rows();
  const auto times =
      static_cast<std::size_t>(std::ranges::count_if(rows, [&](const Row& row) { return is_time(table, row); }));
  if (times < rows.size() && 10 * times > 8 * rows.size()) {
    const Row& odd = *std::ranges::find_if_not(rows, [&](const Row& row) { return is_time(table, row); });
    table.fail(odd, "'" + shortened(odd.fields[0]) +
                        "' is not a time like those of the other rows; remove a row of totals or units");
  }
  Moments moments = dated_moments(table);
  if (moments.empty()) moments = numbered_moments(table);
  if (moments.empty()) {
    table.warn(
        rows[0],
        "found no times that run one way, so each row counts as one step, and the first is taken for the oldest");
    return counted(rows);
  }

  if (const Row* turn = turning_row(moments))
    table.warn(*turn, "time turns round here, so the rows were sorted; check this date");
  const auto backward = std::ranges::is_sorted_until(moments, {}, &Moment::time);
  const Row* out_of_order = backward == moments.end() ? nullptr : backward->row;
  std::ranges::stable_sort(moments, {}, &Moment::time);
  std::size_t repeats = 0;
  for (std::size_t k = 1; k < moments.size(); ++k)
    repeats += moments[k].time == moments[k - 1].time && moments[k].row->fields != moments[k - 1].row->fields;
  if (3 * repeats > rows.size()) {
    // The times are coarser than the steps, as with years beside a column of quarters.
    if (out_of_order != nullptr)
      table.fail(*out_of_order,
                 "time goes backwards, and many rows share a time; give one series, sorted from old to new");
    table.warn(rows[0], "many rows share a time, so each row counts as one step, from old to new");
    return counted(rows);
  }
  if (const Row* uneven = number_steps(moments)) {
    table.warn(*uneven,
               "the times are too uneven to decide the steps, so each time counts as one step, from old to new");
    for (std::size_t k = 1; k < moments.size(); ++k)
      moments[k].step = moments[k - 1].step + (moments[k].time > moments[k - 1].time);
  }
  if (const std::size_t steps = moments.back().step + 1; 10 * steps > 11 * rows.size())
    table.warn(rows[0], "the times span " + std::to_string(steps) + " steps, and those with no row count as gaps");
  return moments;
}

}  // namespace example
