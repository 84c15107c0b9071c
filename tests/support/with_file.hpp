#pragma once

#include <filesystem>
#include <fstream>
#include <random>
#include <stdexcept>
#include <string>

/// What `read` makes of a file that holds this text. If it complains instead, the complaint without the file's name.
std::string with_file(const std::string& text, const auto& read) {
  const auto path = std::filesystem::temp_directory_path() / ("kalman" + std::to_string(std::random_device{}()));
  std::ofstream{path, std::ios::binary} << text;
  std::string result;
  try {
    result = read(path);
  } catch (const std::runtime_error& complaint) {
    result = std::string{complaint.what()}.substr(path.string().size());
  }
  std::filesystem::remove(path);
  return result;
}
