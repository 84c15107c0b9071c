#include <set>

#include "support/testing.hpp"

namespace {

const Matrix<2> I = Matrix<2>::Identity();
const Matrix<2> asymmetric{{1, 0.5}, {0, 1}};
const Matrix<2> indefinite{{1, 2}, {2, 1}};
const Matrix<2> negative{{1, 0}, {0, -1e-12}};
const Vector<2> z{1, 2};

KalmanFilter<2, 2> filter_with(const Matrix<2>& Q, const Matrix<2>& R, const Matrix<2>& P) {
  return {LinearProcess{I, Q}, LinearMeasurement{I, R}, Estimate{Vector<2>::Zero(), P}};
}

Matrix<2> with_entry(int index, double value) {
  Matrix<2> matrix = I;
  matrix(index) = value;
  return matrix;
}

}  // namespace

TEST_CASE("NaN or infinity anywhere in a model is refused") {
  Estimate estimate{z, I};
  const auto before = bits(estimate);
  for (const double bad : {support::nan, infinity}) {
    CHECK(predict(estimate, LinearProcess{I, I, I}, Vector<2>{0, bad}).status() == Status::non_finite_control);
    CHECK(Estimate{Vector<2>{bad, 0}, I}.status() == Status::non_finite_estimate);
    for (int index = 0; index < 4; ++index) {
      const Matrix<2> poisoned = with_entry(index, bad);
      CHECK(predict(estimate, LinearProcess{poisoned, I}).status() == Status::non_finite_process);
      CHECK(predict(estimate, LinearProcess{I, poisoned}).status() == Status::non_finite_process);
      CHECK(predict(estimate, LinearProcess{I, poisoned, I}, z).status() == Status::non_finite_process);
      for (const auto& sensor : {LinearMeasurement{poisoned, I}, LinearMeasurement{I, poisoned}}) {
        CHECK(correct(estimate, sensor, z).status() == Status::non_finite_sensor);
        CHECK(correct(estimate, sensor, z, Gate::nis(9)).status() == Status::non_finite_sensor);
        CHECK(predict_measurement(estimate, sensor).status() == Status::non_finite_sensor);
        CHECK(std::isnan(correct(estimate, sensor, z).log_likelihood()));
      }
      CHECK(Estimate{z, poisoned}.status() == Status::non_finite_estimate);
    }
  }
  CHECK(std::isnan(correct(estimate, LinearMeasurement{I, I}, z * infinity).log_likelihood()));
  CHECK(predict(estimate, LinearProcess{1e200 * I, I}).status() == Status::non_finite_process);
  CHECK(correct(estimate, LinearMeasurement{1e200 * I, I}, z).status() == Status::non_finite_sensor);
  CHECK(bits(estimate) == before);
}

TEST_CASE("Values next to overflow are not taken for infinite") {
  Estimate estimate{Vector<2>::Constant(1.5e308), 1.5e308 * I};
  CHECK(predict(estimate, LinearProcess{I, I}));
}

TEST_CASE("Every step makes the cheap checks") {
  Estimate estimate{z, I};
  const auto corrected = [&](const Matrix<2>& H, const Matrix<2>& R) {
    const Status status = correct(estimate, LinearMeasurement{H, R}, z).status();
    CHECK(predict_measurement(estimate, LinearMeasurement{H, R}).status() == status);
    return status;
  };
  CHECK(predict(estimate, LinearProcess{I, negative}).status() == Status::indefinite_process_noise);
  CHECK(predict(estimate, LinearProcess{I, asymmetric}).status() == Status::asymmetric_process_noise);
  CHECK(corrected(I, negative) == Status::indefinite_sensor_noise);
  CHECK(corrected(I, indefinite) == Status::indefinite_sensor_noise);
  CHECK(corrected(I, Matrix<2>{{0, 0.1}, {0.1, 1}}) == Status::indefinite_sensor_noise);
  CHECK(corrected(I, asymmetric) == Status::asymmetric_sensor_noise);
  CHECK(corrected(Matrix<2>{{0.1, 0.7}, {0.3, 2.1}}, Matrix<2>::Zero()) == Status::singular_innovation);
  CHECK(corrected(Matrix<2>::Ones(), Matrix<2>::Ones()) == Status::singular_innovation);
  CHECK(bits(estimate) == bits(Estimate{z, I}));

  // An indefinite Q passes them, until it makes a variance negative.
  CHECK(predict(estimate, LinearProcess{I, Matrix<2>{{1, 5}, {5, 1}}}));
  CHECK(predict(estimate, LinearProcess{Matrix<2>{{1, -1}, {0, 1}}, I}).status() == Status::negative_variance);
  CHECK(correct(estimate, LinearMeasurement{I, I}, z).status() == Status::negative_variance);
}

TEST_CASE("What a filter is given gets the full check at once, and no step uses it") {
  CHECK(filter_with(asymmetric, I, I).health().first_failure() == Status::asymmetric_process_noise);
  CHECK(filter_with(I, asymmetric, I).health().first_failure() == Status::asymmetric_sensor_noise);
  CHECK(filter_with(I, I, asymmetric).health().first_failure() == Status::asymmetric_covariance);
  CHECK(filter_with(I, I, negative).health().first_failure() == Status::indefinite_covariance);

  auto filter = filter_with(indefinite, indefinite, indefinite);
  CHECK(filter.health().first_failure() == Status::indefinite_process_noise);
  CHECK(filter.predict().status() == Status::indefinite_process_noise);
  CHECK(filter.set_process(LinearProcess{I, I}));
  CHECK(filter.predict().status() == Status::indefinite_covariance);
  CHECK(filter.reset({z, I}));
  CHECK(filter.predict());
  CHECK(filter.health().first_failure() == Status::indefinite_sensor_noise);
  CHECK(filter.correct(z).status() == Status::indefinite_sensor_noise);
  CHECK(filter.set_sensor(LinearMeasurement{I, I}));
  CHECK(filter.correct(z));
}

TEST_CASE("An invalid replacement is refused, and the filter keeps what it had") {
  auto filter = filter_with(I, I, I);
  CHECK(filter.reset({z, indefinite}).status() == Status::indefinite_covariance);
  CHECK(filter.set_process({I, indefinite}).status() == Status::indefinite_process_noise);
  CHECK(filter.set_sensor({with_entry(1, support::nan), I}).status() == Status::non_finite_sensor);
  CHECK(filter.health().first_failure() == Status::indefinite_covariance);
  CHECK(mentions(filter.health().message(), "covariance P"));
  CHECK((filter.predict() && filter.correct({3, 3})));
  CHECK(estimate_error(filter, Vector<2>{2, 2}, I * 2 / 3) < 1e-15);
}

TEST_CASE("Every status has a message of its own") {
  std::set<std::string> messages;
  int count = 0;
  while (std::string{message(static_cast<Status>(count))} != "unknown status") {
    messages.insert(message(static_cast<Status>(count++)));
  }
  CHECK(count > static_cast<int>(Status::negative_variance));
  CHECK(std::ssize(messages) == count);
}
