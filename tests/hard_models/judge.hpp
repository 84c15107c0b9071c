#pragma once

/// Compares the library's results with the oracle's.

#include <cstdint>
#include <string>

#include "problem.hpp"

namespace hard {

/// What the library gave for one task.
struct Results {
  std::vector<Moments> moments;
  std::vector<bool> flagged;  ///< for each of them, or for the likelihood
  long double log_likelihood = 0;
  std::string refusal;  ///< its message, if there was one
  bool raised = false;  ///< whether it raised a floating-point exception other than inexact and underflow
};

enum class Task : std::uint8_t { filter, smooth, likelihood, fuse };

/// The oracle's answer to a problem, and how much that changes when the problem's numbers are rounded otherwise.
class Judge {
 public:
  /// A series is cut off before an exact reading that is redundant, since no step takes that.
  Judge(Problem problem, bool with_prior, const Precision& precision, bool is_series);

  [[nodiscard]] const Problem& problem() const { return problem_; }

  /// Where the results are wrong without a flag, or nothing. `all` counts the flagged ones too.
  std::string fault_in(const Results& results, Task task, bool all = false);

  /// Whether the results leave a state undetermined that the oracle determines. That is no wrong number, but a refusal.
  [[nodiscard]] bool is_overcautious(const Results& results, Task task) const;

 private:
  /// The answer to the problem with its numbers rounded in another way.
  const Answer& neighbour(std::size_t k);
  /// Whether the filter has left unknown what the oracle determines only through the rounding of the inputs, as of the
  /// ⅙ in a chain of integrators. That counts as a refusal, and from then on the two answer different questions.
  bool declines_rounding(const Moments& moments, std::size_t k);
  /// Whether a value is within the tolerance, or within 100 times what rounding the problem does to the answer.
  bool agrees(long double value, long double tolerance, const auto& entry_of);
  std::string fault_at(const Moments& moments, std::size_t k, std::vector<Moments> Answer::*series);

  Problem problem_;
  bool with_prior_;
  Precision precision_;
  Answer answer_;
  std::vector<Answer> neighbours_;
};

}  // namespace hard
