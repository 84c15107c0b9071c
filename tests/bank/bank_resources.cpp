// A bank's use of the heap, and its parts on several threads. CI also runs this under the thread sanitizer.
#include <kalman/kalman.hpp>
#include <thread>

#include "../support/count_heap.hpp"
#include "../support/expect.hpp"

using namespace kalman;

int main() {
  constexpr std::size_t count = 1024;
  const Estimate start{Vector<6>::Zero(), Variance{10}};
  std::vector<Vector<3>> readings;
  readings.reserve(count);
  for (std::size_t k = 0; k < count; ++k) readings.emplace_back(k, k % 7, 1);
  Eigen::MatrixXd table(count, 2);

  FilterBank bank{ConstantVelocity<3>{SpectralDensity{1.0}}, DirectMeasurement<6, 3>{StdDev{0.5}}};
  support::allocated = 0;
  bank.reserve(count);
  EXPECT(support::allocated > 0 && support::allocated <= count * ((6 + 21) * sizeof(double) + 32));

  // Each part gets its share of the readings, by place and then by handle.
  const auto step = [&](auto&& part) {
    const auto own =
        std::span{readings}.subspan(static_cast<std::size_t>(part.tracks().data() - bank.tracks().data()), part.size());
    return part.predict(0.1) && part.correct(own) && part.correct(part.tracks(), own);
  };
  support::allocated = 0;
  for (std::size_t k = 0; k < 3 * count; ++k) {
    if (bank.size() == count) EXPECT(bank.remove(bank.tracks()[k % count]));
    EXPECT(bank.add(start));
  }
  EXPECT(step(bank.part(0, 1)) && bank.nis_matrix(std::span{readings}.first(2), table) && support::allocated == 0);

  const auto saved = bank;
  EXPECT(step(bank.part(0, 1)));
  const auto alone = std::exchange(bank, saved);
  std::array<bool, 3> succeeded{};
  std::vector<std::thread> threads;
  threads.reserve(3);
  for (std::size_t k = 0; k < 3; ++k) threads.emplace_back([&, k] { succeeded[k] = step(bank.part(k, 3)); });
  for (std::thread& thread : threads) thread.join();
  EXPECT((succeeded == std::array{true, true, true}));
  for (const Track track : bank.tracks()) EXPECT(bank.estimate(track).state() == alone.estimate(track).state());
}
