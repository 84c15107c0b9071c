#pragma once

/// Text as people's programs save it.

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <string_view>

namespace example {

inline constexpr std::uintmax_t max_file_bytes = 50'000'000;

inline void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t start = 0;
  for (std::size_t at = 0; (at = text.find(from, start)) != std::string::npos; start = at + from.size()) {
    result.append(text, start, at - start).append(to);
  }
  if (start > 0) text = result.append(text, start);
}

inline std::string trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  return first == std::string::npos ? "" : std::string{text.substr(first, text.find_last_not_of(" \t\n") + 1 - first)};
}

/// The start of a text, for a message. No UTF-8 character is cut in two.
inline std::string shortened(const std::string& text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  while (length > 0 && (static_cast<unsigned char>(text[length]) & 0xC0) == 0x80) --length;
  return text.substr(0, length);
}

inline std::string lower_case(std::string text) {
  for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

/// UTF-16 with a byte order mark, as UTF-8. Characters beyond 16 bits become '?'.
inline std::string from_utf16(const std::string& bytes) {
  const std::size_t high = bytes[0] == '\xFE' ? 0 : 1;
  std::string text;
  for (std::size_t i = 2; i + 1 < bytes.size(); i += 2) {
    const int c = static_cast<unsigned char>(bytes[i + high]) * 256 + static_cast<unsigned char>(bytes[i + 1 - high]);
    const auto tail = [&](int shift) { return static_cast<char>(0x80 | ((c >> shift) & 0x3F)); };
    if (c < 0x80 || (c >= 0xD800 && c < 0xE000)) {
      text += c < 0x80 ? static_cast<char>(c) : '?';
    } else if (c < 0x800) {
      text += {static_cast<char>(0xC0 | (c >> 6)), tail(0)};
    } else {
      text += {static_cast<char>(0xE0 | (c >> 12)), tail(6), tail(0)};
    }
  }
  return text;
}

/// A file's text, with plain line ends, spaces and minus signs.
inline std::string read_text(const std::string& path) {
  std::error_code failure;
  const std::uintmax_t size = std::filesystem::file_size(path, failure);
  if (failure) throw std::runtime_error(path + ": cannot be read: " + failure.message());
  if (size > max_file_bytes) throw std::runtime_error(path + ": is larger than the limit of 50 MB");
  std::ifstream file{path, std::ios::binary};
  std::string text(size, '\0');
  if (!file.read(text.data(), static_cast<std::streamsize>(size))) throw std::runtime_error(path + ": cannot be read");

  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) text = from_utf16(text);
  if (text.find('\0') != std::string::npos) throw std::runtime_error(path + ": is not a text file; save it as CSV");
  for (const char* nothing : {"\uFEFF", "\x1A"}) replace_all(text, nothing, "");
  for (const char* line_end : {"\r\n", "\r"}) replace_all(text, line_end, "\n");
  for (const char* space : {"\u00A0", "\u202F"}) replace_all(text, space, " ");
  replace_all(text, "\u2212", "-");
  return text;
}

}  // namespace example
