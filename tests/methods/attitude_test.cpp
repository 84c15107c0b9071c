// P turns with an attitude, wherever an error moves from one attitude to another.
#include <Eigen/Geometry>

#include "support/testing.hpp"

namespace {

struct Gyro {
  static constexpr std::array quaternions{0};

  template <class T>
  Vector<4, T> propagate(const Vector<4, T>& x, double dt, const Vector<3>& rate) const {
    return (Eigen::Quaternion<T>{x} * rotation(rate.cast<T>() * dt)).coeffs();
  }
  Matrix<3> noise(double dt) const { return Matrix<3>::Identity() * 1e-6 * dt; }
};

struct Accelerometer {
  template <class T>
  Vector<3, T> measure(const Vector<4, T>& x) const {
    return Eigen::Quaternion<T>{x}.conjugate() * Vector<3>{0, 0, 9.81}.cast<T>();
  }
  Matrix<3> noise() const { return Matrix<3>::Identity() * 0.01; }
};

/// A direction in the world, seen from the body.
struct Sight {
  Vector<3> direction;

  template <class T>
  Vector<3, T> measure(const Vector<4, T>& x) const {
    return Eigen::Quaternion<T>{x}.conjugate() * direction.cast<T>();
  }
  Matrix<3> noise() const { return Matrix<3>::Identity() * 1e-6; }
};

using Attitude = Estimate<3, double, StateSpace<Gyro>>;

Attitude attitude(const Vector<3>& turn, const auto& P) { return {rotation(turn).coeffs(), P}; }
Eigen::Quaterniond quaternion_of(const auto& estimate) { return Eigen::Quaterniond{estimate.state()}; }
Vector<3> noise_of(Random& random, double deviation) { return fixed<3, 1>(random.matrix(3, 1)) * deviation; }

Matrix<3> in_world_frame(const auto& estimate) {
  const Matrix<3> R = quaternion_of(estimate).toRotationMatrix();
  return R * estimate.covariance() * R.transpose();
}

double nees_of(const auto& estimate, const Eigen::Quaterniond& truth) {
  const Exact e = exact(rotation_vector(quaternion_of(estimate).conjugate() * truth));
  return static_cast<double>(sandwich(e.transpose(), inverse(exact(estimate.covariance())))(0));
}

void check_heading(auto filter, const auto&... options) {
  Random random{1};
  double swing = 0;
  for (int k = 0; k < 1000; ++k) {
    filter.predict(0.01, Vector<3>::Zero());
    filter.correct(Vector<3>{0, 0, 9.81} + noise_of(random, 0.1), options...);
    swing = std::max(swing, std::abs(rotation_vector(quaternion_of(filter))(2)));
  }
  CHECK(filter.health());
  CHECK(swing < 0.02);
  CHECK(error(std::sqrt(in_world_frame(filter)(2, 2)), 0.5) < 1e-3);
}

}  // namespace

TEST_CASE("Gravity tells nothing of the heading") {
  const Attitude start = attitude({0, 0, 0}, StdDev{0.5});
  check_heading(ExtendedKalmanFilter{Gyro{}, Accelerometer{}, start});
  check_heading(ExtendedKalmanFilter{Gyro{}, Accelerometer{}, start}, Iterated{});
  check_heading(ExtendedKalmanFilter{Gyro{}, Accelerometer{}, UdEstimate{start}});
  check_heading(ExtendedKalmanFilter{Gyro{}, Accelerometer{}, InformationEstimate{start}});
  check_heading(UnscentedKalmanFilter{Gyro{}, Accelerometer{}, start});
}

