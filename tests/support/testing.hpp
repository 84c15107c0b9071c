#pragma once

/// What nearly every test file needs.

#include <kalman/io.hpp>
#include <kalman/kalman.hpp>
#include <span>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/numbers.hpp"
#include "support/plain_filter.hpp"

namespace support {

/// The bytes of an estimate's x and P.
std::vector<unsigned char> bits(const auto& estimate) {
  std::vector<unsigned char> bytes;
  const auto append = [&](const auto& m) {
    for (const std::byte byte : std::as_bytes(std::span{m.data(), m.data() + m.size()}))
      bytes.push_back(static_cast<unsigned char>(byte));
  };
  append(estimate.state());
  append(estimate.covariance());
  return bytes;
}

/// The larger of the errors in x and in P.
double estimate_error(const auto& estimate, const auto& x, const auto& P) {
  return std::max(error(estimate.state(), x), error(estimate.covariance(), P));
}

inline PlainFilter plain_copy(const auto& estimate) { return {exact(estimate.state()), exact(estimate.covariance())}; }

/// The result of `job`, during which any use of the heap by Eigen ends the program.
auto without_heap(const auto& job) {
  Eigen::internal::set_is_malloc_allowed(false);
  auto result = job();
  Eigen::internal::set_is_malloc_allowed(true);
  return result;
}

/// An angle that stays put.
struct FixedAngle {
  static constexpr std::array angles{0};
  kalman::Matrix<1> transition() const { return kalman::Matrix<1>{1.0}; }
  kalman::Matrix<1> noise() const { return kalman::Matrix<1>{0.0}; }
};

inline bool mentions(const std::string& text, const std::string& words) {
  return text.find(words) != std::string::npos;
}

}  // namespace support

using namespace kalman;   // NOLINT(google-build-using-namespace)
using namespace support;  // NOLINT(google-build-using-namespace)
