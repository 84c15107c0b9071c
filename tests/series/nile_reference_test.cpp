#include "support/reference.hpp"
#include "support/series.hpp"

namespace {

const Vector<2> published{15099, 1469.1};

std::vector<double> flows(const std::string& name = "nile_diffuse", double unit = 1) {
  std::vector<double> z;
  for (const Row& row : read_reference(name)) z.push_back(row["z"] * unit);
  return z;
}

}  // namespace

TEST_CASE("Reference: the Nile, smoothed, scored and fitted from either start, whole and with gaps") {
  for (const Row& summary : read_reference("nile_summary")) {
    const std::string name = std::string{"nile_"} + (summary["missing"] == 1 ? "missing_" : "") +
                             (summary["diffuse"] == 1 ? "diffuse" : "known");
    const std::vector<double> z = flows(name);
    const auto check = [&](const auto& make) {
      const auto smoothed = *smooth(make(published), z, Start::correct);
      REQUIRE(smoothed.size() == 100);
      for (std::size_t k = 0; const Row& row : read_reference(name)) {
        CHECK(estimate_error(smoothed[k++], row["x_smooth"], row["P_smooth"]) < reference_tolerance);
      }
      CHECK(error(*log_likelihood(make(published), z, Start::correct), summary["loglik"]) < reference_tolerance);
      const auto best = fit(make, Vector<2>{1000, 1000}, z, Start::correct);
      CHECK(best->converged);
      CHECK(error(best->parameters, Vector<2>{summary["ml_R"], summary["ml_Q"]}) < 1e-3);
      CHECK(std::abs(best->log_likelihood - summary["ml_loglik"]) < 1e-5);
    };
    if (summary["diffuse"] == 1) {
      check(diffuse_level);
    } else {
      check([](const Vector<2>& variances) { return known_level(variances, 1e7); });
    }
  }
}

TEST_CASE("Reference: the Nile's variances are found from far off, in any units") {
  for (const double unit : {1e-8, 1.0, 1e8}) {
    const std::vector<double> z = flows("nile_diffuse", unit);
    for (const double r : {1e-3, 1.0, 1e3}) {
      for (const double q : {1e-3, 1.0, 1e3}) {
        CAPTURE(unit, r, q);
        const auto best = fit(diffuse_level, published.cwiseProduct(Vector<2>{r, q}) * unit * unit, z);
        CHECK(best->converged);
        CHECK((best->parameters / unit / unit - Vector<2>{15098.52, 1469.18}).cwiseAbs().maxCoeff() < 0.03);
      }
    }
    CHECK(error(fit(diffuse_level, Vector<2>{1, 1}, z)->parameters / unit / unit, Vector<2>{15098.52, 1469.18}) < 1e-4);
  }
}

TEST_CASE("Reference: the Nile's forecast and diagnostics") {
  const std::vector<double> z = flows();
  const auto future = *forecast(*run_filter(diffuse_level(published), z), 10);
  for (std::size_t k = 0; const Row& row : read_reference("nile_forecast")) {
    CHECK(estimate_error(future[k].state, row["x"], row["P"]) < reference_tolerance);
    CHECK(estimate_error(future[k++].reading, row["x"], row["S"]) < reference_tolerance);
  }
  for (const Row& row : read_reference("nile_ljung_box")) {
    const auto test = *diagnose(diffuse_level(published), z, DiagnoseOptions{.lags = static_cast<int>(row["lags"])})
                           ->components[0]
                           .whiteness;
    CHECK(error(Vector<2>{test.statistic, test.p_value}, Vector<2>{row["statistic"], row["p_value"]}) <
          reference_tolerance);
  }
  const Row row = read_reference("nile_jarque_bera")[0];
  const auto test = *diagnose(diffuse_level(published), z)->components[0].normality;
  CHECK(error(Vector<2>{test.statistic, test.p_value}, Vector<2>{row["statistic"], row["p_value"]}) <
        reference_tolerance);
}

TEST_CASE("Reference: expectation maximization does not take a stall for the maximum") {
  const auto found =
      expectation_maximization(known_level({15, 1.469e6}, 1e7), flows(), Start::correct, EmOptions{.iterations = 5000});
  CHECK((found->converged && std::abs(found->log_likelihood - read_reference("nile_summary")[0]["ml_loglik"]) < 0.01));
}
