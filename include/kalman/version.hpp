#pragma once

/// @file
/// The library's version, as macros that `#if` can test. The build reads its version from this file.

// NOLINTBEGIN(modernize-macro-to-enum)
#define KALMAN_VERSION_MAJOR 0  ///< The first number of the version.
#define KALMAN_VERSION_MINOR 2  ///< The second number of the version.
#define KALMAN_VERSION_PATCH 0  ///< The third number of the version.
// NOLINTEND(modernize-macro-to-enum)

/// The version as one number that grows with each release. Version 1.2.3 is 10203.
#define KALMAN_VERSION (KALMAN_VERSION_MAJOR * 10000 + KALMAN_VERSION_MINOR * 100 + KALMAN_VERSION_PATCH)

/// Whether the library is this version or a later one, as in `#if KALMAN_VERSION_AT_LEAST(0, 2, 0)`.
/// @param first, second, third The three numbers of the version.
#define KALMAN_VERSION_AT_LEAST(first, second, third) (KALMAN_VERSION >= 10000 * (first) + 100 * (second) + (third))
