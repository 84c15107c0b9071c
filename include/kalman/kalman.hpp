#pragma once

/// @file
/// The whole library, except for the `operator<<` of `<kalman/io.hpp>`.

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

#include <kalman/bank/filter_bank.hpp>
#include <kalman/design/continuous_process.hpp>
#include <kalman/design/estimator.hpp>
#include <kalman/design/observability.hpp>
#include <kalman/design/stationary_estimate.hpp>
#include <kalman/design/steady_state_filter.hpp>
#include <kalman/estimates/axes_estimate.hpp>
#include <kalman/estimates/information_estimate.hpp>
#include <kalman/estimates/ud_estimate.hpp>
#include <kalman/filters/filter_for.hpp>
#include <kalman/fusion/confidence.hpp>
#include <kalman/fusion/infer_hidden.hpp>
#include <kalman/fusion/intersect.hpp>
#include <kalman/linear.hpp>
#include <kalman/methods/check_jacobian.hpp>
#include <kalman/methods/unscented_transform.hpp>
#include <kalman/models/arma.hpp>
#include <kalman/models/constant_turn_rate.hpp>
#include <kalman/models/function_sensor.hpp>
#include <kalman/models/polar_measurements.hpp>
#include <kalman/series/calibrate.hpp>
#include <kalman/series/diagnose.hpp>
#include <kalman/series/expectation_maximization.hpp>
#include <kalman/series/fit.hpp>
#include <kalman/series/fixed_lag.hpp>
#include <kalman/series/forecast.hpp>
#include <kalman/series/simulate.hpp>
#include <kalman/series/smooth.hpp>
#include <kalman/tracking/assign.hpp>
#include <kalman/tracking/interacting_models.hpp>
#include <kalman/tracking/timeline.hpp>

#pragma pop_macro("B1")
#pragma pop_macro("F")
#pragma pop_macro("abs")
#pragma pop_macro("round")
#endif
