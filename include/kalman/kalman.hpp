#pragma once

/// The whole library.

#include <kalman/filters/first_estimate.hpp>
#include <kalman/filters/kalman_filter.hpp>
#include <kalman/models/direct_measurement.hpp>
#include <kalman/models/kinematic.hpp>
#include <kalman/models/linear.hpp>
#include <kalman/models/random_constant.hpp>
