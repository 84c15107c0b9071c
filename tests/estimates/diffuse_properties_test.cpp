#include "support/properties.hpp"

TEST_CASE("The diffuse estimate has the common properties") {
  check_properties<double>([](auto process, auto sensor, auto x, auto P) {
    return KalmanFilter{process, sensor, DiffuseEstimate<decltype(x)::RowsAtCompileTime>{x, P}};
  });
}
