#pragma once

/// The linear filter and its stock models alone. It compiles faster than the whole library.

#include <kalman/filters/first_estimate.hpp>
#include <kalman/filters/kalman_filter.hpp>
#include <kalman/models/direct_measurement.hpp>
#include <kalman/models/joined.hpp>
#include <kalman/models/kinematic.hpp>
#include <kalman/models/linear.hpp>
#include <kalman/models/random_constant.hpp>
