#pragma once

// Simulated flights with a 200 Hz IMU. Fixes come at 5 Hz and 150 ms late, with outliers and an outage.

#include <cstdio>
#include <fstream>
#include <random>

#include "model.hpp"

/// One flight, with the truth in double.
class Flight {
 public:
  static constexpr std::chrono::milliseconds tick{5};
  static constexpr float dt = 0.005F;
  Navigation<double> truth;

  /// It starts at a draw from the filter's estimate.
  Flight(const Filter& filter, unsigned seed) : random_(seed) {
    const auto error = [&](auto member) { return draw(filter.covariance(member).diagonal()); };
    truth = {error(&Nav::position),   error(&Nav::velocity),  rotation(error(&Nav::attitude)),
             error(&Nav::force_bias), error(&Nav::rate_bias), error(&Nav::travel)};
  }

  /// Flies on for one tick, and returns what the IMU read during it.
  Imu fly(double t) {
    const Vector<3> acceleration{2 * std::sin(0.5 * t), 2 * std::cos(0.3 * t), 0.3 * std::sin(0.7 * t)};
    const Vector<3> rate{0.2 * std::sin(t), 0.2 * std::cos(0.8 * t), 0.3};
    Vector<6> imu;
    imu << truth.attitude.conjugate() * (acceleration - Vector<3>::UnitZ() * gravity) + truth.force_bias,
        rate + truth.rate_bias;
    truth = Strapdown{}.propagate(truth, dt, imu);
    truth.force_bias += draw(Axes::Constant(force_drift * dt));
    truth.rate_bias += draw(Axes::Constant(rate_drift * dt));
    truth.travel += draw(Axes::Constant(travel_drift * dt));
    Vector<6> noise;
    noise << draw(Axes::Constant(force_noise / dt)), draw(Axes::Constant(rate_noise / dt));
    return (imu + noise).cast<float>();
  }

  /// One fix in 30 is 50 m off.
  Axes fix() {
    const Vector<3> outlier = Vector<3>::UnitX() * (random_() % 30 == 0 ? 50 : 0);
    return (truth.position + draw(Axes::Ones()) + outlier).cast<float>();
  }

  [[nodiscard]] Nav rounded_truth() const {
    return {truth.position.cast<float>(),   truth.velocity.cast<float>(),  truth.attitude.cast<float>(),
            truth.force_bias.cast<float>(), truth.rate_bias.cast<float>(), truth.travel.cast<float>()};
  }

 private:
  Vector<3> draw(const Axes& variances) {
    Vector<3> errors = variances.cast<double>().cwiseSqrt();
    for (double& error : errors) error *= std::normal_distribution<double>{}(random_);
    return errors;
  }

  std::mt19937 random_;
};

/// Counts how many errors lie within 3σ, and writes them for the plot.
class ErrorLog {
 public:
  ErrorLog() { csv_ << "run,time,member,x,x_variance,z,z_variance\n"; }

  void add(int run, double t, const Nav& truth, const Filter& filter) {
    const auto note = [&](const char* name, auto member, const Axes& error) {
      const Axes variances = filter.covariance(member).diagonal();
      inside_ += static_cast<double>((error.array().square() < 9 * variances.array()).count());
      checked_ += static_cast<double>(error.size());
      csv_ << run << ',' << t << ',' << name << ',' << error.x() << ',' << variances.x() << ',' << error.z() << ','
           << variances.z() << '\n';
    };
    const Nav x = filter.state();
    note("position", &Nav::position, truth.position - x.position);
    note("velocity", &Nav::velocity, truth.velocity - x.velocity);
    note("attitude", &Nav::attitude, rotation_vector(x.attitude.conjugate() * truth.attitude));
    note("force_bias", &Nav::force_bias, truth.force_bias - x.force_bias);
    note("rate_bias", &Nav::rate_bias, truth.rate_bias - x.rate_bias);
  }

  [[nodiscard]] double percent_inside() const { return 100 * inside_ / checked_; }

 private:
  std::ofstream csv_{"inertial.csv"};
  double inside_ = 0;
  double checked_ = 0;
};

inline void report_flights(int runs) {
  using namespace std::chrono_literals;
  const Axes zero = Axes::Zero();
  const Nav start{zero, zero, Eigen::Quaternionf::Identity(), zero, zero, zero};
  const Filter filter{{}, make_receiver(1, 1, 1), Estimate{start, StdDev{1.0, 0.3, 0.02, 0.05, 0.002, 0.1}}};
  const Mask position_alone{true, true, true, false, false, false};

  ErrorLog log;
  std::vector<Filter::EstimateType> last_estimates;
  std::vector<Nav> last_truths;
  int rejected = 0;
  for (int run = 0; run < runs; ++run) {
    Flight flight{filter, static_cast<unsigned>(run)};
    const auto timeline = start_timeline(filter, 0, flight.fly(0));
    Fix fix = Fix::Zero();
    Nav truth = start;
    for (auto now = Flight::tick; now <= 60s; now += Flight::tick) {
      const double t = Seconds{now}.count();
      truth = flight.rounded_truth();
      if (now % 200ms == 0ms) fix << flight.fix(), zero;
      timeline->control_at(now, flight.fly(t));
      if (now % 200ms == 150ms && now > 200ms && (now < 30s || now > 40s)) {
        const auto step = timeline->correct_at(now - 150ms, fix, position_alone, Gate::probability(0.9999F));
        rejected += step.status() == Status::rejected ? 1 : 0;
      }
      if (now % 200ms == 0ms) log.add(run, t, truth, timeline->filter());
    }
    if (!timeline->health()) throw std::runtime_error{timeline->health().message()};
    last_estimates.push_back(timeline->estimate());
    last_truths.push_back(truth);
  }

  const Consistency test = *nees(last_estimates, last_truths);
  std::printf("%d simulated flights of 60 s; the gate rejected %d fixes\n", runs, rejected);
  std::printf("Errors within 3 sigma: %.2f %%, where 99.73 %% is expected\n", log.percent_inside());
  std::printf("NEES per state at the end: %.2f, expected %.2f to %.2f. The filter is %s\n", test.ratio, test.bounds.low,
              test.bounds.high, test.message());
}
