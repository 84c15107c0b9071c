#include "support/reference.hpp"
#include "support/testing.hpp"

TEST_CASE("Reference: interacting multiple models") {
  const auto filter = [](const Matrix<4>& A, double q) {
    return KalmanFilter{LinearProcess{A, ConstantVelocity<2>{Variance{q}}.noise(1)},
                        DirectMeasurement<4, 2>{Variance{4}}, Estimate{Vector<4>{0, 0, 10, 0}, Variance{25, 25, 4, 4}}};
  };
  const double w = 0.1;
  const double s = std::sin(w);
  const double c = std::cos(w);
  InteractingModels mixture{
      Matrix<2>{{0.97, 0.03}, {0.1, 0.9}}, Vector<2>{0.8, 0.2},
      filter(ConstantVelocity<2>{Variance{0}}.transition(1), 0.01),
      filter(Matrix<4>{{1, 0, s / w, (c - 1) / w}, {0, 1, (1 - c) / w, s / w}, {0, 0, c, -s}, {0, 0, s, c}}, 0.25)};
  for (const Row& row : read_reference("imm")) {
    REQUIRE((mixture.predict() && mixture.correct(row.vector<2>("z"))));
    CHECK(estimate_error(mixture, row.vector<4>("x"), row.matrix<4>("P")) < reference_tolerance);
    CHECK(error(mixture.probabilities(), row.vector<2>("mu")) < reference_tolerance);
    CHECK(error(mixture.filter<1>().state(), row.vector<4>("model_x_1")) < reference_tolerance);
  }
}
