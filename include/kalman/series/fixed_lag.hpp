#pragma once

#include <kalman/core/ring.hpp>
#include <kalman/series/history.hpp>

namespace kalman::inline KALMAN_ABI {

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

}  // namespace kalman::inline KALMAN_ABI
