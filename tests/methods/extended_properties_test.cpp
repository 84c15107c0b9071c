#include "support/nonlinear.hpp"
#include "support/properties.hpp"

TEMPLATE_TEST_CASE("The extended filter has the common properties", "", float, double) {
  check_properties<TestType>([](auto process, auto sensor, auto x, auto P) {
    return ExtendedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, Estimate{x, P}};
  });
}
