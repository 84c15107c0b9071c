// A 6×3 bank from 100 to a million tracks, on one thread and on two. It is set beside the textbook filter, and beside a
// loop that only moves as many bytes as the bank does. It writes scaling.csv for the chart.

#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <thread>

#include "../stopwatch.hpp"
#include "../textbook.hpp"

namespace {

using namespace kalman;

const ConstantVelocity<3> process{SpectralDensity{1.0}};
const DirectMeasurement<6, 3> sensor{StdDev{0.5}};
const Estimate start{Vector<6>::Zero(), Variance{10.0}};
const volatile double dt = 0.1;

/// Nanoseconds per track. `frames(count)` takes all tracks through that many.
double per_track(std::size_t tracks, const auto& frames) {
  const std::size_t count = 2'000'000 / tracks;
  return seconds(7, [&] { return frames(count); }) * 1e9 / static_cast<double>(count * tracks);
}

template <class State>
double time_bank(const std::vector<Vector<3>>& readings, std::size_t threads) {
  auto bank = make_bank<State>(process, sensor);
  bank.reserve(readings.size());
  while (bank.size() < readings.size()) bank.add(start);
  return per_track(readings.size(), [&](std::size_t count) {
    std::vector<std::jthread> workers;
    for (std::size_t k = 0, first = 0; k < threads; first += bank.part(k++, threads).size()) {
      workers.emplace_back([&, part = bank.part(k, threads), first]() mutable {
        for (std::size_t frame = 0; frame < count; ++frame) {
          if (!part.predict(double{dt}) || !part.correct(std::span{readings}.subspan(first, part.size()))) std::abort();
        }
      });
    }
    return 0;
  });
}

/// Two passes that read and write each track's 27 numbers, and one that reads the readings and writes a NIS.
double time_memory(const std::vector<Vector<3>>& readings) {
  const auto tracks = static_cast<Eigen::Index>(readings.size());
  Eigen::ArrayXd numbers = Eigen::ArrayXd::Zero(28 * tracks);
  return per_track(readings.size(), [&](std::size_t count) {
    double total = 0;
    for (std::size_t frame = 0; frame < count; ++frame) {
      numbers.head(27 * tracks) += double{dt};
      total += Eigen::Map<const Eigen::ArrayXd>{readings[0].data(), 3 * tracks}.sum();
      numbers += double{dt};
    }
    return total + numbers(0);
  });
}

}  // namespace

int main() {
  Textbook<6, 3> one{process.transition(dt), process.noise(dt), sensor.observation(),
                     sensor.noise(),         start.state(),     start.covariance()};
  const double textbook = per_track(10, [&](std::size_t count) {
    for (std::size_t k = 0; k < 10 * count; ++k) {
      one.predict();
      one.correct(Vector<3>::Constant(double{dt}));
    }
    return one.x(0);
  });

  std::ofstream csv{"scaling.csv"};
  csv << "tracks,bank,threads,axes,memory\n";
  std::printf(
      "Speed-up over the textbook filter (%.0f ns):\n  tracks   bank  2 threads   axes  memory alone  bank / memory\n",
      textbook);
  for (std::size_t tracks = 100; tracks <= 1'000'000; tracks *= 10) {
    const std::vector<Vector<3>> readings(tracks, Vector<3>{1, 2, 3});
    const Eigen::Array4d gains =
        textbook / Eigen::Array4d{time_bank<Estimate<6>>(readings, 1), time_bank<Estimate<6>>(readings, 2),
                                  time_bank<AxesEstimate<6, 3>>(readings, 1), time_memory(readings)};
    std::printf("%8zu %6.1f %10.1f %6.1f %13.1f %14.2f\n", tracks, gains(0), gains(1), gains(2), gains(3),
                gains(0) / gains(3));
    csv << tracks << ',' << gains(0) << ',' << gains(1) << ',' << gains(2) << ',' << gains(3) << '\n';
  }
}
