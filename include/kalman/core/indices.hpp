#pragma once

#include <array>
#include <kalman/core/pattern.hpp>
#include <kalman/core/result.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The set of these indices, if they are distinct and below `size`.
template <std::size_t Count>
Result<Bits> distinct_indices(const std::array<int, Count>& indices, int size) {
  Bits set = 0;
  for (const int index : indices) {
    if (index < 0 || index >= size || has(set, index)) return Status::invalid_index;
    set |= one_bit(index);
  }
  return set;
}

}  // namespace kalman::inline KALMAN_ABI::detail
