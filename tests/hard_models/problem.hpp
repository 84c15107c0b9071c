#pragma once

/// Seeded problems that are hard for a filter in floating point, and their answers.

#include "table.hpp"

namespace hard {

/// The arithmetic that a problem is for.
struct Precision {
  long double epsilon;
  long double smallest;
  long double (*round)(long double);
};

/// Each reading is one correct, and a predict stands between two. NaN marks a missing component.
struct Problem {
  Values A, Q, H, R;
  Values x, P;
  std::vector<Values> readings;
  bool on_axes = false;          ///< whether even and odd states are kept apart
  std::vector<Values> jitter{};  ///< if given, the share by which each predicted x is off, as by its rounding
};

/// A problem with n states and m components, all of whose numbers are exact in that precision.
Problem make_problem(unsigned seed, int n, int m, const Precision& precision);

/// A second estimate of the same state, to fuse with x and P. It is given as the one reading, with H = I.
Problem make_fusion(unsigned seed, int n, const Precision& precision);

/// The same problem with its numbers changed by about their rounding.
Problem perturbed(Problem problem, unsigned seed, const Precision& precision);

/// An undetermined state has an infinite variance.
struct Moments {
  Values x, P;
};

struct Answer {
  std::vector<Moments> predicted, filtered, smoothed;
  long double log_likelihood = 0;
  /// The first reading with an exact component that repeats what is known exactly, or the count of readings.
  std::size_t first_redundant = 0;
};

/// The oracle: the textbook's filter and Durbin and Koopman's smoother in 512 bits or more. It shares no code with the
/// library. Without a prior, it ignores P.
Answer solve(const Problem& problem, bool with_prior);

}  // namespace hard
