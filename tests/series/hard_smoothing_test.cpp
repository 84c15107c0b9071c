// Models on which a smoother that inverts P⁻, or subtracts covariances, goes wrong.
#include "support/testing.hpp"

namespace {

double relative_error(double value, double expected) { return std::abs(value / expected - 1); }

std::vector<double> waves(int count) {
  std::vector<double> z;
  z.reserve(static_cast<std::size_t>(count));
  for (int k = 0; k < count; ++k) z.push_back(std::sin(k));
  return z;
}

template <int N, class Belief = Estimate<N>>
auto smoothed_by(const Matrix<N>& A, const Matrix<N>& Q, double r, const Matrix<N>& P, int count) {
  const KalmanFilter filter{LinearProcess{A, Q}, LinearMeasurement{Matrix<1, N>{Matrix<1, N>::Unit(0)}, r},
                            Belief{Vector<N>::Zero(), P}};
  return smooth(filter, waves(count), Start::correct);
}

struct IndefiniteLater {
  Matrix<2> transition(double /*dt*/) const { return Matrix<2>::Identity(); }
  Matrix<2> noise(double dt) const { return Matrix<2>{{1, dt}, {dt, 1}} / 100; }
};

}  // namespace

TEMPLATE_TEST_CASE("Smoothing is right where a direction decays without noise, and for exact readings", "", Estimate<2>,
                   UdEstimate<2>) {
  const auto decaying = smoothed_by<2, TestType>(Matrix<2>{{0.75, 0.25}, {0.25, 0.75}}, Matrix<2>::Constant(0.1), 1,
                                                 Matrix<2>::Identity(), 30);
  CHECK(relative_error((*decaying)[0].covariance()(0, 0), 0.359992196) < 1e-8);
  CHECK_FALSE(decaying.precision_at_risk());

  const auto moving_average = smoothed_by<2, TestType>(Matrix<2>{{0, 1}, {0, 0}}, Matrix<2>{{1, 0.5}, {0.5, 0.25}}, 0,
                                                       Matrix<2>{{1.25, 0.5}, {0.5, 0.25}}, 30);
  CHECK(relative_error((*moving_average)[0].covariance()(1, 1), 3.0 / 64) < 1e-12);
  CHECK_FALSE(moving_average.precision_at_risk());
}

TEST_CASE("Exact readings stay exact on the way back") {
  // The first state is read exactly, and the second and third follow from its next two values.
  const auto smoothed = *smoothed_by<3>(Matrix<3>{{0.5, 1, 0}, {0, 0.25, 1}, {0, 0, 0.5}},
                                        Matrix<3>{Vector<3>{0, 0, 1}.asDiagonal()}, 0, Matrix<3>::Identity(), 12);
  const std::vector<double> z = waves(12);
  const auto second = [&](std::size_t k) { return z[k + 1] - z[k] / 2; };
  for (std::size_t k = 0; k < 10; ++k) {
    const Vector<3> x{z[k], second(k), second(k + 1) - second(k) / 4};
    CHECK(estimate_error(smoothed[k], x, Matrix<3>::Zero()) < 1e-14);
  }
}

TEST_CASE("A large prior does not spoil the first smoothed states") {
  Matrix<8> A = Matrix<8>::Zero();
  A.topLeftCorner<2, 2>() << 1, 1, 0, 1;
  A.row(2).tail<6>().setConstant(-1);
  A.block<5, 5>(3, 2).setIdentity();
  const KalmanFilter seasonal{LinearProcess{A, Variance{0.01, 0.01, 0.01, 0, 0, 0, 0, 0}},
                              LinearMeasurement{Matrix<1, 8>{1, 0, 1, 0, 0, 0, 0, 0}, 0.01},
                              Estimate{Vector<8>::Zero(), Variance{1e6}}};
  CHECK(relative_error((*smooth(seasonal, waves(40), Start::correct))[0].covariance()(0, 0), 0.0217275464) < 1e-6);

  const KalmanFilter moving{ConstantVelocity<1, float>{SpectralDensity{0.01F}},
                            DirectMeasurement<2, 1, float>{StdDev{0.1F}},
                            UdEstimate{Vector<2, float>::Zero(), Variance{1e5F}}};
  const auto first = (*smooth(moving, std::array{0.0F, 1.0F, 3.0F, 4.0F, 7.0F}, 1.0F))[0];
  CHECK(error(first.state()(1), 1.378) < 3e-4);
  CHECK(error(first.covariance()(1, 1), 0.0104) < 5e-5);
}

TEST_CASE("A mode that grows without noise is smoothed over any length") {
  // All states are the last one times a power of 1.5, and its variance settles at 1 − 1.5⁻².
  const auto smoothed = *smoothed_by<1>(Matrix<1>{1.5}, Matrix<1>{0.0}, 1, Matrix<1>{1.0}, 2000);
  CHECK(relative_error(smoothed[1899].covariance()(0), (1 - 1 / 2.25) * std::pow(2.25, -100)) < 1e-10);
  CHECK(estimate_error(smoothed[0], 0, 0) < 1e-14);
}

