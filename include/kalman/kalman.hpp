#pragma once

/// The whole library.

#include <kalman/design/continuous_process.hpp>
#include <kalman/design/estimator.hpp>
#include <kalman/design/observability.hpp>
#include <kalman/design/steady_state_filter.hpp>
#include <kalman/filters/axes_estimate.hpp>
#include <kalman/filters/check_jacobian.hpp>
#include <kalman/filters/first_estimate.hpp>
#include <kalman/filters/information_estimate.hpp>
#include <kalman/filters/kalman_filter.hpp>
#include <kalman/filters/nonlinear_filters.hpp>
#include <kalman/filters/ud_estimate.hpp>
#include <kalman/filters/unscented_transform.hpp>
#include <kalman/fusion/confidence.hpp>
#include <kalman/fusion/infer_hidden.hpp>
#include <kalman/fusion/intersect.hpp>
#include <kalman/models/constant_turn_rate.hpp>
#include <kalman/models/direct_measurement.hpp>
#include <kalman/models/joined.hpp>
#include <kalman/models/kinematic.hpp>
#include <kalman/models/linear.hpp>
#include <kalman/models/polar_measurements.hpp>
#include <kalman/models/random_constant.hpp>
#include <kalman/series/calibrate.hpp>
#include <kalman/series/diagnose.hpp>
#include <kalman/series/expectation_maximization.hpp>
#include <kalman/series/fit.hpp>
#include <kalman/series/fixed_lag.hpp>
#include <kalman/series/forecast.hpp>
#include <kalman/series/smooth.hpp>
#include <kalman/tracking/filter_bank.hpp>
#include <kalman/tracking/interacting_models.hpp>
#include <kalman/tracking/timeline.hpp>
