#pragma once

/// What the wrappers of filters ask of them.

#include <kalman/filters/filter.hpp>

namespace kalman::inline KALMAN_ABI {

/// One of the library's filters, `SteadyStateFilter` and `InteractingModels` included.
template <class Filter>
concept AnyFilter = AnyEstimate<typename Filter::EstimateType> && requires(const Filter& filter) {
  filter.sensor();
  filter.state();
  filter.health();
};

namespace detail {

template <class Filter>
using SensorOf = std::remove_cvref_t<decltype(std::declval<const Filter&>().sensor())>;

template <class Filter>
inline constexpr int own_reading_size = size_of_reading<SensorOf<Filter>, typename Filter::EstimateType>;

/// Whether a filter takes its steps in any order and at any pace, as all but the one with a constant gain do.
template <class Filter>
concept TakesAnySteps = requires(const Filter& filter) { validity_of(filter); };

/// Whether it has one process and one method, as all but `InteractingModels` do.
template <class Filter>
concept HasSingleModel = requires(const Filter& filter) { method_of(filter); };

template <class Filter>
consteval bool check_takes_any_steps() {
  KALMAN_REQUIRE(TakesAnySteps<Filter>,
                 "a constant gain holds only at an even pace and with no reading missing; use KalmanFilter here")
  return true;
}

template <class... Values>
consteval bool check_assignable() {
  KALMAN_REQUIRE((std::is_copy_assignable_v<Values> && ...),
                 "these policies are kept and assigned, so they can have no const or reference data; hold a pointer")
  return true;
}

template <class Filter>
consteval bool check_single_model() {
  if constexpr (check_takes_any_steps<Filter>()) {
    KALMAN_REQUIRE(HasSingleModel<Filter>,
                   "this needs a filter with one model; pass one of the filters of the InteractingModels")
    return true;
  }
  return false;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
