#pragma once

#include <kalman/math/scalar.hpp>

namespace kalman {

/// An option of `correct` that linearizes the sensor again at each new estimate. It stops once no state moves by more
/// than `tolerance` of its standard deviation, or else after `iterations`; the result says which.
struct Iterated {
  int iterations = 20;
  float tolerance = 1e-3F;
};

namespace detail {

inline bool is_valid(const Iterated& option) {
  return option.iterations >= 1 && is_finite(option.tolerance) && option.tolerance >= 0;
}

}  // namespace detail
}  // namespace kalman
