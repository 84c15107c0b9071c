#include "support/testing.hpp"

TEST_CASE("The chi-square tail equals the integral of its density") {
  for (const int degrees : {1, 2, 3, 4, 7, 20, 63, 64}) {
    for (const double x : {0.5, 1.0 * degrees, 2.0 * degrees + 10}) {
      // Simpson's rule over u = √t, in which the density is smooth.
      const auto density = [&](double u) {
        return 2 * std::exp((degrees - 1) * std::log(u) - u * u / 2 - degrees * std::log(2.0) / 2 -
                            std::lgamma(degrees / 2.0));
      };
      const double h = 0.001;
      double integral = 0;
      for (int i = 0; i < 20000; ++i) {
        const double u = std::sqrt(x) + i * h;
        integral += h / 6 * (density(u) + 4 * density(u + h / 2) + density(u + h));
      }
      CAPTURE(degrees, x);
      CHECK(error(detail::chi_square_tail(x, degrees) / integral, 1) < 1e-10);
      CHECK(error(static_cast<double>(detail::chi_square_tail(static_cast<float>(x), degrees)) / integral, 1) < 1e-5);
    }
    CHECK(detail::chi_square_tail(1.0 * degrees, degrees) > 0.31);  // which a gate's shortcut relies on
    CHECK(detail::chi_square_tail(1e30F, degrees) == 0);
  }
}

TEST_CASE("A likelihood whose determinant underflows is still right") {
  Estimate estimate{Vector<4, float>::Zero(), Variance{1e-20}};
  const auto step = correct(estimate, DirectMeasurement<4, 4, float>{Variance{1e-20}}, Vector<4, float>::Zero());
  CHECK(error(step.log_likelihood(), -2 * std::log(2 * std::numbers::pi * 2e-20)) < 1e-6);
}

TEST_CASE("Chi-square quantiles are right far into both tails, and for any number of degrees") {
  for (const double p : {1e-300, 1e-17, 0.3, 0.9, 1 - 1e-15})
    CHECK(error(*chi_square_quantile(p, 2) / (-2 * std::log1p(-p)), 1) < 1e-12);
  for (const int degrees : {1, 3, 199, 200, 1001}) {
    for (const double p : {0.01, 0.5, 0.999})
      CHECK(error(detail::chi_square_tail(*chi_square_quantile(p, degrees), degrees), 1 - p) < 1e-12);
  }
  // For so many degrees, the cube root is normal (Wilson and Hilferty).
  const double variance = 2 / 9e8;
  const auto bounds = consistency(1e8, 100'000'000, std::erf(2 / std::sqrt(2.0)))->bounds;
  CHECK(error(bounds.low, std::pow(1 - variance - 2 * std::sqrt(variance), 3)) < 1e-11);
  CHECK(error(bounds.high, std::pow(1 - variance + 2 * std::sqrt(variance), 3)) < 1e-11);
}
