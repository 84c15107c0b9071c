#pragma once

/// Numbers as they are written around the world: 1234.5, 1234,5, 1,234.5, 1.234,5 and 1 234,5.

#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>

namespace example {

/// The number in `text`, if it is one with this decimal mark. Other marks must set off whole thousands.
inline std::optional<double> parse_number(const std::string& text, char decimal_mark) {
  std::string plain;
  bool whole_part = true;
  int digits = 0;  // since the start or the last thousands mark
  bool grouped = false;
  for (const char c : text) {
    if (c >= '0' && c <= '9') {
      if (whole_part) ++digits;
      plain += c;
    } else if (c == decimal_mark || c == 'e' || c == 'E' || c == '+' || c == '-') {
      whole_part = whole_part && (c == '+' || c == '-');
      plain += c == decimal_mark ? '.' : c;
    } else if (c == '.' || c == ',' || c == ' ' || c == '\'') {
      const bool starts_well =
          digits >= 1 && digits <= 3 && plain[plain.size() - static_cast<std::size_t>(digits)] != '0';
      if (!whole_part || !(grouped ? digits == 3 : starts_well)) return std::nullopt;
      grouped = true;
      digits = 0;
    } else {
      return std::nullopt;
    }
  }
  char* end = nullptr;
  const double value = std::strtod(plain.c_str(), &end);
  if (plain.empty() || *end != '\0' || (grouped && digits != 3) || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace example
