#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <kalman/core/compiler.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI::detail {

/// Probabilities as logarithms, so that one far below the smallest number can still come back.
template <std::size_t K, class T>
struct LogWeights {
  static constexpr T never = std::numeric_limits<T>::lowest() / 8;

  std::array<T, K> logs;

  static T log_of(T probability) { return probability > 0 ? std::log(probability) : never; }

  /// Scales them to sum to 1, and returns the logarithm of the sum that they had.
  T normalize() {
    const T largest = *std::max_element(logs.begin(), logs.end());
    T total = 0;
    for (T& value : logs) total += std::exp(value -= largest);
    for (T& value : logs) value = std::max(never, value - std::log(total));
    return std::max(never, largest + std::log(total));
  }

  [[nodiscard]] std::array<T, K> plain() const {
    std::array<T, K> result = logs;
    for (T& value : result) value = std::exp(value);
    return result;
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
