#include "support/reference.hpp"
#include "support/testing.hpp"

TEST_CASE("Estimators equal those of Octave's kalman") {
  for (const Row& row : read_reference("octave_estimators")) {
    const Plant plant{row.matrix<4>("A"), row.matrix<4, 3>("B"), row.matrix<3, 4>("C"), row.matrix<3>("D"),
                      row["discrete"] == 1 ? Time::discrete : Time::continuous};
    const Matrix<2> Q = row.matrix<2>("Q");
    const Matrix<2> R = row.matrix<2>("R");
    const Matrix<2> S = row.matrix<2>("S");
    const auto estimator = without_heap([&] {
      return design_estimator(plant, Q, R, S, std::array{2, 0}, std::array{1});
    });
    REQUIRE(estimator.status() == Status::ok);
    CHECK(error(estimator->gain, row.matrix<4, 2>("K")) < 1e-9);
    CHECK(error(estimator->covariance, row.matrix<4>("X")) < 1e-9);
    CHECK(error(estimator->system.A, row.matrix<4>("EA")) < 1e-9);
    CHECK(error(estimator->system.B, row.matrix<4, 3>("EB")) < 1e-9);
    CHECK(error(estimator->system.C, row.matrix<6, 4>("EC")) < 1e-9);
    CHECK(error(estimator->system.D, row.matrix<6, 3>("ED")) < 1e-9);
    CHECK(design_estimator(plant, Q, R, S, std::array{2, 3}, std::array{1}).status() == Status::invalid_index);
    CHECK(design_estimator(plant, Q, R, Matrix<2>::Constant(100), std::array{2, 0}, std::array{1}).status() ==
          Status::indefinite_process_noise);
  }
}

TEST_CASE("By default every output is measured and every input is noise") {
  // An integrator: P = √(Q R) and K = √(Q / R).
  const Plant<1, 1, 1> plant{Matrix<1>{0.0}, Matrix<1>{1.0}, Matrix<1>{1.0}, Matrix<1>{0.0}, Time::continuous};
  const auto estimator = design_estimator(plant, 4, 9);
  CHECK(error(Vector<2>{estimator->covariance(0), estimator->gain(0)}, Vector<2>{6, 2.0 / 3}) < 1e-14);
}
