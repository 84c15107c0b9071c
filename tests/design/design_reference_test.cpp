#include "support/reference.hpp"
#include "support/testing.hpp"

namespace {

template <int N, int M>
void check_discrete(const std::string& name) {
  const Row row = read_reference("dare_" + name)[0];
  const auto steady = steady_state(LinearProcess{row.matrix<N>("A"), row.matrix<N>("Q")},
                                   LinearMeasurement{row.matrix<M, N>("H"), row.matrix<M>("R")}, row.matrix<N, M>("N"));
  REQUIRE(steady.status() == Status::ok);
  CHECK(error(steady->prior_covariance, row.matrix<N>("P_prior")) < reference_tolerance);
  CHECK(error(steady->posterior_covariance, row.matrix<N>("P")) < reference_tolerance);
  CHECK(error(steady->gain, row.matrix<N, M>("K")) < reference_tolerance);
  CHECK(error(steady->predictor_gain, row.matrix<N, M>("L")) < reference_tolerance);
}

template <int N, int M>
void check_continuous(const std::string& name) {
  const Row row = read_reference("care_" + name)[0];
  const auto steady = continuous_steady_state(ContinuousProcess{row.matrix<N>("F"), row.matrix<N>("Qc")},
                                              LinearMeasurement{row.matrix<M, N>("H"), row.matrix<M>("Rc")});
  REQUIRE(steady.status() == Status::ok);
  CHECK(error(steady->covariance, row.matrix<N>("P")) < reference_tolerance);
  CHECK(error(steady->gain, row.matrix<N, M>("K")) < reference_tolerance);
}

template <int N>
void check_van_loan(const std::string& name) {
  const Row row = read_reference("van_loan_" + name)[0];
  const ContinuousProcess process{row.matrix<N>("F"), row.matrix<N, 1>("Bc"), row.matrix<N>("Qc")};
  CHECK(error(process.transition(row["dt"]), row.matrix<N>("A")) < reference_tolerance);
  CHECK(error(process.control(row["dt"]), row.matrix<N, 1>("B")) < reference_tolerance);
  CHECK(error(process.noise(row["dt"]), row.matrix<N>("Q")) < reference_tolerance);
}

}  // namespace

TEST_CASE("Reference: Riccati equations") {
  check_discrete<1, 1>("scalar");
  check_discrete<4, 2>("cv");
  check_discrete<6, 3>("dense");
  check_discrete<3, 1>("unstable");
  check_discrete<3, 2>("correlated");
  check_continuous<2, 1>("cv");
  check_continuous<4, 2>("dense");
}

TEST_CASE("Reference: discretization") {
  check_van_loan<2>("oscillator");
  check_van_loan<3>("stiff");
}
