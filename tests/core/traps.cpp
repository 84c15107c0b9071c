// Makes valid calls with the traps on for division by zero, invalid operations and overflow. Where the C library cannot
// trap, it tests the flags afterwards.
#include <cfenv>
#include <kalman/kalman.hpp>

#include "../support/expect.hpp"

using namespace kalman;

namespace {

const ConstantVelocity<1> process{StdDev{1.0}};
const DirectMeasurement<2, 1> sensor{StdDev{1.0}};
const Estimate singular{Vector<2>{1, 2}, Matrix<2>::Ones()};
const std::vector readings{1.0, std::numeric_limits<double>::quiet_NaN(), 2.0, 4.0, 3.0, 7.0};

int steps(const auto& start) {
  KalmanFilter filter{process, sensor, start};
  EXPECT(smooth(filter, readings, 1.0) && log_likelihood(filter, readings, 1.0));
  EXPECT(filter.predict(0) && filter.correct(1, Gate::probability(0.99)) && filter.predict(1));
  EXPECT(filter.correct(1, Mask<1>{false}).log_likelihood() == 0);
  EXPECT(filter.covariance()(0, 0) > 0);
  return 0;
}

int exact_knowledge(auto estimate) {
  EXPECT(correct(estimate, DirectMeasurement<2, 1>{Variance{0}}, 1) && predict(estimate, process, 0));
  EXPECT(correct(estimate, sensor, 1) && estimate.covariance().isZero(0));
  EXPECT(fuse(estimate, estimate, singular) && intersect(estimate, singular) && confidence_ellipse(estimate, 0.9));
  return 0;
}

int others() {
  const auto square = [](const Vector<2>& x) -> Vector<2> { return x.cwiseProduct(x); };
  EXPECT(unscented_transform(singular, square) &&
         unscented_transform(Estimate{Vector<2>::Zero(), Variance{0}}, square));
  EXPECT(mahalanobis_distance(singular, {2, 3}) && infer_hidden(singular, std::array{0, 1}, {2, 3}));
  EXPECT(chi_square_quantile(1e-300, 1) && consistency(1e8, 100'000'000));
  EXPECT(!InformationEstimate<2>::from_information({0, 0}, Matrix<2>::Ones()).determined());

  const KalmanFilter filter{process, sensor, singular};
  EXPECT(simulate(filter, 3, 1, 1.0) && forecast(filter, 3, 1.0) && steady_state(process, sensor, 1.0));
  InteractingModels mixture{Matrix<2>::Identity(), Vector<2>{0, 1}, filter, filter};
  EXPECT(mixture.predict(1) && mixture.correct(1e3));

  // Most lanes of this bank are idle, and one track has no uncertainty.
  FilterBank bank{process, sensor};
  const Track track = bank.add(singular);
  bank.add(Estimate{Vector<2>::Zero(), Variance{0}});
  bank.add(singular);
  EXPECT(bank.correct(track, 1.0, Gate::probability(0.99)) && bank.predict(1.0) && bank.remove(track));
  EXPECT(bank.correct(DirectMeasurement<2, 1>{Variance{0}}, std::array{1.0, 2.0}) && bank.predict(0.0));
  Eigen::MatrixXd table(2, 1);
  EXPECT(bank.nis_matrix(std::array{1.0}, table));

  const auto level = [](const Vector<2>& v) {
    return KalmanFilter{LinearProcess{1.0, v(0)}, LinearMeasurement{1.0, v(1)}, DiffuseEstimate<1>{}};
  };
  EXPECT(fit(level, Vector<2>{1, 1}, readings) && expectation_maximization(level({1, 1}), readings));
  EXPECT(diagnose(level({1, 1}), readings));
  return 0;
}

}  // namespace

int main() {
  constexpr int faults = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW;
  std::feclearexcept(faults);
#ifdef __GLIBC__
  feenableexcept(faults);
#endif
  for (const int failed : {steps(singular), steps(DiffuseEstimate<2>{}), steps(InformationEstimate<2>{}),
                           exact_knowledge(singular), exact_knowledge(UdEstimate{singular}), others()}) {
    if (failed != 0) return 1;
  }
  EXPECT(std::fetestexcept(faults) == 0);
}
