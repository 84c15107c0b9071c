#include "support/testing.hpp"

TEST_CASE("Kinematic models have their closed forms") {
  const double t = 2;
  const ConstantVelocity<2> white{SpectralDensity{Vector<2>{3, 6}}};
  CHECK(white.transition(t) == Matrix<4>{{1, 0, 2, 0}, {0, 1, 0, 2}, {0, 0, 1, 0}, {0, 0, 0, 1}});
  CHECK(error(white.noise(t), Matrix<4>{{8, 0, 6, 0}, {0, 16, 0, 12}, {6, 0, 6, 0}, {0, 12, 0, 12}}) < 1e-15);
  CHECK(ConstantVelocity<1>{StdDev{3}}.noise(4) == 9 * Matrix<2>{{64, 32}, {32, 16}});
  CHECK(ConstantVelocity<1>{Variance{9}}.noise(4) == ConstantVelocity<1>{StdDev{3}}.noise(4));

  const ConstantAcceleration<1> jerk{SpectralDensity{1}};
  CHECK(jerk.transition(3) == Matrix<3>{{1, 3, 4.5}, {0, 1, 3}, {0, 0, 1}});
  CHECK(error(jerk.noise(t), Matrix<3>{{32. / 20, 2, 8. / 6}, {2, 8. / 3, 2}, {8. / 6, 2, 2}}) < 1e-15);
  CHECK(ConstantAcceleration<1>{StdDev{1}}.noise(4) == Matrix<3>{{64, 32, 8}, {32, 16, 4}, {8, 4, 1}});
}

TEST_CASE("A spectral density gives the same P however time is cut") {
  const auto after = []<int N>(const auto& process, Vector<N> x, std::initializer_list<double> steps) {
    Estimate estimate{x, Variance{0}};
    for (const double dt : steps) predict(estimate, process, dt);
    return estimate.covariance();
  };
  const ConstantVelocity<1> velocity{SpectralDensity{1}};
  CHECK(error(after(velocity, Vector<2>{0, 0}, {2}), Matrix<2>{{8. / 3, 2}, {2, 2}}) < 1e-15);
  CHECK(error(after(velocity, Vector<2>{0, 0}, {1, 1}), Matrix<2>{{8. / 3, 2}, {2, 2}}) < 1e-15);
  const ConstantAcceleration<2> acceleration{SpectralDensity{2}};
  CHECK(error(after(acceleration, Vector<6>::Zero().eval(), {0.5, 0, 1.5}), acceleration.noise(2)) < 1e-15);
  CHECK(after(RandomConstant{SpectralDensity{3}}, Vector<1>{0.0}, {0.5, 1.5})(0) == 6);
}

TEST_CASE("A random constant can hold several values") {
  Estimate estimate{Vector<2>{1, 2}, Variance{1}};
  CHECK(predict(estimate, RandomConstant{StdDev{Vector<2>{2, 3}}}));
  CHECK(estimate_error(estimate, Vector<2>{1, 2}, Matrix<2>{{5, 0}, {0, 10}}) == 0);
}

TEST_CASE("A direct measurement reads any components") {
  const DirectMeasurement<4, std::array{3, 1}> sensor{StdDev{1, 2}};
  CHECK(sensor.observation() == Matrix<2, 4>{{0, 0, 0, 1}, {0, 1, 0, 0}});
  Random random{1};
  Estimate estimate{Vector<4>::Zero(), fixed<4>(random.covariance(4))};
  PlainFilter plain = plain_copy(estimate);
  CHECK(correct(estimate, sensor, {1, 2}));
  plain.correct(exact(sensor.observation()), Exact{{1, 0}, {0, 4}}, exact(Vector<2>{1, 2}));
  CHECK(estimate_error(estimate, plain.x, plain.P) < 1e-14);
}

TEST_CASE("A negative standard deviation is an error, not squared away") {
  const auto failure = [](double q, double r, double p) {
    const KalmanFilter filter{ConstantVelocity<1>{StdDev{q}}, DirectMeasurement<2, 1>{StdDev{r}},
                              Estimate{Vector<2>::Zero(), StdDev{p}}};
    return filter.health().first_failure();
  };
  CHECK(failure(1, 1, 1) == Status::ok);
  CHECK(failure(-1e-200, 1, 1) == Status::indefinite_process_noise);
  CHECK(failure(support::nan, 1, 1) == Status::non_finite_process);
  CHECK(failure(1, -1, 1) == Status::indefinite_sensor_noise);
  CHECK(failure(1, 1, -1) == Status::indefinite_covariance);
  Estimate estimate{Vector<2>::Zero(), StdDev{1}};
  CHECK(predict(estimate, ConstantVelocity<1>{StdDev{-1}}, 1).status() == Status::indefinite_process_noise);
}