TEST_CASE("Errors match the claimed covariance from a start that is 0.3 rad off") {
  constexpr int runs = 100;
  Random random{2};
  Vector<4> nees = Vector<4>::Zero();  // iterated, its smoothed first and middle states, and unscented
  for (int run = 0; run < runs; ++run) {
    const Attitude start = attitude({0, 0, 0}, StdDev{0.3});
    Recorder iterated{ExtendedKalmanFilter{Gyro{}, Accelerometer{}, start}};
    UnscentedKalmanFilter unscented{Gyro{}, Accelerometer{}, start};
    std::vector truth{rotation(noise_of(random, 0.3))};
    for (int k = 0; k < 20; ++k) {
      const Vector<3> rate{0.5, -0.3, 1};
      truth.push_back(truth.back() * rotation(rate * 0.1) * rotation(noise_of(random, std::sqrt(1e-7))));
      iterated.predict(0.1, rate);
      unscented.predict(0.1, rate);
      for (int twice = 0; twice < 2; ++twice) {
        const Vector<3> z = Accelerometer{}.measure<double>(truth.back().coeffs()) + noise_of(random, 0.1);
        iterated.correct(z, Iterated{});
        unscented.correct(z);
      }
    }
    const auto smoothed = *smooth(iterated);
    nees += Vector<4>{nees_of(iterated.filter(), truth[20]), nees_of(smoothed[0], truth[0]),
                      nees_of(smoothed[10], truth[10]), nees_of(unscented, truth[20])};
  }
  // The bound is four standard errors.
  for (const double total : nees) CHECK(std::abs(total / runs - 3) < 4 * std::sqrt(6.0 / runs));
}

TEST_CASE("Smoothing goes back over large turns about different axes") {
  const Eigen::Quaterniond truth = rotation(Vector<3>{0.3, -0.2, 0.4});
  for (const bool predict_between : {false, true}) {
    Recorder recorder{ExtendedKalmanFilter{Gyro{}, Sight{{0, 0, 1}}, attitude({0, 0, 0}, StdDev{0.5})}};
    for (const Sight& sight : {Sight{{0, 0, 1}}, Sight{{1, 0, 0}}}) {
      if (predict_between || recorder.steps() == 0) recorder.predict(0.01, Vector<3>::Zero());
      CHECK(recorder.correct(sight, sight.measure<double>(truth.coeffs()), Iterated{}));
    }
    // The body is at rest, and the readings have no error.
    const auto smoothed = *smooth(recorder);
    for (const auto& estimate : smoothed) CHECK(nees_of(estimate, truth) < 0.01);
  }
}

TEST_CASE("Fusing and mixing keep an unknown axis fixed in the world") {
  const auto tilted = [](double roll) {
    const Matrix<3> R = rotation(Vector<3>{roll, 0, 0}).toRotationMatrix();
    return attitude({roll, 0, 0}, Matrix<3>{R.transpose() * Vector<3>{0.01, 1e-6, 1}.asDiagonal() * R});
  };
  const auto fused = *fuse(tilted(0.1), tilted(0.3));
  CHECK(error(in_world_frame(fused), Matrix<3>{Vector<3>{0.005, 5e-7, 0.5}.asDiagonal()}) < 1e-12);
  CHECK(error(rotation_vector(quaternion_of(fused)), Vector<3>{0.2, 0, 0}) < 1e-12);

  const InteractingModels mixture{Matrix<2>::Identity(), Vector<2>{0.5, 0.5},
                                  ExtendedKalmanFilter{Gyro{}, Accelerometer{}, tilted(0.1)},
                                  ExtendedKalmanFilter{Gyro{}, Accelerometer{}, tilted(0.3)}};
  CHECK(error(in_world_frame(mixture), Matrix<3>{Vector<3>{0.02, 1e-6, 1}.asDiagonal()}) < 1e-12);
}

TEST_CASE("q and −q are the same reading") {
  const Vector<4> q = rotation(Vector<3>{0, 0, 0.1}).coeffs();
  const DirectMeasurement<4, 4> sensor{StdDev{0.005}};
  for (const Vector<4>& z : {q, Vector<4>{-q}}) {
    Attitude estimate = attitude({0, 0, 0}, StdDev{0.1});
    const double nis = predict_measurement(estimate, sensor).nis(z);
    CHECK(error(correct(estimate, sensor, z).nis(), nis) < 1e-12);
    CHECK(error(rotation_vector(quaternion_of(estimate))(2), 0.099) < 1e-4);
  }
  Attitude masked = attitude({0, 0, 0}, StdDev{0.1});
  CHECK(correct(masked, sensor, Vector<4>{-q}, Mask<4>{false, true, true, true}));
  CHECK(error(rotation_vector(quaternion_of(masked))(2), 0.099) < 1e-4);

  // Without w, the sign is part of the reading.
  Attitude estimate = attitude({0, 0, 0.01}, StdDev{0.1});
  CHECK(correct(estimate, sensor, Vector<4>{0, 0, -0.05, 0}, Mask<4>{true, true, true, false}));
  CHECK(rotation_vector(quaternion_of(estimate))(2) < -0.09);
}
