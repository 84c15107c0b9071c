#pragma once

/// What nearly every test file needs.

#include <kalman/kalman.hpp>
#include <ostream>
#include <string>

#include "support/catch.hpp"
#include "support/numbers.hpp"
#include "support/plain_filter.hpp"

namespace kalman {
inline std::ostream& operator<<(std::ostream& out, Status status) { return out << message(status); }
}  // namespace kalman

namespace support {

/// The bytes of an estimate's x and P.
std::string bits(const auto& estimate) {
  const auto bytes = [](const auto& m) {
    return std::string(reinterpret_cast<const char*>(m.data()), sizeof(*m.data()) * static_cast<std::size_t>(m.size()));
  };
  return bytes(estimate.state()) + bytes(estimate.covariance());
}

/// The larger of the errors in x and in P.
double estimate_error(const auto& estimate, const auto& x, const auto& P) {
  return std::max(error(estimate.state(), x), error(estimate.covariance(), P));
}

inline PlainFilter plain_copy(const auto& estimate) { return {exact(estimate.state()), exact(estimate.covariance())}; }

inline bool mentions(const std::string& text, const std::string& words) {
  return text.find(words) != std::string::npos;
}

}  // namespace support

using namespace kalman;   // NOLINT(google-build-using-namespace)
using namespace support;  // NOLINT(google-build-using-namespace)
