#pragma once

#include <kalman/series/backward_pass.hpp>

namespace kalman::inline KALMAN_ABI {

/// Stands in for a filter, and also gives a better estimate of the state of up to `Lag` predicts ago. It uses no heap.
/// `make_fixed_lag` makes one.
template <std::size_t Lag, AnyFilter Filter>
class FixedLagSmoother : public detail::History<Filter, detail::RecentLegs<typename Filter::EstimateType, Lag>> {
  static_assert(Lag >= 1, "kalman: a fixed-lag smoother needs a lag of at least 1");
  using Base = detail::History<Filter, detail::RecentLegs<typename Filter::EstimateType, Lag>>;

 public:
  using Base::Base;

  /// The estimate of an earlier step, given all readings so far. It takes time in proportion to the lag.
  /// @param lag How many predicts ago. More than `Lag` gives `Status::invalid_index`, and more than there were
  ///   `Status::no_data`.
  Result<typename Base::Smoothed> smoothed(std::size_t lag = Lag) const {
    if (lag > Lag) return Status::invalid_index;
    if (lag > this->steps()) return Status::no_data;
    detail::BackwardPass pass{*this};
    for (std::size_t k = 0; k < lag; ++k) {
      if (const Status status = pass.step_back(); status != Status::ok) return status;
    }
    const auto estimate = lag == 0 ? detail::for_smoothing(this->filter().estimate()) : pass.smoothed();
    if (!estimate) return estimate.status();
    return estimate;
  }
};

/// Makes a fixed-lag smoother, as in `make_fixed_lag<5>(filter)`.
/// @param filter The filter to copy.
template <std::size_t Lag, AnyFilter Filter>
FixedLagSmoother<Lag, Filter> make_fixed_lag(const Filter& filter) {
  return FixedLagSmoother<Lag, Filter>{filter};
}

}  // namespace kalman::inline KALMAN_ABI