TEST_CASE("An unknown direction that decays keeps a finite likelihood, and stays unknown where it would overflow") {
  const auto filter = KalmanFilter{LinearProcess{Matrix<2>{{1, 0}, {0, 0.5}}, Variance{1}},
                                   LinearMeasurement{Matrix<2>::Identity(), Variance{1}}, DiffuseEstimate<2>{}};
  for (const std::size_t gap : {540U, 3000U}) {
    std::vector<Vector<2>> z(gap, Vector<2>{1, support::nan});
    z.emplace_back(1, support::nan);
    const double without = *log_likelihood(filter, z, Start::correct);
    z.back()(1) = 2;
    const double expected = static_cast<double>(gap) * std::log(2.0) - std::log(2 * std::numbers::pi) / 2;
    CHECK(relative_error(*log_likelihood(filter, z, Start::correct) - without, expected) < 1e-10);

    const auto smoothed = *smooth(filter, z, Start::correct);
    CHECK((smoothed[0].determined(0) && !smoothed[0].determined(1)));
    CHECK(error(smoothed[gap - 1].state()(1), 4) < 1e-12);
    CHECK(error(smoothed[gap - 1].covariance()(1, 1), 8) < 1e-12);
  }
}

TEST_CASE("Smoothing names Q if that is indefinite") {
  Recorder recorder{
      KalmanFilter{IndefiniteLater{}, DirectMeasurement<2, 1>{Variance{1}}, Estimate{Vector<2>::Zero(), Variance{1}}}};
  for (const double dt : {0.5, 1.5, 0.5}) CHECK((recorder.predict(dt) && recorder.correct(1)));
  const auto smoothed = smooth(recorder);
  CHECK((smoothed.status() == Status::indefinite_process_noise && smoothed.index() == 2));
}

TEST_CASE("Any number of readings between two predicts is smoothed") {
  auto lagged = make_fixed_lag<1>(KalmanFilter{LinearProcess{1.0, 1}, LinearMeasurement{1.0, 9}, Estimate{0.0, 1.0}});
  lagged.predict();
  for (int k = 0; k < 9; ++k) lagged.correct(k);
  CHECK(lagged.correct(100, Gate::probability(0.99)).status() == Status::rejected);
  // Together they are one reading of 4, with the variance 1.
  CHECK(estimate_error(*lagged.smoothed(), 4.0 / 3, 2.0 / 3) < 1e-14);
}

TEST_CASE("A count of steps beyond the limit is refused at once") {
  const KalmanFilter filter{LinearProcess{1.0, 1}, LinearMeasurement{1.0, 1}, Estimate{0.0, 1.0}};
  for (const std::int64_t steps : {std::int64_t{-1}, std::int64_t{max_count} + 1, std::int64_t{1} << 60}) {
    CHECK(mentions(forecast(filter, steps).message(), std::to_string(max_count)));
    CHECK(mentions(simulate(filter, steps, 1).message(), std::to_string(max_count)));
  }
}

TEST_CASE("Smoothing does not depend on the units, up to the ends of the range") {
  const auto first_in = [](float unit) {
    const float square = unit * unit;
    const KalmanFilter filter{ConstantVelocity<1, float>{SpectralDensity{square}},
                              DirectMeasurement<2, 1, float>{Variance{square}},
                              UdEstimate{Vector<2, float>::Zero(), Variance{square}}};
    const auto first = (*smooth(filter, std::array{unit, 3 * unit, 2 * unit, 5 * unit, 4 * unit}, 1.0F))[0];
    return Estimate{first.state() / unit, first.covariance() / square};
  };
  for (const float unit : {1e-17F, 1e17F})
    CHECK(estimate_error(first_in(unit), first_in(1).state(), first_in(1).covariance()) < 1e-5);
}

TEST_CASE("A state that later readings determine is smoothed, though two others can never be told apart") {
  const Matrix<3> A = Vector<3>{1, 1, 0.5}.asDiagonal();
  const auto three = smooth(KalmanFilter{LinearProcess{A, Variance{0.3}},
                                         LinearMeasurement{Matrix<1, 3>{0.7, 1.3, 0.9}, 1.0}, DiffuseEstimate<3>{}},
                            std::array{1.0, 3.0, 2.0, 5.0, 4.0}, Start::correct);
  // The same model, with the sum of those two for a state.
  const Matrix<2> B = Vector<2>{1, 0.5}.asDiagonal();
  const auto two = smooth(KalmanFilter{LinearProcess{B, Variance{0.3 * (0.49 + 1.69), 0.3}},
                                       LinearMeasurement{Matrix<1, 2>{1, 0.9}, 1.0}, DiffuseEstimate<2>{}},
                          std::array{1.0, 3.0, 2.0, 5.0, 4.0}, Start::correct);
  CHECK_FALSE(three->front().determined(0));
  CHECK(error(three->front().state()(2), two->front().state()(1)) < 1e-12);
  CHECK(error(three->front().covariance()(2, 2), two->front().covariance()(1, 1)) < 1e-12);
}
