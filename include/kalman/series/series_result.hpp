#pragma once

#include <cstddef>
#include <kalman/core/result.hpp>
#include <string>

namespace kalman::inline KALMAN_ABI {
namespace detail {
enum class PrecisionAtRisk : bool {};
}  // namespace detail

/// A `Result` that also says at which reading it failed.
template <class T>
class [[nodiscard]] SeriesResult : public Result<T> {
 public:
  using Result<T>::Result;
  SeriesResult(T value, detail::PrecisionAtRisk at_risk)
      : Result<T>(std::move(value)), precision_at_risk_(static_cast<bool>(at_risk)) {}
  SeriesResult(Status failure, std::size_t index) : Result<T>(failure), index_(index) {
    text_.append("reading ").append(std::to_string(index)).append(": ").append(Result<T>::message());
  }

  /// Passes on the failure of another result.
  template <class Other>
  static SeriesResult failed(const SeriesResult<Other>& other) {
    return other.index() ? SeriesResult{other.status(), *other.index()} : SeriesResult{other.status()};
  }

  /// Counted from 0. There is none after a success, or if no reading is to blame.
  [[nodiscard]] std::optional<std::size_t> index() const { return index_; }
  /// Valid while this object lives.
  [[nodiscard]] const char* message() const { return index_ ? text_.c_str() : Result<T>::message(); }

  /// Whether rounding may have spoiled the value. The cure is a `UdEstimate`, or `double`.
  [[nodiscard]] bool precision_at_risk() const { return precision_at_risk_; }

 private:
  bool precision_at_risk_ = false;
  std::optional<std::size_t> index_;
  std::string text_;
};

}  // namespace kalman::inline KALMAN_ABI
