#include "support/nonlinear.hpp"
#include "support/properties.hpp"

TEST_CASE("The UD estimate has the common properties, in the linear and the extended filter") {
  check_properties<float>([](auto process, auto sensor, auto x, auto P) {
    return KalmanFilter{process, sensor, UdEstimate{x, P}};
  });
  check_properties<double>([](auto process, auto sensor, auto x, auto P) {
    return ExtendedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, UdEstimate{x, P}};
  });
}
