#include "support/reference.hpp"
#include "support/testing.hpp"

namespace {

auto dense_filter() {
  const Row model = read_reference("dense_6x3_model")[0];
  return KalmanFilter{LinearProcess{model.matrix<6>("A"), model.matrix<6, 2>("B"), model.matrix<6>("Q")},
                      LinearMeasurement{model.matrix<3, 6>("H"), model.matrix<3>("R")},
                      Estimate{model.vector<6>("x0"), model.matrix<6>("P0")}};
}

}  // namespace

TEST_CASE("Reference: voltage") {
  KalmanFilter filter{RandomConstant{Variance{1e-5}}, DirectMeasurement<1, 1>{StdDev{0.1}}, Estimate{0.0, 1.0}};
  for (const Row& row : read_reference("voltage")) {
    if (row["step"] == 1) {
      filter.reset({0.0, 1.0});
      filter.set_sensor(DirectMeasurement<1, 1>{Variance{row["R"]}});
    }
    filter.predict();
    CHECK(estimate_error(filter, row["x_prior"], row["P_prior"]) < reference_tolerance);
    CHECK(error(filter.predict_measurement().gain(), row["K"]) < reference_tolerance);
    const auto step = filter.correct(row["z"]);
    CHECK(estimate_error(filter, row["x"], row["P"]) < reference_tolerance);
    CHECK(error(step.nis(), row["nis"]) < reference_tolerance);
    CHECK(error(step.log_likelihood(), row["loglik"]) < reference_tolerance);
  }
}

TEST_CASE("Reference: falling body, through the free functions") {
  const LinearProcess body{Matrix<2>{{1, 0}, {0.25, 1}}, Vector<2>{0.25, 0.03125}, Matrix<2>{{2, 2.5}, {2.5, 4}}};
  const LinearMeasurement speedometer{Matrix<1, 2>{1, 0}, 8};
  Estimate estimate{Vector<2>::Zero(), Vector<2>{80, 10}.asDiagonal()};
  for (const Row& row : read_reference("falling_body")) {
    predict(estimate, body, Vector<1>{9.8});
    CHECK(estimate_error(estimate, row.vector<2>("x_prior"), row.matrix<2>("P_prior")) < reference_tolerance);
    CHECK(error(predict_measurement(estimate, speedometer).gain(), row.matrix<2, 1>("K")) < reference_tolerance);
    CHECK(error(correct(estimate, speedometer, row["z"]).log_likelihood(), row["loglik"]) < reference_tolerance);
    CHECK(estimate_error(estimate, row.vector<2>("x"), row.matrix<2>("P")) < reference_tolerance);
  }
}

TEST_CASE("Reference: dense 6x3, whole and with missing components") {
  for (const std::string name : {"dense_6x3", "dense_6x3_partial"}) {
    auto filter = dense_filter();
    for (const Row& row : read_reference(name)) {
      filter.predict(row.vector<2>("u"));
      if (name == "dense_6x3") {
        CHECK(estimate_error(filter, row.vector<6>("x_prior"), row.matrix<6>("P_prior")) < reference_tolerance);
        CHECK(error(filter.predict_measurement().covariance(), row.matrix<3>("S")) < reference_tolerance);
        CHECK(error(filter.predict_measurement().gain(), row.matrix<6, 3>("K")) < reference_tolerance);
      }
      const Vector<3> z = row.vector<3>("z");
      const auto step = filter.correct(z, Mask<3>::not_nan(z));
      CHECK(estimate_error(filter, row.vector<6>("x"), row.matrix<6>("P")) < reference_tolerance);
      CHECK(error(step.nis(), std::isnan(row["nis"]) ? 0 : row["nis"]) < reference_tolerance);
      CHECK(error(step.log_likelihood(), row["loglik"]) < reference_tolerance);
    }
  }
}

TEST_CASE("Reference: the Nile, whole and with gaps") {
  for (const std::string name : {"nile_known", "nile_missing_known"}) {
    KalmanFilter filter{RandomConstant{Variance{1469.1}}, DirectMeasurement<1, 1>{Variance{15099}}, Estimate{0, 1e7}};
    for (const Row& row : read_reference(name)) {
      const auto step = filter.correct(row["z"], Mask<1>{!std::isnan(row["z"])});
      CHECK(estimate_error(filter, row["x"], row["P"]) < reference_tolerance);
      CHECK(error(step.log_likelihood(), row["loglik"]) < reference_tolerance);
      filter.predict();
    }
  }
}

TEST_CASE("Reference: nearly equal rows of H lose no more than expected, and warn before P is spoiled") {
  for (const Row& row : read_reference("ill_conditioned")) {
    const double d = row["d"];
    Estimate estimate{Vector<3>::Zero(), Variance{1.0}};
    const auto step = correct(estimate, LinearMeasurement{Matrix<2, 3>{{1, 1, 1}, {1, 1, 1 + d}}, StdDev{d}}, {0, 0});
    CAPTURE(row["e"]);
    const double wrong = error(estimate.covariance(), row.matrix<3>("P"));
    // The first row leaves an error of ε in P, against the variance of d² that the second row sees.
    CHECK(wrong < std::numeric_limits<double>::epsilon() / (d * d));
    CHECK((wrong < 0.01 || step.precision_at_risk()));
  }
}
