// What a row may carry, and the forms in which a series may come.
#include "support/series.hpp"

namespace {

struct Row {
  Vector<2> z;
  Matrix<2> H;
  Matrix<2> R;
  LinearProcess<2> process;
};

std::vector<Row> random_rows(Random& random, std::size_t count) {
  std::vector<Row> rows;
  while (rows.size() < count) {
    rows.push_back({fixed<2, 1>(random.matrix(2, 1)), fixed<2>(random.matrix(2, 2)), fixed<2>(random.covariance(2)),
                    LinearProcess{fixed<2>(random.transition(2, 0.9)), fixed<2>(random.covariance(2))}});
  }
  return rows;
}

auto plane() {
  return KalmanFilter{LinearProcess{Matrix<2>::Identity(), Variance{1}}, DirectMeasurement<2, 2>{StdDev{1}},
                      Estimate{Vector<2>{1, 2}, Variance{3}}};
}

}  // namespace

TEST_CASE("A row's H, R and process take the filter's place") {
  Random random{1};
  auto rows = random_rows(random, 8);
  rows[2].z(0) = support::nan;
  const auto steps = *filter_series(plane(), rows);
  PlainFilter plain = plain_copy(plane());
  Recorder recorder{KalmanFilter{plane().process(), LinearMeasurement{rows[0].H, rows[0].R}, plane().estimate()}};
  long double total = 0;
  for (std::size_t k = 0; const Row& row : rows) {
    plain.predict(exact(row.process.transition()), exact(row.process.noise()));
    const auto step = plain.correct(exact(row.H), exact(row.R), exact(row.z));
    total += step.log_likelihood;
    CHECK(estimate_error(steps[k].estimate, plain.x, plain.P) + error(steps[k].correction.nis(), step.nis) < 1e-12);
    CHECK((recorder.set_process(row.process) && recorder.predict()));
    CHECK(recorder.correct(LinearMeasurement{row.H, row.R}, row.z, Mask<2>::not_nan(row.z)));
    ++k;
  }
  CHECK(error(*log_likelihood(plane(), rows), total) < 1e-12);
  const auto first = (*smooth(recorder))[1];
  CHECK(estimate_error(smooth(plane(), rows)->front(), first.state(), first.covariance()) < 1e-12);
  CHECK(run_filter(plane(), rows)->process().transition() == Matrix<2>::Identity());
  CHECK(diagnose(plane(), rows));

  rows[5].process = LinearProcess{Matrix<2>::Identity(), Matrix<2>{{1, 2}, {2, 1}}};
  const auto bad_Q = log_likelihood(plane(), rows);
  CHECK((bad_Q.status() == Status::indefinite_process_noise && bad_Q.index() == 5));
  rows[4].R = Matrix<2>{{1, 2}, {2, 1}};
  CHECK(log_likelihood(plane(), rows).status() == Status::indefinite_sensor_noise);
}

TEST_CASE("A row's R may be a number or a unit, and other data with those names is left alone") {
  struct Weighted {
    double z, R, H;
    int process;
  };
  struct InUnits {
    double z;
    StdDev<1> R;
  };
  const auto filter = known_level({1, 0}, 4);
  CHECK(estimate_error(*run_filter(filter, std::array{Weighted{6, 4, 50, 7}}), 3.0, 2.0) < 1e-15);
  CHECK(estimate_error(*run_filter(filter, std::array{InUnits{6, StdDev{2}}}), 3.0, 2.0) < 1e-15);
}

TEST_CASE("Forecasts and simulations take rows of future inputs") {
  Random random{2};
  const auto rows = random_rows(random, 3);
  const auto future = *forecast(plane(), rows);
  PlainFilter plain = plain_copy(plane());
  for (std::size_t k = 0; const Row& row : rows) {
    plain.predict(exact(row.process.transition()), exact(row.process.noise()));
    CHECK(estimate_error(future[k].state, plain.x, plain.P) < 1e-13);
    const Exact H = exact(row.H);
    CHECK(estimate_error(future[k++].reading, times(H, plain.x), Exact{sandwich(H, plain.P) + exact(row.R)}) < 1e-13);
  }

  struct Input {
    double dt;
    double u;
    Matrix<1> H;
  };
  struct Pushed {
    static Matrix<1> transition(double /*dt*/) { return Matrix<1>{1.0}; }
    static Matrix<1> control(double dt) { return Matrix<1>{dt}; }
    static Matrix<1> noise(double /*dt*/) { return Matrix<1>{0.0}; }
  };
  const KalmanFilter sure{Pushed{}, DirectMeasurement<1, 1>{StdDev{0}}, Estimate{1.0, 0.0}};
  std::array inputs{Input{2, 3, Matrix<1>{10.0}}, Input{0.5, -4, Matrix<1>{-1.0}}};
  CHECK(simulate(sure, inputs, 1)->readings == std::vector{Vector<1>{70.0}, Vector<1>{-5.0}});
  inputs[1].dt = -1;
  CHECK(simulate(sure, inputs, 1).index() == 1);

  const std::vector<Row> same(4, {{}, Matrix<2>::Identity(), Matrix<2>::Identity(), plane().process()});
  CHECK(simulate(plane(), same, 7)->readings == simulate(plane(), 4, 7)->readings);
}

TEST_CASE("A series may be a matrix, a vector or a range of arrays") {
  const std::vector<Vector<2>> list{{1, 2}, {3, support::nan}, {4, 7}, {5, 5}};
  const Eigen::MatrixXd matrix{{1, 2}, {3, support::nan}, {4, 7}, {5, 5}};
  const std::vector<std::array<double, 2>> arrays{{1, 2}, {3, support::nan}, {4, 7}, {5, 5}};
  const double expected = *log_likelihood(plane(), list);
  CHECK(*without_heap([&] { return log_likelihood(plane(), matrix); }) == expected);
  CHECK(*log_likelihood(plane(), arrays) == expected);
  CHECK(*log_likelihood(plane(), matrix.array().cast<float>()) == expected);
  CHECK(log_likelihood(plane(), matrix.transpose()).status() == Status::wrong_columns);
  CHECK(smooth(plane(), Eigen::MatrixXd{})->empty());
  CHECK(calibrate<2>(matrix)->covariance == calibrate(list)->covariance);
  CHECK(calibrate(arrays)->covariance == calibrate(matrix.leftCols<2>())->covariance);
  const EmOptions once{.iterations = 1};
  CHECK(expectation_maximization(plane(), matrix, once)->R == expectation_maximization(plane(), list, once)->R);

  const std::vector numbers{1.0, 3.0, 4.0, 5.0};
  const auto level = known_level({1, 1}, 1);
  CHECK(*log_likelihood(level, matrix.col(0)) == *log_likelihood(level, numbers));
  CHECK(*log_likelihood(level, matrix.col(0).transpose()) == *log_likelihood(level, numbers));
  CHECK(ljung_box(matrix.col(0), 1)->statistic == ljung_box(numbers, 1)->statistic);
  CHECK(nees(std::vector(4, level.estimate()), matrix.col(0))->ratio == 51.0 / 4);
}
