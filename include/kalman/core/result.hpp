#pragma once

#include <kalman/core/compiler.hpp>
#include <kalman/core/status.hpp>
#include <optional>
#include <utility>

namespace kalman::inline KALMAN_ABI {

/// A value, or the reason why there is none. Asking a failed result for its value ends the program.
template <class T>
class [[nodiscard]] Result : public Outcome {
 public:
  Result(T value) : value_(std::move(value)) {}
  /// Success needs a value, so `Status::ok` alone becomes `Status::no_data`.
  Result(Status failure) : Outcome(failure == Status::ok ? Status::no_data : failure) {}

  const T& operator*() const& { return *operator->(); }
  T& operator*() & { return *operator->(); }
  /// By value, so that it outlives a temporary result.
  T operator*() && { return std::move(*operator->()); }

  const T* operator->() const { return address(value_); }
  T* operator->() { return address(value_); }

 private:
  static auto* address(auto& value) {
    if (!value) detail::trap();
    return &*value;
  }

  std::optional<T> value_;
};

}  // namespace kalman::inline KALMAN_ABI
