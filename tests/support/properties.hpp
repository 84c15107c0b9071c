#pragma once

/// What must hold for every filter and estimate on linear models. To join, call
/// `check_properties<Scalar>(make)`, where `make(process, sensor, x, P)` returns the filter.

#include "support/testing.hpp"

namespace support {

template <class Scalar>
inline constexpr double tolerance = std::same_as<Scalar, float> ? 2e-4 : 1e-11;

/// Runs random steps, with masks and with repeated predicts and corrects, beside the plain filter. `predict` takes
/// both one step ahead. The filter's numbers are `unit` times those of the plain one, which has the noise R.
template <class Scalar, class Filter>
void follow_plain_filter(Filter filter, PlainFilter plain, const Exact& R, Scalar unit, Random& random,
                         const auto& predict) {
  const Exact H = exact(filter.sensor().observation());
  constexpr int M = decltype(filter.predict_measurement().mean())::RowsAtCompileTime;
  REQUIRE(filter.health().first_failure() == Status::ok);

  double worst = 0;
  for (int k = 0; k < 25; ++k) {
    if (random.chance(0.8)) REQUIRE(predict(filter, plain).status() == Status::ok);
    if (random.chance(0.2)) continue;

    Vector<M, Scalar> z = fixed<M, 1, Scalar>(times(H, plain.x) + random.matrix(M, 1));
    for (int i = 0; i < M; ++i) z(i) = random.chance(0.2) ? static_cast<Scalar>(nan) : z(i);
    const auto forecast = filter.predict_measurement();
    const auto step = filter.correct(z * unit, Mask<M>::not_nan(z));
    const PlainFilter::Step expected = plain.correct(H, R, exact(z));
    REQUIRE(step.status() == Status::ok);
    REQUIRE(filter.covariance() == filter.covariance().transpose());

    const Scalar log_unit = static_cast<Scalar>(step.components()) * std::log(unit);
    worst = std::max({worst, error(filter.state() / unit, plain.x), error(filter.covariance() / unit / unit, plain.P),
                      error(step.innovation() / unit, expected.innovation), error(step.nis(), expected.nis),
                      error(step.log_likelihood() + log_unit, expected.log_likelihood)});
    if (step.components() == M) {
      worst =
          std::max({worst, error(forecast.covariance() / unit / unit, expected.S), error(forecast.gain(), expected.K),
                    error(forecast.nis(z * unit), expected.nis), error(z - forecast.mean() / unit, expected.innovation),
                    error(forecast.log_likelihood(z * unit) + log_unit, expected.log_likelihood)});
    }
  }
  CHECK(worst < tolerance<Scalar>);
}

/// Full matrices, with a control input and correlated noise. Q has rank `rank`.
template <class Scalar>
void check_dense_model(const auto& make, unsigned seed, Scalar unit, int rank) {
  Random random{seed};
  const auto A = fixed<5, 5, Scalar>(random.transition(5, 0.95));
  const auto B = fixed<5, 2, Scalar>(random.matrix(5, 2));
  const auto H = fixed<3, 5, Scalar>(random.matrix(3, 5) / 2);
  const Exact Q = random.covariance(5, rank);
  const Exact R = random.covariance(3);
  const PlainFilter plain{random.matrix(5, 1), random.covariance(5)};
  const auto filter = make(LinearProcess{A, B, fixed<5, 5, Scalar>(Q) * unit * unit},
                           LinearMeasurement{H, fixed<3, 3, Scalar>(R) * unit * unit},
                           fixed<5, 1, Scalar>(plain.x) * unit, fixed<5, 5, Scalar>(plain.P) * unit * unit);
  follow_plain_filter(filter, plain, R, unit, random, [&](auto& ours, PlainFilter& theirs) {
    const auto u = fixed<2, 1, Scalar>(random.matrix(2, 1));
    theirs.predict(exact(A), Q, exact(B), exact(u));
    return ours.predict(u * unit);
  });
}

template <class Scalar>
auto kinematic_filter(const auto& make, Scalar q, Scalar r, Scalar p) {
  return make(ConstantVelocity<2, Scalar>{SpectralDensity{q}}, DirectMeasurement<4, 2, Scalar>{Variance{r}},
              Vector<4, Scalar>::Zero(), Matrix<4, 4, Scalar>::Identity() * p);
}

/// Stock policies, at uneven times that include dt = 0.
template <class Scalar>
void check_kinematic_model(const auto& make, unsigned seed, Scalar unit) {
  Random random{seed};
  const auto filter = kinematic_filter<Scalar>(make, unit * unit, unit * unit / 4, 2 * unit * unit);
  const PlainFilter plain{Exact::Zero(4, 1), 2 * Exact::Identity(4, 4)};
  follow_plain_filter(filter, plain, Exact::Identity(2, 2) / 4, unit, random, [&](auto& ours, PlainFilter& theirs) {
    const auto dt = static_cast<Scalar>(std::max(0.0, random.uniform(-0.2, 1)));
    const auto t = static_cast<long double>(dt);
    const long double a = t * t * t / 3;
    const long double b = t * t / 2;
    theirs.predict(Exact{{1, 0, t, 0}, {0, 1, 0, t}, {0, 0, 1, 0}, {0, 0, 0, 1}},
                   Exact{{a, 0, b, 0}, {0, a, 0, b}, {b, 0, t, 0}, {0, b, 0, t}});
    return ours.predict(dt);
  });
}

/// A step that fails or is rejected changes no bit, and the next good one gives what it would have given anyway.
template <class Scalar>
void check_failures_change_nothing(const auto& make) {
  auto filter = kinematic_filter<Scalar>(make, 1, 1, 1);
  auto undisturbed = filter;
  const Mask<2> both{true, true};
  const Vector<2, Scalar> z{1, 2};
  for (const double bad : {nan, infinity, -infinity}) {
    CHECK(filter.predict(bad).status() == Status::non_finite_dt);
    CHECK(filter.correct({1, static_cast<Scalar>(bad)}, both).status() == Status::non_finite_reading);
    CHECK(filter.predict(-1.0).status() == Status::negative_dt);
    CHECK(filter.correct(z * 100, Gate::probability(0.99)).status() == Status::rejected);
    CHECK(filter.correct(z, Mask<2>{false, false}).status() == Status::ok);
    CHECK(bits(filter) == bits(undisturbed));
    for (auto* each : {&filter, &undisturbed}) CHECK((each->predict(0.5) && each->correct(z, both)));
  }
  CHECK(filter.health().first_failure() == Status::non_finite_dt);
  CHECK(undisturbed.health().first_failure() == Status::ok);
}

/// P = 0, Q = 0 and R = 0 are valid, until all are 0 at once.
template <class Scalar>
void check_exact_knowledge(const auto& make) {
  const Mask<2> both{true, true};
  auto known = kinematic_filter<Scalar>(make, 0, 1, 0);
  CHECK((known.predict(1.0) && known.correct(Vector<2, Scalar>{1, 2}, both)));
  CHECK(estimate_error(known, Vector<4>::Zero(), Matrix<4>::Zero()) < tolerance<Scalar>);

  // Two exact positions fix the velocity.
  auto filter = kinematic_filter<Scalar>(make, 0, 0, 3);
  CHECK(filter.correct(Vector<2, Scalar>{1, 2}, both));
  CHECK(filter.correct(Vector<2, Scalar>{1, 2}, both).status() == Status::singular_innovation);
  CHECK((filter.predict(0.3) && filter.correct(Vector<2, Scalar>{4, 8}, both) && filter.predict(0.3)));
  CHECK(estimate_error(filter, Vector<4>{7, 14, 10, 20}, Matrix<4>::Zero()) < tolerance<Scalar>);
  CHECK(filter.correct(Vector<2, Scalar>{7, 14}, both).status() == Status::singular_innovation);
}

/// The cases that a form may be unable to hold.
struct Abilities {
  bool coupled_axes = true;
  bool exact_knowledge = true;
};

template <class Scalar, Abilities Can = Abilities{}>
void check_properties(const auto& make) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    const auto unit = static_cast<Scalar>(std::array{1.0, 1e-8, 1e8}[seed % 3]);
    CAPTURE(seed, unit);
    check_kinematic_model(make, seed, unit);
    if constexpr (Can.coupled_axes) check_dense_model(make, seed, unit, seed % 2 == 0 ? 5 : 2);
  }
  check_failures_change_nothing<Scalar>(make);
  if constexpr (Can.exact_knowledge) check_exact_knowledge<Scalar>(make);
}

}  // namespace support
