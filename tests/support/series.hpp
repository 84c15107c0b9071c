#pragma once

#include "support/testing.hpp"

namespace support {

/// A level that starts from no knowledge, with the variances (R, Q).
inline auto diffuse_level(const Vector<2>& variances) {
  return KalmanFilter{RandomConstant{Variance{variances(1)}}, DirectMeasurement<1, 1>{Variance{variances(0)}},
                      DiffuseEstimate<1>{}};
}

inline auto known_level(const Vector<2>& variances, double P) {
  return KalmanFilter{RandomConstant{Variance{variances(1)}}, DirectMeasurement<1, 1>{Variance{variances(0)}},
                      Estimate{0.0, P}};
}

}  // namespace support
