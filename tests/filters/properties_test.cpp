#include "support/properties.hpp"

TEMPLATE_TEST_CASE("The linear filter has the common properties", "", float, double) {
  check_properties<TestType>([](auto process, auto sensor, auto x, auto P) {
    return KalmanFilter{process, sensor, Estimate{x, P}};
  });
}
