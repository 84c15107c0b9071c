// Some programs make all of Eigen's matrices row-major.
#define EIGEN_DEFAULT_TO_ROW_MAJOR

#include <kalman/bank/filter_bank.hpp>
#include <kalman/linear.hpp>

#include "../support/expect.hpp"

using namespace kalman;

int main() {
  static_assert(Matrix<3>::IsRowMajor);
  const Matrix<3> A{{1, 2, 0}, {0, 1, 3}, {0, 0, 1}};
  const Matrix<2, 3> H{{1, 0, 2}, {0, 1, 1}};
  const LinearProcess process{A, Variance{1}};
  const LinearMeasurement sensor{H, Variance{1}};
  const Matrix<3> P = A * A.transpose() + Matrix<3>::Identity();
  const Matrix<2> S = H * P * H.transpose() + Matrix<2>::Identity();
  const auto nis = [&](double x, const Vector<2>& z) {
    const Vector<2> y = z - H * A.col(0) * x;
    return (S(1, 1) * y(0) * y(0) - 2 * S(0, 1) * y(0) * y(1) + S(0, 0) * y(1) * y(1)) /
           (S(0, 0) * S(1, 1) - S(0, 1) * S(0, 1));
  };

  const std::array detections{Vector<2>{1, 2}, Vector<2>{-3, 5}};
  KalmanFilter filter{process, sensor, Estimate{Vector<3>::Unit(0), Variance{1}}};
  EXPECT(filter.predict() && filter.covariance().isApprox(P));
  EXPECT(std::abs(filter.correct(detections[1]).nis() - nis(1, detections[1])) < 1e-12);

  FilterBank bank{process, sensor};
  for (int i = 0; i < 3; ++i) bank.add(Estimate{Vector<3>::Unit(0) * i, Variance{1}});
  Eigen::MatrixXd table(3, 2);
  EXPECT(bank.predict() && bank.nis_matrix(detections, table));
  for (int i = 0; i < 3; ++i) {
    EXPECT(std::abs(table(i, 0) - nis(i, detections[0])) < 1e-12);
    EXPECT(std::abs(table(i, 1) - nis(i, detections[1])) < 1e-12);
  }
}
