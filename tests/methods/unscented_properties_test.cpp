#include "support/nonlinear.hpp"
#include "support/properties.hpp"

TEMPLATE_TEST_CASE("The unscented filter has the common properties", "", float, double) {
  check_properties<TestType>([](auto process, auto sensor, auto x, auto P) {
    return UnscentedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, Estimate{x, P}};
  });
}
