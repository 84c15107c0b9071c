// A simulated robot ranges to the beacons that it can see. Some ranges come by way of a wall and read too long, and
// once the robot is carried off. One filter trusts every range, one has a gate, and one also knows when it is lost.

#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <random>
#include <vector>

using namespace kalman;

template <class T>
struct Robot {
  Vector<2, T> place;
  T heading;
  static constexpr std::array angles{&Robot::heading};
};

struct Odometry {
  template <class T>  // u is the speed and the turn rate
  Robot<T> propagate(const Robot<T>& x, double dt, const Vector<2, T>& u) const {
    using std::cos, std::sin;
    return {x.place + Vector<2, T>{cos(x.heading), sin(x.heading)} * u(0) * dt, x.heading + u(1) * dt};
  }
  static auto control_noise() { return StdDev{0.1, 0.05}; }
};

struct Range {
  Vector<2> beacon;

  template <class T>
  T measure(const Robot<T>& x) const {
    return (x.place - beacon).norm();
  }
  static auto noise() { return StdDev{0.1}; }
};

using Locator = FilterFor<Odometry, Range>;

/// What the robot hears at one time.
struct Scan {
  std::vector<Range> sensors;
  std::vector<double> ranges;
};

constexpr double dt = 0.1;
constexpr int steps = 1200;
constexpr int kidnapping = 600;

class World {
 public:
  Robot<double> truth{{0, -12}, 0};

  /// Drives one step on a circle, and returns what the wheels measured.
  Vector<2> drive() {
    const Vector<2> u{1.2, 0.1};
    truth = Odometry{}.propagate(truth, dt, u);
    return u + Vector<2>{noise(0.1), noise(0.05)};
  }

  /// The beacons stand 10 m apart, and are heard within 15 m. One range in seven is 1 to 8 m too long.
  Scan listen() {
    Scan scan;
    for (int east = -25; east <= 25; east += 10) {
      for (int north = -25; north <= 25; north += 10) {
        const Range sensor{{east, north}};
        if (sensor.measure(truth) > 15) continue;
        const double detour = uniform(0, 7) < 1 ? uniform(1, 8) : 0;
        scan.sensors.push_back(sensor);
        scan.ranges.push_back(sensor.measure(truth) + detour + noise(0.1));
      }
    }
    return scan;
  }

 private:
  double noise(double sigma) { return std::normal_distribution<double>{0, sigma}(random_); }
  double uniform(double low, double high) { return std::uniform_real_distribution<double>{low, high}(random_); }

  std::mt19937 random_{1};
};

/// Takes the ranges through a gate. If that rejects most of them, the fault lies with the estimate. The filter then
/// doubts itself, and takes all ranges with a bounded pull until it has caught up.
void correct_robustly(Locator& filter, const Scan& scan) {
  Locator trial = filter;
  const auto all = trial.correct_all(scan.sensors, scan.ranges, Gate::probability(0.999));
  if (all.accepted() > all.rejected()) {
    filter = trial;
    return;
  }
  filter.inflate(2);
  filter.limit(&Robot<double>::heading, StdDev{0.5});
  filter.correct_all(scan.sensors, scan.ranges, Huber{1.5});
}

int main() {
  World world;
  Locator trusting{Odometry{}, Range{{0, 0}}, Estimate{world.truth, StdDev{0.5, 0.1}}};
  Locator gated = trusting;
  Locator robust = trusting;
  const std::array filters{&trusting, &gated, &robust};

  std::ofstream csv{"beacons.csv"};
  csv << "time,beacons,trusting,gated,robust\n";
  Eigen::MatrixX3d errors(steps, 3);
  for (int k = 0; k < steps; ++k) {
    if (k == kidnapping) world.truth = {world.truth.place + Vector<2>{6, -5}, world.truth.heading + 0.7};
    const Vector<2> u = world.drive();
    const Scan scan = world.listen();
    for (Locator* filter : filters) filter->predict(dt, u);
    trusting.correct_all(scan.sensors, scan.ranges);
    gated.correct_all(scan.sensors, scan.ranges, Gate::probability(0.999));
    correct_robustly(robust, scan);

    csv << k * dt << ',' << scan.sensors.size();
    for (int i = 0; const Locator* filter : filters)
      csv << ',' << (errors(k, i++) = (filter->state().place - world.truth.place).norm());
    csv << '\n';
  }

  std::printf("A simulated robot is carried off by 7.8 m at %.0f s. The RMS error of its place:\n", kidnapping * dt);
  const std::array names{"no options", "a gate", "robust"};
  for (std::size_t i = 0; i < filters.size(); ++i) {
    if (!filters[i]->health()) {
      std::puts(filters[i]->health().message());
      return 1;
    }
    const auto error = errors.col(static_cast<int>(i));
    std::printf("%-10s  before %.3f m, and from 10 s after %.3f m\n", names[i],
                error.head(kidnapping).norm() / std::sqrt(kidnapping),
                error.tail(steps - kidnapping - 100).norm() / std::sqrt(steps - kidnapping - 100));
  }
  int last_lost = steps - 1;
  while (last_lost > kidnapping && errors(last_lost, 2) < 0.3) --last_lost;
  std::printf("The robust filter is back within 0.3 m after %.1f s.\n", (last_lost + 1 - kidnapping) * dt);
}
