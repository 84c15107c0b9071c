#pragma once

#include <cstddef>
#include <kalman/core/result.hpp>
#include <string>

namespace kalman::inline KALMAN_ABI {
namespace detail {
enum class PrecisionAtRisk : bool { no, yes };
}  // namespace detail

/// The `Result` of a function on a series, which also says at which reading it failed.
template <class T>
class [[nodiscard]] SeriesResult : public Result<T> {
 public:
  using Result<T>::Result;
  /// @private
  SeriesResult(T value, detail::PrecisionAtRisk at_risk)
      : Result<T>(std::move(value)), precision_at_risk_(at_risk == detail::PrecisionAtRisk::yes) {}

  /// Makes a failure that one reading caused.
  /// @param failure Its cause.
  /// @param index The reading's place in the series, counted from 0.
  SeriesResult(Status failure, std::size_t index) : Result<T>(failure), index_(index) {
    text_.append("reading ").append(std::to_string(index)).append(": ").append(Result<T>::message());
  }

  /// Passes on the failure of a result of another type.
  /// @param other The failed result.
  template <class Other>
  static SeriesResult failed(const SeriesResult<Other>& other) {
    return other.index() ? SeriesResult{other.status(), *other.index()} : SeriesResult{other.status()};
  }

  /// The place of the reading at fault, counted from 0. It is empty after a success, or if no reading is to blame.
  [[nodiscard]] std::optional<std::size_t> index() const { return index_; }
  /// The status in words, with the reading at fault. The text is valid while this object lives.
  [[nodiscard]] const char* message() const { return index_ ? text_.c_str() : Result<T>::message(); }

  /// Whether rounding may have spoiled the value. The cure is a `UdEstimate`, or `double`.
  [[nodiscard]] bool precision_at_risk() const { return precision_at_risk_; }

 private:
  bool precision_at_risk_ = false;
  std::optional<std::size_t> index_;
  std::string text_;
};

}  // namespace kalman::inline KALMAN_ABI
