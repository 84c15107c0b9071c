#pragma once

/// The whole library.

#include <kalman/filters/check_jacobian.hpp>
#include <kalman/filters/first_estimate.hpp>
#include <kalman/filters/kalman_filter.hpp>
#include <kalman/filters/nonlinear_filters.hpp>
#include <kalman/filters/unscented_transform.hpp>
#include <kalman/models/constant_turn_rate.hpp>
#include <kalman/models/direct_measurement.hpp>
#include <kalman/models/kinematic.hpp>
#include <kalman/models/linear.hpp>
#include <kalman/models/polar_measurements.hpp>
#include <kalman/models/random_constant.hpp>
