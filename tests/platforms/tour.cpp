// A short tour of the whole library, for the compilers and platforms on which the test suite is not built. It also
// runs under -ffast-math, so it makes NaN and infinity at run time and tells them by their bits.
#include <bit>
#include <kalman/io.hpp>
#include <kalman/kalman.hpp>
#include <sstream>

// This comes after the library, which shields Eigen from Arduino's macros.
#include <Eigen/Geometry>

#include "../support/expect.hpp"

namespace {

using namespace kalman;

constexpr std::uint64_t infinity_bits = 0x7ff0000000000000;
constexpr std::uint64_t nan_bits = 0x7ff8000000000000;

double from_bits(std::uint64_t bits) {
  const volatile std::uint64_t hidden = bits;
  return std::bit_cast<double>(std::uint64_t{hidden});
}

bool has_bits(double value, std::uint64_t bits) {
  const volatile double hidden = value;
  return std::bit_cast<std::uint64_t>(double{hidden}) == bits;
}

bool is_close(double actual, double expected, double tolerance = 1e-9) {
  return std::fabs(actual - expected) < tolerance && !has_bits(std::fabs(actual), nan_bits);
}

/// Five states fill no whole register, so this goes through the shuffles. The expected values are the textbook's.
int dense_filter() {
  const auto entry = [](Eigen::Index i, Eigen::Index j) { return std::sin(static_cast<double>(3 * i + j * j + 1)); };
  const Matrix<5> A = Matrix<5>::NullaryExpr(entry);
  const Matrix<1, 5> H{1, -2, 3, 0.5, 1};
  KalmanFilter filter{LinearProcess{A, Variance{0.1}}, LinearMeasurement{H, 2.0},
                      Estimate{Vector<5>::Ones(), StdDev{1}}};
  EXPECT(filter.predict() && filter.correct(3.0));
  const Matrix<5> P = A.lazyProduct(A.transpose()) + 0.1 * Matrix<5>::Identity();
  const Vector<5> PHt = P.lazyProduct(H.transpose());
  const double S = H.dot(PHt) + 2;
  const Vector<5> x = A.rowwise().sum();
  EXPECT(is_close((filter.state() - x - PHt * (3 - H.dot(x)) / S).norm(), 0));
  EXPECT(is_close((filter.covariance() - P + PHt.lazyProduct(PHt.transpose()) / S).norm(), 0));
  EXPECT(filter.correct(from_bits(nan_bits)).status() == Status::non_finite_reading);
  return 0;
}

template <class T>
struct Body {
  Eigen::Quaternion<T> attitude;
  T height;
};

int named_state() {
  Estimate body{Body<double>{Eigen::Quaterniond::Identity(), 3}, StdDev{1}};
  // At a height of 3, the square has the slope 6. So S is 36 + 4, and the gain is 6 / 40.
  EXPECT(correct(body, make_sensor([](const auto& x) { return x.height * x.height; }, StdDev{2}), 10.0));
  EXPECT(is_close(body.state().height, 3.15) && is_close(body.covariance(&Body<double>::height)(0, 0), 0.1));
  EXPECT(body.limit(&Body<double>::height, StdDev{std::numeric_limits<double>::max()}));
  EXPECT(body.limit(&Body<double>::height, StdDev{0.1}) && is_close(body.covariance()(3, 3), 0.01));
  return 0;
}

int bank_and_assignment() {
  FilterBank bank{ConstantVelocity<1>{Variance{0}}, DirectMeasurement<2, 1>{Variance{2}}};
  const Track first = bank.add(Estimate{Vector<2>{0, 1}, StdDev{1}});
  bank.add(Estimate{Vector<2>{10, 1}, StdDev{1}});
  EXPECT(bank.predict(1.0) && has_bits(bank.nis(first), nan_bits));

  // The tracks are now at 1 and at 11, and S is 2 + 2.
  const std::vector detections{13.0, from_bits(nan_bits), 2.0};
  Eigen::MatrixXd nis(2, 3);
  EXPECT(bank.nis_matrix(detections, nis).status() == Status::non_finite_reading);
  EXPECT(is_close(nis(1, 0), 1) && is_close(nis(0, 2), 0.25));
  EXPECT(has_bits(nis(0, 1), infinity_bits) && has_bits(nis(1, 1), infinity_bits));
  EXPECT(assign(nis)->column_of_row == std::vector{2, 0});
  EXPECT(bank.correct(std::vector{2.0, 13.0}) && is_close(bank.estimate(first).state()(0), 1.5));
  return 0;
}

/// Two models that are the same stay equally likely, and give the answer of one.
int interacting_models() {
  const KalmanFilter level{LinearProcess{1.0, 1.0}, LinearMeasurement{1.0, 2.0}, Estimate{0.0, 1.0}};
  InteractingModels models{Matrix<2>{{0.9, 0.1}, {0.1, 0.9}}, Vector<2>{0.5, 0.5}, level, level};
  EXPECT(models.predict() && models.correct(4.0) && is_close(models.state()(0), 2));
  return 0;
}

/// With a level that stays put, the best R is the variance of the sample, and the smoothed level is its mean.
int series() {
  const std::vector readings{1.0, 4.0, from_bits(nan_bits), 2.0, 5.0};
  const auto make = [](const Vector<1>& R) {
    return KalmanFilter{LocalLevel{Variance{0}}, DirectMeasurement<1, 1>{Variance{R(0)}}, DiffuseEstimate<1>{}};
  };
  EXPECT(has_bits(make(Vector<1>{1.0}).covariance()(0, 0), infinity_bits));
  const auto best = fit(make, Vector<1>{1.0}, readings);
  EXPECT(best && best->converged && is_close(best->parameters(0), 10.0 / 3, 1e-4));
  EXPECT(is_close(best->standard_errors(0), 10.0 / 3 * std::sqrt(2.0 / 3), 1e-2));
  const FitOptions<1> unbounded{.upper = Vector<1>{from_bits(nan_bits)}};
  EXPECT(fit(make, Vector<1>{1.0}, readings, unbounded).status() == Status::invalid_guess);
  std::ostringstream text;
  text << (*smooth(make(Vector<1>{2.0}), readings))[2];
  EXPECT(text.str() == "x = [3], P = [0.5]");
  return 0;
}

}  // namespace

int main() { return dense_filter() + named_state() + bank_and_assignment() + interacting_models() + series(); }
