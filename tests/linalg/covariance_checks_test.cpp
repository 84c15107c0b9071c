// The checks of a step's noise, which change their kernel with its size.
#include "support/testing.hpp"

namespace {

template <int N>
Status checked(const Matrix<N, N, float>& Q) {
  detail::Checks<float> checks;
  detail::check_entries(detail::view(Q), detail::faults_of_Q, checks);
  return checks.status();
}

template <int N>
void check_every_entry() {
  // The units of the states are far apart.
  Exact units = Exact::Zero(N, N);
  for (int i = 0; i < N; ++i) units(i, i) = std::pow(100.0L, i % 5 - 2);
  const Exact product = sandwich(units, Random{N}.covariance(N));
  const auto Q = fixed<N, N, float>((product + product.transpose()) / 2);
  REQUIRE(checked(Q) == Status::ok);
  for (int k = 0; k < N * N; ++k) {
    const int i = k % N;
    const int j = k / N;
    CAPTURE(N, i, j);
    const auto with = [&](float entry, float mirror_image) {
      Matrix<N, N, float> changed = Q;
      changed(j, i) = mirror_image;
      changed(i, j) = entry;
      return checked(changed);
    };
    for (const float bad : {static_cast<float>(support::nan), static_cast<float>(infinity)}) {
      CHECK(with(bad, Q(j, i)) == Status::non_finite_process);
      CHECK(with(bad, bad) == Status::non_finite_process);
    }
    if (i == j) {
      CHECK(with(-1e-42F, 0) == Status::indefinite_process_noise);
    } else {
      const float scale = std::sqrt(Q(i, i) * Q(j, j));
      CHECK(with(Q(i, j) + 1e-2F * scale, Q(j, i)) == Status::asymmetric_process_noise);
      CHECK(with(Q(i, j) + 1e-7F * scale, Q(j, i)) == Status::ok);
    }
  }
}

}  // namespace

TEST_CASE("A fault in any one entry of a noise is found, and rounding is no fault") {
  check_every_entry<5>();
  check_every_entry<7>();
  check_every_entry<19>();
}
