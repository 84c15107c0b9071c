// The kernels with one filter in each SIMD lane.
#include "support/testing.hpp"

TEST_CASE("Each lane equals a lone filter, and a bad lane spoils no other") {
  using Lanes = detail::Lanes<float, 4>;
  const ConstantVelocity<2, float> process{SpectralDensity{0.5}};
  const LinearMeasurement sensor{Matrix<2, 4, float>{{1, 0, 2, 0}, {0, 1, 0, -1}},
                                 Matrix<2, 2, float>{{1, 0.5}, {0.5, 2}}};
  Random random{1};
  std::vector<Estimate<4, float>> lone;
  std::vector<Vector<2, float>> readings;
  for (int lane = 0; lane < 4; ++lane) {
    lone.emplace_back(fixed<4, 1, float>(random.matrix(4, 1)), fixed<4, 4, float>(random.covariance(4)));
    readings.push_back(fixed<2, 1, float>(random.matrix(2, 1)));
  }
  const auto across = [](const auto& value) {
    return Lanes::generate([&](int lane) { return value(static_cast<std::size_t>(lane)); });
  };
  auto x =
      detail::Column<4, Lanes>::generate([&](int i) { return across([&](auto k) { return lone[k].state()(i); }); });
  const auto z =
      detail::Column<2, Lanes>::generate([&](int i) { return across([&](auto k) { return readings[k](i); }); });
  detail::CovarianceForm<4, Lanes> form{detail::Symmetric<4, Lanes>::generate([&](int i, int j) {
    return across([&](auto k) { return k == 2 ? static_cast<float>(support::nan) : lone[k].covariance()(i, j); });
  })};

  detail::Verdict<Lanes> verdict;
  const detail::Inputs<float, detail::Absent> inputs{0.25F, {}};
  detail::linearize_process(process, x, inputs, [&](const auto& next, const auto& A, const auto& Q) {
    form.commit(detail::advance(form, A, Q, verdict));
    x = next;
  });
  const Lanes nis = detail::linearize_sensor(sensor, x, [&](const auto& expected, const auto& H, const auto& R) {
    const auto result = detail::assimilate(form, H, R, z - expected, detail::first_bits(2), verdict);
    form.commit(result.form);
    x = x + result.delta;
    return result.nis;
  });

  CHECK(verdict.status(2) == Status::non_finite_process);
  for (const int lane : {0, 1, 3}) {
    auto& estimate = lone[static_cast<std::size_t>(lane)];
    predict(estimate, process, 0.25F);
    CHECK(verdict.status(lane) == Status::ok);
    CHECK(error(nis[lane], correct(estimate, sensor, readings[static_cast<std::size_t>(lane)]).nis()) < 1e-5);
    CHECK(estimate_error(estimate, detail::tabulate<4, 1, float>([&](int i, int) { return x[i][lane]; }),
                         detail::tabulate<4, 4, float>([&](int i, int j) { return form.P(i, j)[lane]; })) < 1e-5);
  }
}
