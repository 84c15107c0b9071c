// Checks that the entrants of each job agree, times them, and prints how much faster ours is than each baseline.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <map>

#include "race.hpp"

namespace {

const race::Entrant& ours(const std::string& job) {
  return *std::find_if(race::entrants().begin(), race::entrants().end(),
                       [&](const race::Entrant& entrant) { return entrant.job == job && entrant.name == "kalman"; });
}

bool agrees_with_ours(const race::Entrant& entrant) {
  const std::vector<double> expected = entrant.answer();
  const std::vector<double> actual = ours(entrant.job).answer();
  double largest = 0;
  for (const double number : expected) largest = std::max(largest, std::abs(number));
  const auto close = [&](double a, double b) { return std::abs(a - b) <= entrant.tolerance * largest; };
  if (std::equal(actual.begin(), actual.end(), expected.begin(), expected.end(), close)) return true;
  std::printf("%s: kalman and %s give different answers\n", entrant.job.c_str(), entrant.name.c_str());
  return false;
}

class RatioReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type == Run::RT_Iteration) times_[run.run_name.function_name].push_back(run.GetAdjustedCPUTime());
    }
  }

  void Finalize() override {
    std::printf("%-38s %10s   %-10s %10s %9s\n", "job", "kalman ns", "baseline", "ns", "speed-up");
    for (const race::Entrant& entrant : race::entrants()) {
      const double our_time = best(ours(entrant.job));
      const double their_time = best(entrant);
      if (entrant.name == "kalman" || our_time <= 0 || their_time <= 0) continue;
      std::printf("%-38s %10.2f   %-10s %10.1f %9.2f\n", entrant.job.c_str(), our_time, entrant.name.c_str(),
                  their_time, their_time / our_time);
    }
  }

 private:
  /// Other work on the machine can only add to a time, so the shortest is the truest.
  double best(const race::Entrant& entrant) {
    const std::vector<double>& times = times_[entrant.job + "/" + entrant.name];
    return times.empty() ? 0 : *std::min_element(times.begin(), times.end()) / entrant.filters;
  }

  std::map<std::string, std::vector<double>> times_;
};

}  // namespace

int main(int argc, char** argv) {
  // Many short runs in random order spread the machine's noise evenly. Flags from the user come later, and win.
  std::vector<std::string> words{argv[0], "--benchmark_repetitions=40", "--benchmark_enable_random_interleaving=true"};
  words.insert(words.end(), argv + 1, argv + argc);
  std::vector<char*> arguments(words.size());
  std::transform(words.begin(), words.end(), arguments.begin(), [](std::string& word) { return word.data(); });
  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;

  if (!std::all_of(race::entrants().begin(), race::entrants().end(), agrees_with_ours)) return 1;
  std::printf("All %zu entrants give the same answers.\n", race::entrants().size());

  for (const race::Entrant& entrant : race::entrants()) {
    benchmark::RegisterBenchmark((entrant.job + "/" + entrant.name).c_str(), entrant.time)->MinTime(0.005);
  }
  RatioReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
}
