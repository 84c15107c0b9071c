#pragma once

/// @file
/// The linear filter and its stock models alone. It compiles faster than the whole library.

#include <kalman/core/requirements.hpp>
#include <kalman/version.hpp>

#ifdef KALMAN_CAN_COMPILE
// Eigen cannot compile beside these macros of Arduino's, so they are set aside for a moment.
#pragma push_macro("B1")
#pragma push_macro("F")
#pragma push_macro("abs")
#pragma push_macro("round")
#undef B1
#undef F
#undef abs
#undef round

#include <kalman/filters/first_estimate.hpp>
#include <kalman/filters/kalman_filter.hpp>
#include <kalman/models/direct_measurement.hpp>
#include <kalman/models/joined.hpp>
#include <kalman/models/kinematic.hpp>
#include <kalman/models/linear.hpp>
#include <kalman/models/random_constant.hpp>

#pragma pop_macro("B1")
#pragma pop_macro("F")
#pragma pop_macro("abs")
#pragma pop_macro("round")
#endif
