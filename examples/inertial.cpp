// Inertial navigation in float: a 15-state error-state filter on a simulated 200 Hz IMU. GPS comes at 5 Hz and 150 ms
// late, with outliers and an outage. No Jacobian is written by hand.
// usage: inertial [RUNS], for that many Monte Carlo runs.

#include <Eigen/Geometry>
#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>

using namespace kalman;
using namespace std::chrono_literals;

/// The state is position, velocity, attitude, accelerometer bias and gyro bias: 16 numbers with 15 errors.
/// u is the IMU's reading: specific force, and turn rate.
template <class Scalar>
struct Strapdown {
  static constexpr std::array quaternions{6};
  static constexpr auto noise_pattern = Pattern<15>::diagonal();

  template <class T>
  Vector<16, T> propagate(const Vector<16, T>& x, Scalar dt, const Vector<6, Scalar>& u) const {
    const Eigen::Quaternion<T> attitude{x.template segment<4>(6)};
    const Vector<6, T> imu = u - x.template tail<6>();
    const Vector<3, T> gain = (attitude * imu.template head<3>().eval() - Vector<3, Scalar>{0, 0, Scalar(9.81)}) * dt;
    Vector<16, T> next = x;
    next.template head<3>() += (x.template segment<3>(3) + gain * Scalar(0.5)) * dt;
    next.template segment<3>(3) += gain;
    next.template segment<4>(6) = (attitude * rotation(imu.template tail<3>() * dt)).coeffs();
    return next;
  }

  /// The IMU's white noise, and the wander of its biases, each per √s.
  static Vector<15, Scalar> densities() {
    return Vector<5>{0, 0.02, 0.001, 0.001, 2e-5}.cast<Scalar>().transpose().template replicate<3, 1>().reshaped();
  }
  Matrix<15, 15, Scalar> noise(Scalar dt) const { return (densities().cwiseAbs2() * dt).asDiagonal(); }
};

/// One flight, with the truth in double.
class Flight {
 public:
  static constexpr auto tick = 5ms;
  static constexpr double dt = 0.005;
  Vector<16> truth;

  Flight(const Vector<16>& start, const Vector<15>& spread, unsigned seed) : random_(seed) {
    const Vector<15> error = spread.cwiseProduct(draw<15>());
    truth << start.head<6>() + error.head<6>(), rotation(error.segment<3>(6)).coeffs(), error.tail<6>();
  }

  /// Flies on for one tick, and returns what the IMU read during it.
  Vector<6, float> fly(double t) {
    const Vector<3> acceleration{2 * std::sin(0.5 * t), 2 * std::cos(0.3 * t), 0.3 * std::sin(0.7 * t)};
    Vector<6> imu;
    imu << Eigen::Quaterniond{truth.segment<4>(6)}.conjugate() * (acceleration + Vector<3>{0, 0, 9.81}),
        0.2 * std::sin(t), 0.2 * std::cos(0.8 * t), 0.3;
    imu += truth.tail<6>();
    truth = Strapdown<double>{}.propagate(truth, dt, imu);
    const Vector<15> noise = Strapdown<double>::densities().cwiseProduct(draw<15>());
    truth.tail<6>() += noise.tail<6>() * std::sqrt(dt);
    return (imu + noise.segment<6>(3) / std::sqrt(dt)).cast<float>();
  }

  /// One fix in 30 is 20 m off.
  Vector<3, float> fix() {
    return (truth.head<3>() + draw<3>() + Vector<3>::UnitX() * (random_() % 30 == 0 ? 20 : 0)).cast<float>();
  }

 private:
  template <int N>
  Vector<N> draw() {
    return Vector<N>::NullaryExpr([&] { return std::normal_distribution<double>{}(random_); });
  }

  std::mt19937 random_;
};

/// The truth less an estimate, as the filter counts its errors.
Vector<15> error_between(const Vector<16>& truth, const Vector<16>& x) {
  Vector<15> error;
  error << (truth - x).head<6>(),
      rotation_vector(Eigen::Quaterniond{x.segment<4>(6)}.conjugate() * Eigen::Quaterniond{truth.segment<4>(6)}),
      (truth - x).tail<6>();
  return error;
}

int main(int argc, char** argv) {
  const int runs = argc > 1 ? std::atoi(argv[1]) : 20;
  if (runs < 1 || runs > 1000) return std::fputs("usage: inertial [RUNS], with 1 to 1000 runs\n", stderr), 1;
  const Vector<16> start = Vector<16>::Unit(9);
  const Vector<15> spread = Vector<5>{1, 0.3, 0.02, 0.05, 0.002}.transpose().replicate<3, 1>().reshaped();
  const ExtendedKalmanFilter filter{
      Strapdown<float>{}, DirectMeasurement<16, 3, float>{StdDev{1}},
      Estimate{start.cast<float>(), StdDev{spread.cast<float>()}, StateSpace<Strapdown<float>>{}}};

  std::ofstream csv{"inertial.csv"};
  csv << "run,time,state,error,variance\n";
  std::vector<Estimate<15, float, StateSpace<Strapdown<float>>>> last_estimates;
  std::vector<Vector<16, float>> last_truths;
  double inside = 0;
  double checked = 0;
  int rejected = 0;
  for (int run = 0; run < runs; ++run) {
    Flight flight{start, spread, static_cast<unsigned>(run)};
    auto timeline = make_timeline<40>(filter, 0s, flight.fly(0));
    Vector<3, float> fix = Vector<3, float>::Zero();
    Vector<16, float> truth;
    for (auto now = Flight::tick; now <= 60s; now += Flight::tick) {
      const Vector<16> present = flight.truth;
      const double t = std::chrono::duration<double>{now}.count();
      if (now % 200ms == 0ms) fix = flight.fix();
      timeline.control_at(now, flight.fly(t));
      if (now % 200ms == 150ms && now > 200ms && (now < 30s || now > 40s)) {
        rejected += timeline.correct_at(now - 150ms, fix, Gate::probability(0.9999F)).status() == Status::rejected;
      }
      if (now % 200ms != 0ms) continue;

      truth = present.cast<float>();
      const Vector<15> error = error_between(present, timeline.state().cast<double>());
      const Vector<15> variances = timeline.covariance().diagonal().cast<double>();
      inside += static_cast<double>((error.array().square() < 9 * variances.array()).count());
      checked += 15;
      for (const int i : {0, 3, 6, 8, 9, 14})
        csv << run << ',' << t << ',' << i << ',' << error(i) << ',' << variances(i) << '\n';
    }
    if (!timeline.health()) return std::puts(timeline.health().message()), 1;
    last_estimates.push_back(timeline.filter().estimate());
    last_truths.push_back(truth);
  }

  const Consistency verdict = *nees(last_estimates, last_truths);
  std::printf("%d simulated flights of 60 s; the gate rejected %d GPS fixes\n", runs, rejected);
  std::printf("Errors within 3 sigma: %.2f %%, where 99.73 %% is expected\n", 100 * inside / checked);
  std::printf("NEES per state at the end: %.2f, expected %.2f to %.2f. The filter is %s\n", verdict.ratio,
              verdict.bounds.low, verdict.bounds.high, verdict.message());
}
