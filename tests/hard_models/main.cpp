// Runs hard models through the library and through the oracle, and counts how they end. It fails if any result is wrong
// without a flag, or if too many are flagged or refused.
// usage: hard_models COUNT [FIRST_SEED]
//        hard_models only SEED...

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <map>
#include <string_view>

#include "subject.hpp"

namespace {

using namespace hard;

struct Tally {
  int runs = 0;
  int flagged = 0;
  int needlessly = 0;     ///< flagged, and right all the same
  int beyond_limits = 0;  ///< refused for a limit of the estimate that the docs state
  int refused = 0;
  int wrong = 0;
};

struct Report {
  std::map<std::string, Tally> tallies;
  std::map<std::string, int> refusals;

  void add(const std::string& subject, unsigned seed, Task task, const Results& results, Judge& judge) {
    constexpr std::array tasks{"filter", "smooth", "likelihood", "fuse"};
    Tally& tally = tallies[subject];
    ++tally.runs;
    const bool flagged = std::count(results.flagged.begin(), results.flagged.end(), true) > 0;
    std::string fault = judge.fault_in(results, task);
    if (fault.empty() && results.raised && results.refusal.empty() && !flagged) fault = "a floating-point exception";
    if (!fault.empty()) {
      ++tally.wrong;
      std::printf("seed %u, %s, %s: %s\n", seed, subject.c_str(), tasks[static_cast<std::size_t>(task)], fault.c_str());
    } else if (results.refusal.starts_with("the information form cannot hold")) {
      ++tally.beyond_limits;
    } else if (!flagged && results.refusal.empty() && judge.is_overcautious(results, task)) {
      ++tally.refused;
      ++refusals[subject + ": a state was left undetermined"];
    } else if (!results.refusal.empty()) {
      ++tally.refused;
      ++refusals[subject + ": " + results.refusal.substr(0, results.refusal.find_first_of(",;"))];
    } else if (flagged) {
      ++tally.flagged;
      tally.needlessly += judge.fault_in(results, task, true).empty() ? 1 : 0;
    }
  }
};

template <class T>
void try_seed(unsigned seed, const std::string& scalar, Report& report) {
  const Precision precision{static_cast<long double>(std::numeric_limits<T>::epsilon()),
                            static_cast<long double>(std::numeric_limits<T>::min()),
                            [](long double value) { return static_cast<long double>(static_cast<T>(value)); }};
  constexpr std::array names{"Estimate", "AxesEstimate", "UdEstimate", "InformationEstimate", "DiffuseEstimate"};
  const auto run = [&](Judge& judge, Form form, Task task, bool with_prior) {
    const std::string subject = scalar + ' ' + names[static_cast<std::size_t>(form)] + (with_prior ? "" : "{}");
    report.add(subject, seed, task, run_library<T>(judge.problem(), task, form, with_prior), judge);
  };
  const Problem problem = make_problem(seed, states, components, precision);
  Judge series{problem, true, precision, true};
  Judge from_nothing{problem, false, precision, true};
  Judge fusion{make_fusion(seed, states, precision), true, precision, false};
  for (const Form form : {Form::plain, Form::ud, Form::information, Form::diffuse}) run(fusion, form, Task::fuse, true);
  for (const Task task : {Task::filter, Task::smooth, Task::likelihood}) {
    for (const Form form : {Form::plain, Form::ud, Form::information}) run(series, form, task, true);
    if (problem.on_axes) run(series, Form::axes, task, true);
    // A reading that a refusal to determine a state has passed over enters the likelihood in another way.
    if (task != Task::likelihood ||
        !from_nothing.is_overcautious(run_library<T>(from_nothing.problem(), Task::filter, Form::diffuse, false),
                                      Task::filter))
      run(from_nothing, Form::diffuse, task, false);
    // The likelihood of the first readings is a convention, which only the diffuse estimate follows.
    if (task != Task::likelihood) run(from_nothing, Form::information, task, false);
  }
}

}  // namespace

int main(int count, char** arguments) {
  const auto number = [&](int k) {
    return static_cast<unsigned>(k < count ? std::strtoul(arguments[k], nullptr, 10) : 0);
  };
  const bool only_some = count > 2 && std::string_view{arguments[1]} == "only";
  if (!only_some && number(1) == 0) {
    std::puts("usage: hard_models COUNT [FIRST_SEED], or hard_models only SEED...");
    return 2;
  }
  Report report;
  const auto try_model = [&](unsigned seed) {
    seed % 2 == 0 ? try_seed<double>(seed, "double", report) : try_seed<float>(seed, "float", report);
  };
  for (int k = 2; only_some && k < count; ++k) try_model(number(k));
  for (unsigned k = 0; k < number(1); ++k) try_model(number(2) + k);

  bool passed = true;
  std::printf("%-30s %8s %8s %10s %8s %8s %6s\n", "", "runs", "flagged", "(needless)", "limit", "refused", "wrong");
  for (const auto& [subject, tally] : report.tallies) {
    std::printf("%-30s %8d %8d %10d %8d %8d %6d\n", subject.c_str(), tally.runs, tally.flagged, tally.needlessly,
                tally.beyond_limits, tally.refused, tally.wrong);
    // Flags and refusals are honest, but a library that gave nothing else would be of no use.
    const bool in_double = subject.starts_with("double");
    const bool of_use =
        tally.refused * (in_double ? 25 : 8) <= tally.runs && tally.flagged * (in_double ? 4 : 2) <= tally.runs;
    passed = passed && tally.wrong == 0 && (of_use || only_some);
  }
  for (const auto& [cause, times] : report.refusals) std::printf("%6d refused, %s\n", times, cause.c_str());
  return passed ? 0 : 1;
}
