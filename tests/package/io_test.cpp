#include <sstream>

#include "support/testing.hpp"

namespace {

std::string text_of(const auto& value) {
  std::ostringstream out;
  out << value;
  return out.str();
}

auto level() {
  return KalmanFilter{RandomConstant{Variance{0}}, DirectMeasurement<1, 1>{Variance{3}}, Estimate{0.0, 1.0}};
}

}  // namespace

TEST_CASE("Estimates print their state and covariance, or why they are invalid") {
  CHECK(text_of(Estimate{Vector<2>{1, 2.5}, Matrix<2>{{4, 1}, {1, 9}}}) == "x = [1, 2.5], P = [4, 1; 1, 9]");
  CHECK(text_of(DiffuseEstimate<1>{}) == "x = [nan], P = [inf]");
  CHECK(text_of(Estimate{0.0, -1.0}) == std::string{"invalid estimate: "} + message(Status::indefinite_covariance));
}

TEST_CASE("Steps print their statistics, and failures their message") {
  auto filter = level();
  CHECK(text_of(filter.predict()) == "ok");
  CHECK(text_of(filter.predict_measurement()) == "z = [0], S = [4]");
  CHECK(text_of(filter.correct(20.0, Gate::nis(9))) == "rejected, innovation = [20], NIS = 100");
  CHECK(text_of(filter.health()) == "ok, 1 rejected in a row");
  CHECK(text_of(filter.correct(1.0)) == "ok, innovation = [1], NIS = 0.25");
  CHECK(text_of(filter.correct(support::nan)) == message(Status::non_finite_reading));
  CHECK(text_of(Status::negative_dt) == message(Status::negative_dt));
  CHECK(text_of(Corrections<>{{.accepted = 2, .rejected = 1, .nis = 0.5}, {}}) == "2 accepted, 1 rejected, NIS = 0.5");
  CHECK(text_of(BankStep{Status::rejected, 0, 2}) == std::string{"0 failed, 2 rejected: "} + message(Status::rejected));
  CHECK(text_of(Track{}) == message(Status::unknown_track));
  CHECK(mentions(text_of(JacobianCheck{0, 1, 2, 3}), "entry (0, 1)"));
}

TEST_CASE("Results print their value, or their message") {
  CHECK(text_of(Result<Estimate<1>>{Estimate{1.0, 2.0}}) == "x = [1], P = [2]");
  CHECK(text_of(chi_square_quantile(2, 1)) == message(Status::invalid_probability));
  CHECK(text_of(Result<std::vector<int>>{std::vector{1}}) == "a value that has no operator<<");
  CHECK(mentions(text_of(consistency(900, 100)), "raise Q or R (ratio 9, expected [0.67"));
  CHECK(text_of(Result<TestResult>{{3, 0.5}}) == "statistic = 3, p = 0.5");
  CHECK(text_of(SeriesResult<Diagnostics>{Diagnostics{{}, {}, true, true, "In words."}}) == "In words.");
  CHECK(text_of(SeriesResult<double>{1.5}) == "1.5");
  CHECK(mentions(text_of(log_likelihood(level(), std::vector{1.0, infinity})), "reading 1: the reading z holds"));
  CHECK(text_of(Fit<1>{Vector<1>{2.0}, -7, Vector<1>{0.5}, {}, false, 0, 0}) ==
        "parameters = [2], standard errors = [0.5], log-likelihood = -7 (not converged)");
}

TEST_CASE("The version macros order versions") {
  STATIC_REQUIRE(KALMAN_VERSION_AT_LEAST(0, 1, 99));
  STATIC_REQUIRE(KALMAN_VERSION_AT_LEAST(KALMAN_VERSION_MAJOR, KALMAN_VERSION_MINOR, KALMAN_VERSION_PATCH));
  STATIC_REQUIRE_FALSE(KALMAN_VERSION_AT_LEAST(KALMAN_VERSION_MAJOR, KALMAN_VERSION_MINOR, KALMAN_VERSION_PATCH + 1));
}
