// correct_all with a lidar's points, each on a known plane, against normal equations on dynamic matrices.

#include <Eigen/Cholesky>

#include "navigation.hpp"
#include "race.hpp"

namespace {

using namespace kalman;
using race::Navigation;

constexpr double variance = 0.01;

/// It reads how far a point of the body's frame lies along a normal of the world's.
struct PointToPlane {
  Vector<3> point, normal;

  template <class T>
  T measure(const Navigation<T>& x) const {
    return (x.position + x.attitude * point).dot(normal);
  }
  static auto noise() { return Variance{variance}; }
};

struct Scan {
  std::vector<PointToPlane> sensors;
  std::vector<double> readings;
};

/// H has this many columns. With 6, it leaves out those of the states that a point cannot see.
template <int Columns>
struct NormalEquations {
  Navigation<double> x;
  Matrix<15> P;
  Eigen::MatrixXd H{};
  Eigen::VectorXd y{};

  [[gnu::noinline]] void correct_all(const Scan& scan) {
    constexpr int turn = Columns == 6 ? 3 : 6;
    H.setZero(std::ssize(scan.sensors), Columns);
    y.resize(H.rows());
    const Matrix<3> R = x.attitude.toRotationMatrix();
    for (Eigen::Index k = 0; const auto& [point, normal] : scan.sensors) {
      H.block<1, 3>(k, 0) = normal;
      H.block<1, 3>(k, turn) = point.cross(R.transpose() * normal);
      y(k) = scan.readings[static_cast<std::size_t>(k)] - normal.dot(x.position + R * point);
      ++k;
    }
    Eigen::MatrixXd information = P.llt().solve(Matrix<15>::Identity());
    Eigen::VectorXd pull = Eigen::VectorXd::Zero(15);
    if constexpr (Columns == 6) {
      constexpr std::array seen{0, 1, 2, 6, 7, 8};
      information(seen, seen) += H.transpose() * H / variance;
      pull(seen) = H.transpose() * y / variance;
    } else {
      information.noalias() += H.transpose() * H / variance;
      pull.noalias() = H.transpose() * y / variance;
    }
    P = information.llt().solve(Eigen::MatrixXd::Identity(15, 15));
    move_by(P * pull);
  }

  void move_by(const Vector<15>& delta) {
    const Vector<3> turn = delta.segment<3>(6);
    const Eigen::Quaterniond step{Eigen::AngleAxisd{turn.norm(), turn.normalized()}};
    x = {x.position + delta.head<3>(), x.velocity + delta.segment<3>(3), x.attitude * step,
         x.force_bias + delta.segment<3>(9), x.rate_bias + delta.tail<3>()};
    const Matrix<3> R = step.toRotationMatrix();
    P.middleRows<3>(6) = R.transpose() * P.middleRows<3>(6);
    P.middleCols<3>(6) = P.middleCols<3>(6) * R;
  }

  [[nodiscard]] Vector<3> state() const { return x.position; }
  [[nodiscard]] Matrix<15> covariance() const { return P; }
};

void enter(int points) {
  Scan scan;
  for (int k = 0; k < points; ++k) {
    const PointToPlane sensor{10 * race::random_matrix<3, 1>(), race::random_matrix<3, 1>().normalized()};
    scan.sensors.push_back(sensor);
    scan.readings.push_back(sensor.measure(race::at_rest()) + 0.1 * race::random_matrix<1, 1>()(0));
  }
  const Matrix<15> root = race::random_matrix<15, 15>();
  const Matrix<15> P = 1e-3 * (root * root.transpose() + Matrix<15>::Identity());
  const Estimate prior{race::at_rest(), P};
  const auto by_hand = [=](auto& filter, unsigned /*k*/) {
    filter.x = race::at_rest();
    filter.P = P;
    filter.correct_all(scan);
  };
  const auto ours = [=](decltype(Estimate{prior})& estimate, unsigned /*k*/) {
    estimate = prior;
    correct_all(estimate, scan.sensors, scan.readings);
  };
  const std::string job = "correct_all, " + std::to_string(points) + " points";
  race::enter(job, "kalman", race::Placed<decltype(Estimate{prior})>{prior}, ours, 1, 1);
  race::enter(job, "15 columns", NormalEquations<15>{race::at_rest(), P}, by_hand, 1, 1);
  race::enter(job, "6 columns", NormalEquations<6>{race::at_rest(), P}, by_hand, 1, 1);
}

const bool entered = [] {
  for (const int points : {100, 1000, 10000}) enter(points);
  return true;
}();

}  // namespace
