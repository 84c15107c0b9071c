// Every method with every estimate in every wrapper, as in the table of docs/reference.md. The pairings that are
// refused are among the compile errors.
#include "support/nonlinear.hpp"

namespace {

using namespace std::chrono_literals;

const ConstantVelocity<1> process{SpectralDensity{0.5}};
const DirectMeasurement<2, 1> sensor{StdDev{0.5}};
const Estimate start{Vector<2>{0, 1}, Matrix<2>{{2, 0.5}, {0.5, 1}}};
const std::vector readings{1.2, 1.9, 3.3};

template <class Filter>
void check_wrappers(const Filter& filter) {
  PlainFilter plain = plain_copy(start);
  long double score = 0;
  for (const double z : readings) {
    plain.predict(exact(process.transition(1)), exact(process.noise(1)));
    score += plain.correct(Exact{{1, 0}}, exact(0.25), exact(z)).log_likelihood;
  }
  const auto is_last = [&](const auto& result) { return estimate_error(result, plain.x, plain.P) < 1e-12; };
  const auto out_of_order = [](const auto& wrapped) {
    auto timeline = make_timeline<4>(wrapped, 0s);
    for (const unsigned k : {2U, 0U, 1U}) timeline.correct_at((k + 1) * 1s, readings[k]);
    return timeline;
  };
  CHECK(is_last(out_of_order(filter)));
  CHECK(error(*log_likelihood(filter, readings, 1), score) < 1e-12);

  const KalmanFilter usual{process, sensor, start};
  const auto first = (*smooth(usual, readings, 1))[0];
  CHECK(estimate_error((*smooth(filter, readings, 1))[0], first.state(), first.covariance()) < 1e-12);
  auto lagged = make_fixed_lag<2>(filter);
  for (const double z : readings) CHECK((lagged.predict(1) && lagged.correct(z)));
  CHECK(estimate_error(*lagged.smoothed(), first.state(), first.covariance()) < 1e-12);
  CHECK(error((*forecast(filter, 2, 1))[1].reading.state(), 2) < 1e-12);
  CHECK(error(simulate(filter, 2, 7, 1)->readings[1], simulate(usual, 2, 7, 1)->readings[1]) < 1e-12);
  CHECK(error(diagnose(filter, readings, 1)->nis.ratio, diagnose(usual, readings, 1)->nis.ratio) < 1e-12);
  CHECK(estimate_error(*fuse(filter.estimate(), start), start.state(), start.covariance() / 2) < 1e-12);

  if constexpr (!std::same_as<typename Filter::EstimateType, AxesEstimate<2, 1>>) {
    CHECK(is_last(out_of_order(InteractingModels{Matrix<2>::Constant(0.5), Vector<2>{0.3, 0.7}, filter, usual})));
  }
}

}  // namespace

TEMPLATE_TEST_CASE("Every method works with every estimate in every wrapper", "", Estimate<2>, UdEstimate<2>,
                   InformationEstimate<2>, DiffuseEstimate<2>, (AxesEstimate<2, 1>)) {
  const TestType estimate{start};
  check_wrappers(KalmanFilter{process, sensor, estimate});
  if constexpr (std::same_as<TestType, AxesEstimate<2, 1>>) {
    check_wrappers(ExtendedKalmanFilter{process, sensor, estimate});
    check_wrappers(UnscentedKalmanFilter{process, sensor, estimate});
  } else {
    check_wrappers(ExtendedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, estimate});
    check_wrappers(UnscentedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, estimate});
  }
}
