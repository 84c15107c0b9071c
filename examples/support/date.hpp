#pragma once

/// Dates as people write them: 1949-01-31, 1949-01, 19490131, 1949 Q1, 1/31/1949, 31.1.49 or Jan 1949. A time of day
/// may follow a whole date.

#include <chrono>
#include <cstdio>
#include <optional>
#include <utility>
#include <vector>

#include "text.hpp"

namespace example {

inline constexpr double seconds_per_day = 86400;

struct Date {
  std::chrono::year_month_day day;
  double seconds = 0;  ///< since midnight
  double zone = 0;     ///< how many seconds its clock is ahead of UTC

  [[nodiscard]] double days() const {
    return static_cast<double>(std::chrono::sys_days{day}.time_since_epoch().count());
  }
  [[nodiscard]] double months() const { return 12.0 * int{day.year()} + unsigned{day.month()}; }
  [[nodiscard]] double years() const {
    const Date new_year{day.year() / 1 / 1};
    return int{day.year()} +
           (days() - new_year.days() + seconds / seconds_per_day) / (day.year().is_leap() ? 366 : 365);
  }
};

/// How to read a date such as 1/2/2024.
enum class DateOrder : std::uint8_t { month_first, day_first };

/// The runs of digits and the runs of letters in a text.
inline std::vector<std::string> words_of(const std::string& text) {
  const auto kind = [](char c) { return c >= '0' && c <= '9' ? 1 : c >= 'a' && c <= 'z' ? 2 : 0; };
  std::vector<std::string> words;
  for (int last = 0; const char c : lower_case(text)) {
    if (kind(c) != std::exchange(last, kind(c)) && last != 0) words.emplace_back();
    if (last != 0) words.back() += c;
  }
  return words;
}

/// The number of a month's English name, or 0.
inline int month_named(const std::string& word) {
  for (int month = 1; const std::string_view name : {"january", "february", "march", "april", "may", "june", "july",
                                                     "august", "september", "october", "november", "december"}) {
    if (word.size() >= 3 && name.starts_with(word)) return month;
    ++month;
  }
  return 0;
}

inline std::optional<std::chrono::year_month_day> parse_day(const std::string& text, DateOrder order) {
  int year = 0;
  int month = 0;
  std::vector<int> others;
  bool is_year_first = false;
  bool is_quarter = false;
  auto words = words_of(text);
  if (words.size() == 1 && (text.size() == 6 || text.size() == 8))
    words = words_of(text.substr(0, 4) + '-' + text.substr(4, 2) + '-' + text.substr(6));
  for (const std::string& word : words) {
    if (word == "q" || word == "m") {
      is_quarter = word == "q";
    } else if (word[0] > '9' && month == 0 && month_named(word) > 0) {
      month = month_named(word);
    } else if (word[0] <= '9' && word.size() == 4 && year == 0) {
      year = std::stoi(word);
      is_year_first = others.empty();
    } else if (word[0] <= '9' && word.size() <= 2) {
      others.push_back(std::stoi(word));
    } else {
      return std::nullopt;
    }
  }
  const bool is_month_and_year = month != 0 && text.size() == 6 && text[3] == '-';  // as in Jan-49
  if (year == 0 && (others.size() == (month == 0 ? 3U : 2U) || (is_month_and_year && others.size() == 1))) {
    year = others.back() + (others.back() < 40 ? 2000 : 1900);
    others.pop_back();
  }
  if (month == 0 && !others.empty()) {
    const auto place = !is_year_first && order == DateOrder::day_first ? others.end() - 1 : others.begin();
    month = is_quarter ? 3 * *place - 2 : *place;
    others.erase(place);
  }
  const auto date = std::chrono::year{year} / month / (others.empty() ? 1 : others[0]);
  return year >= 1000 && year < 2500 && others.size() <= 1 && date.ok() ? std::optional{date} : std::nullopt;
}

inline std::optional<Date> parse_date(const std::string& text, DateOrder order) {
  const std::size_t colon = text.find(':');
  const std::size_t end_of_day = colon == std::string::npos ? colon : text.find_last_of(" Tt", colon);
  const auto day = parse_day(text.substr(0, end_of_day), order);
  if (!day || colon == std::string::npos) return day ? std::optional{Date{*day}} : std::nullopt;

  const std::string clock = lower_case(text.substr(end_of_day + 1));
  unsigned hours = 0;
  unsigned minutes = 0;
  double seconds = 0;
  if (std::sscanf(clock.c_str(), "%2u:%2u:%lf", &hours, &minutes, &seconds) < 2 || !(seconds >= 0 && seconds < 61))
    return std::nullopt;
  if (clock.ends_with("am") || clock.ends_with("pm")) hours = hours % 12 + (clock.ends_with("pm") ? 12 : 0);
  Date date{*day, 3600.0 * hours + 60.0 * minutes + seconds};
  if (const std::size_t sign = clock.find_first_of("+-"); sign != std::string::npos) {
    std::string offset = clock.substr(sign + 1);
    replace_all(offset, ":", "");
    hours = minutes = 0;
    std::sscanf(offset.c_str(), "%2u%2u", &hours, &minutes);
    date.zone = (clock[sign] == '-' ? -1 : 1) * (3600.0 * hours + 60.0 * minutes);
  }
  return date;
}

/// Whether a text is a date in either order.
inline bool is_date(const std::string& text) {
  return parse_date(text, DateOrder::month_first) || parse_date(text, DateOrder::day_first);
}

}  // namespace example
