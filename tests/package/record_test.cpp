// How the series example turns rows into steps.
#include "../../examples/support/record.hpp"

#include "support/catch.hpp"
#include "support/with_file.hpp"

namespace {

/// The values of a file with this text, or the reader's complaint.
std::string values_in(const std::string& text, const std::string& column = "y",
                      const std::vector<double>& missing = {}) {
  return with_file(text, [&](const std::filesystem::path& path) {
    std::string result;
    const example::Record record{path, column, missing};
    for (const double value : record.values)
      result.append(std::isnan(value) ? "_" : std::to_string(std::lround(value))).push_back(' ');
    CHECK(record.time(record.values.size()) > record.time(record.values.size() - 1));
    return result;
  });
}

/// The rows 0 to 14 without row 3, where row k has the time `time(k)` and the value k.
std::string rows_with(const std::function<std::string(int)>& time, bool newest_first = false) {
  std::string text;
  for (int k = 0; k < 15; ++k) {
    if (k != 3) text.insert(newest_first ? 0 : text.size(), time(k) + ',' + std::to_string(k) + '\n');
  }
  return text;
}

/// A date that is k months after January 1949, in a format that takes the year and then the month.
std::function<std::string(int)> monthly(const std::string& format) {
  return [=](int k) {
    std::string text = format;
    example::replace_all(text, "%Y", std::to_string(1949 + k / 12));
    example::replace_all(text, "%m", std::to_string(101 + k % 12).substr(1));
    example::replace_all(
        text, "%b",
        std::string{"JanFebMarAprMayJunJulAugSepOctNovDec"}.substr(static_cast<std::size_t>(k % 12) * 3, 3));
    return text;
  };
}

constexpr const char* with_gap = "0 1 2 _ 4 5 6 7 8 9 10 11 12 13 14 ";

}  // namespace

TEST_CASE("Time decides the steps, whichever row comes first") {
  std::vector<std::function<std::string(int)>> times{
      [](int k) { return std::to_string(1871 + k); },
      [](int k) { return std::to_string(1949 + k / 12.0); },
      [](int k) { return std::to_string(1959 + k / 4) + "Q" + std::to_string(1 + k % 4); },
      [](int k) { return "2024-07-" + std::to_string(1 + k + k / 5 * 2); },  // working days
      [](int k) { return "7/1/2024 " + std::to_string((k + 4) % 12 + 1) + (k < 7 ? ":30 AM" : ":30 PM"); },
      [](int k) { return "2024-03-31T" + std::to_string(k < 2 ? k : k + 1) + (k < 2 ? ":00+01:00" : ":00+02:00"); }};
  for (const char* format :
       {"%Y-%m", "%Y-%m-15", "%m/1/%Y", "1/%m/%Y", "28.%m.%Y", "%Y%m", "%Y%m01", "%b %Y", "1-%b-%Y"})
    times.push_back(monthly(format));
  for (const auto& time : times) {
    CAPTURE(time(0));
    CHECK(values_in("t,y\n" + rows_with(time)) == with_gap);
    CHECK(values_in("t,y\n" + rows_with(time, true)) == with_gap);
  }
}

TEST_CASE("Repeated rows, empty rows, marks for gaps and numbered columns") {
  const std::string rows = rows_with(monthly("%Y-%m"), true);
  CHECK(values_in("t,y\n" + rows + "1949-02,1\n,\n,\n,\n") == with_gap);
  CHECK(values_in("t,y\n" + rows + "1949-02,7\n") ==
        ", line 16: has the time of line 14, but another value; keep one of them");
  CHECK(values_in("t,y\n" + rows + "1949-04,-200\n", "y", {-999, -200}) == with_gap);
  CHECK(values_in(rows, "2") == with_gap);
  CHECK(values_in("Sales\nmonth,units\n" + rows, "2") == with_gap);
  CHECK(values_in("month,2020\n" + rows, "2020") == with_gap);
  CHECK(values_in(rows, "3") == ", line 1: there is no column 3; columns count from 1");
}

TEST_CASE("Where time cannot decide the steps, it still orders the rows or stops the run") {
  const std::string counted = "0 1 2 4 5 6 7 8 9 10 11 12 13 14 ";
  CHECK(values_in("t,y\n" + rows_with([](int k) { return std::to_string(k * k * k); }, true)) == counted);
  const auto years = [](int k) { return std::to_string(1959 + k / 4); };
  CHECK(values_in("t,y\n" + rows_with(years)) == counted);
  CHECK(values_in("t,y\n" + rows_with(years, true)).starts_with(", line 5: time goes backwards"));
}

TEST_CASE("Dates count in any column, and numbers that wrap keep the file's order") {
  std::string after_an_index = "id,t,y\n";
  std::string value_first = "y,t\n";
  for (int k = 14; k >= 0; --k) {
    if (k == 3) continue;
    after_an_index += std::to_string(14 - k) + ',' + monthly("%Y-%m")(k) + ',' + std::to_string(k) + '\n';
    value_first += std::to_string(k) + ',' + monthly("%Y-%m")(k) + '\n';
  }
  CHECK(values_in(after_an_index) == with_gap);
  CHECK(values_in(value_first) == with_gap);
  CHECK(values_in("t,y\n" + rows_with([](int k) { return "1/1/" + std::to_string(60 + k); })) == with_gap);
  CHECK(values_in("t,y\n" + rows_with([](int k) { return std::to_string((k + 16) % 24); })) ==
        "0 1 2 4 5 6 7 8 9 10 11 12 13 14 ");
}
