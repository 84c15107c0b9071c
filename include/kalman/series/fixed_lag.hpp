#pragma once

#include <array>
#include <kalman/series/history.hpp>

namespace kalman {
namespace detail {

/// A sequence of which only the last `Capacity` values can be read.
template <class Value, std::size_t Capacity>
class Ring {
 public:
  void push_back(const Value& value) { values_[size_++ % Capacity] = value; }
  [[nodiscard]] std::size_t size() const { return size_; }
  const Value& operator[](std::size_t k) const { return *values_[k % Capacity]; }

 private:
  std::array<std::optional<Value>, Capacity> values_{};
  std::size_t size_ = 0;
};

}  // namespace detail

/// Stands in for a filter, and also gives the better estimate of `Lag` predicts ago. It uses no heap.
template <std::size_t Lag, AnyFilter Filter>
class FixedLagSmoother : public detail::History<Filter, detail::Ring<detail::TransitionOf<Filter>, Lag>> {
  static_assert(Lag >= 1, "kalman: a fixed-lag smoother needs a lag of at least 1");
  using Base = detail::History<Filter, detail::Ring<detail::TransitionOf<Filter>, Lag>>;

 public:
  using Base::Base;

  /// The estimate of `lag` predicts ago, given all readings so far. It takes time in proportion to `lag`.
  Result<typename Base::Smoothed> smoothed(std::size_t lag = Lag) const {
    if (lag > Lag) return Status::invalid_index;
    if (lag > this->steps()) return Status::no_data;
    const auto estimate = walk_back(*this, lag, [](const auto&...) {});
    if (!estimate) return estimate.status();
    return estimate;
  }
};

template <std::size_t Lag, AnyFilter Filter>
FixedLagSmoother<Lag, Filter> make_fixed_lag(const Filter& filter) {
  return FixedLagSmoother<Lag, Filter>{filter};
}

}  // namespace kalman
