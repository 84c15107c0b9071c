// One predict of a 15-state inertial filter, given only f, against hand-written Jacobians and dense products.

#include "navigation.hpp"
#include "race.hpp"

namespace {

using namespace kalman;
using race::Navigation;

constexpr double density = 1e-4;

struct Strapdown {
  template <class T>
  Navigation<T> propagate(Navigation<T> x, double dt, const Vector<6, T>& u) const {
    x.position += x.velocity * dt;
    x.velocity += x.attitude * (u.template head<3>() - x.force_bias) * dt;
    x.attitude *= rotation((u.template tail<3>() - x.rate_bias) * dt);
    return x;
  }
  static auto noise() { return SpectralDensity{density}; }
};

struct NoisyStrapdown : Strapdown {
  static auto control_noise() { return SpectralDensity{density}; }
};

template <bool WithControlNoise>
struct ByHand {
  Navigation<double> x;
  Matrix<15> P;

  static Matrix<3> skew(const Vector<3>& v) { return Matrix<3>::Identity().rowwise().cross(v); }

  [[gnu::noinline]] void predict(double dt, const Vector<6>& u) {
    const Vector<3> force = u.head<3>() - x.force_bias;
    const Vector<3> turn = (u.tail<3>() - x.rate_bias) * dt;
    const Eigen::Quaterniond step{Eigen::AngleAxisd{turn.norm(), turn.normalized()}};
    const Matrix<3> R = x.attitude.toRotationMatrix();
    const Matrix<3> S = skew(turn);
    Matrix<15> A = Matrix<15>::Identity();
    A.block<3, 3>(0, 3).diagonal().setConstant(dt);
    A.block<3, 3>(3, 6) = -dt * R * skew(force);
    A.block<3, 3>(3, 9) = -dt * R;
    A.block<3, 3>(6, 6) = step.conjugate().toRotationMatrix();
    A.block<3, 3>(6, 12) = -dt * (Matrix<3>::Identity() - S / 2 + S * S / 6 - S * S * S / 24);
    P = A * P * A.transpose();
    P.diagonal().array() += density * dt;
    if constexpr (WithControlNoise) {
      const Matrix<6> W = A.block<6, 6>(3, 9);
      P.block<6, 6>(3, 3) += W * W.transpose() * (density / dt);
    }
    x.position += x.velocity * dt;
    x.velocity += R * force * dt;
    x.attitude = (x.attitude * step).normalized();
  }

  [[nodiscard]] Vector<3> state() const { return x.position; }
  [[nodiscard]] Matrix<15> covariance() const { return P; }
};

template <class Process>
void enter(const char* job) {
  const double dt = race::at_run_time(0.005);
  std::vector<Vector<6>> inputs(race::laps);
  for (Vector<6>& u : inputs) u = race::random_matrix<6, 1>();
  const Navigation<double> x = race::at_rest();
  const auto step = [=](auto& filter, unsigned k) { filter.predict(dt, inputs[k]); };

  using Filter = FilterFor<Process, DirectMeasurement<16, 3>>;
  const Filter filter{{}, DirectMeasurement<16, 3>{StdDev{1.0}}, Estimate{x, Variance{1.0}}};
  race::enter(job, "kalman", race::Placed<Filter>{filter}, step);
  race::enter(job, "textbook", ByHand<HasControlNoise<Process>>{x, Matrix<15>::Identity()}, step);
}

const bool entered = [] {
  enter<Strapdown>("predict, 15 inertial states");
  enter<NoisyStrapdown>("predict, the same with noise in u");
  return true;
}();

}  // namespace
