#pragma once

#include <array>
#include <cstddef>
#include <kalman/core/compiler.hpp>
#include <optional>

namespace kalman::inline KALMAN_ABI::detail {

/// A sequence of at most `Capacity` values, from the oldest to the newest, without a heap.
template <class Value, std::size_t Capacity>
class Ring {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }
  Value& operator[](std::size_t k) { return *values_[place(k)]; }              // NOLINT(*-optional-access)
  const Value& operator[](std::size_t k) const { return *values_[place(k)]; }  // NOLINT(*-optional-access)

  /// If it is full, the oldest value goes.
  template <class... Arguments>
  KALMAN_INLINE Value& emplace_back(const Arguments&... arguments) {
    if (size_ == Capacity) pop_front();
    return values_[place(size_++)].emplace(arguments...);
  }
  void push_back(const Value& value) { emplace_back(value); }

  void clear() { size_ = 0; }
  void pop_back() { --size_; }
  void pop_front() {
    first_ = place(1);
    --size_;
  }

 private:
  [[nodiscard]] std::size_t place(std::size_t k) const { return first_ + k - (first_ + k < Capacity ? 0 : Capacity); }

  std::size_t first_ = 0;
  std::size_t size_ = 0;
  std::array<std::optional<Value>, Capacity> values_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
