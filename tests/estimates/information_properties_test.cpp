#include "support/nonlinear.hpp"
#include "support/properties.hpp"

TEST_CASE("The information estimate has the common properties, in the linear and the extended filter") {
  check_properties<float, Abilities{.exact_knowledge = false}>([](auto process, auto sensor, auto x, auto P) {
    return KalmanFilter{process, sensor, InformationEstimate{x, P}};
  });
  check_properties<double, Abilities{.exact_knowledge = false}>([](auto process, auto sensor, auto x, auto P) {
    return ExtendedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, InformationEstimate{x, P}};
  });
}
