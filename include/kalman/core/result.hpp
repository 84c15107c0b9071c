#pragma once

#include <kalman/core/compiler.hpp>
#include <kalman/core/status.hpp>
#include <optional>
#include <utility>

namespace kalman::inline KALMAN_ABI {

/// A value, or the reason why there is none. Test it before you use `*` or `->`, because asking a failed result for its
/// value ends the program.
template <class T>
class [[nodiscard]] Result : public Outcome {
 public:
  /// Makes a success.
  /// @param value What the call has found.
  Result(T value) : value_(std::move(value)) {}

  /// Makes a failure.
  /// @param failure Its cause. A success needs a value, so `Status::ok` becomes `Status::no_data`.
  Result(Status failure) : Outcome(failure == Status::ok ? Status::no_data : failure) {}

  /// The value.
  const T& operator*() const& { return *operator->(); }
  /// The value, which may be changed.
  T& operator*() & { return *operator->(); }
  /// The value of a temporary result. It is moved out, so that it outlives the result.
  T operator*() && { return std::move(*operator->()); }

  /// A member of the value.
  const T* operator->() const { return address(value_); }
  /// A member of the value, which may be changed.
  T* operator->() { return address(value_); }

 private:
  static auto* address(auto& value) {
    if (!value) detail::trap();
    return &*value;
  }

  std::optional<T> value_;
};

}  // namespace kalman::inline KALMAN_ABI
