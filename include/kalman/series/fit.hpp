#pragma once

#include <array>
#include <kalman/series/maximize.hpp>
#include <kalman/series/rows.hpp>

namespace kalman::inline KALMAN_ABI {

/// For K parameters.
template <int K>
struct FitOptions {
  Vector<K> lower = Vector<K>::Zero();  ///< −∞ lets a parameter be negative
  Vector<K> upper = Vector<K>::Constant(std::numeric_limits<double>::infinity());
  int iterations = 200;
  /// Called after each iteration, with its number and the log-likelihood so far.
  std::function<void(int, double)> progress{};
};

template <int K, class Scalar = double>
struct Fit {
  Vector<K, Scalar> parameters;
  double log_likelihood;
  /// NaN for a parameter on its bound, and infinite for one that the data do not pin down.
  Vector<K, Scalar> standard_errors;
  std::array<bool, std::size_t{K}> on_bound;
  /// Whether this is a maximum. If not, it is the best point that the search reached.
  bool converged;
  int iterations;
  int evaluations;  ///< of the likelihood
};

/// Finds the parameters under which the readings are most likely. `make` builds a filter from a vector of them, like
/// `guess`. They stay positive, or reach 0, unless `FitOptions` follow the readings.
template <class Make, MatrixLike Guess, class... Options>
SeriesResult<Fit<detail::rows_of<Guess>, detail::ScalarOf<Guess>>> fit(const Make& make, const Guess& guess,
                                                                       const Series auto& readings,
                                                                       const Options&... options) {
  using namespace detail;
  using Scalar = ScalarOf<Guess>;
  constexpr int K = rows_of<Guess>;
  using Search = Maximizer<double>;
  static_assert(FixedSize<Guess> && cols_of<Guess> == 1, "kalman: wrong size: the guess must be a Vector<K>");
  static_assert(std::invocable<const Make&, const Vector<K, Scalar>&>,
                "kalman: fit needs a function that takes a vector like the guess and returns a filter");
  static_assert((SeriesOption<Options, FitOptions<K>> && ...),
                "kalman: only dt, a Start and FitOptions<K> may follow the readings");
  const FitOptions<K> limits = option_or(FitOptions<K>{}, options...);
  const Vector<K, Scalar> start = evaluated<Scalar>(guess);

  std::vector<Coordinate<double>> coordinates;
  for (int i = 0; i < K; ++i) {
    const auto value = static_cast<double>(start(i));
    if (!is_finite(value) || !(value > limits.lower(i) && value < limits.upper(i))) return Status::invalid_guess;
    coordinates.push_back({limits.lower(i), limits.upper(i)});
  }
  double total = 0;
  const auto score = [&](const Vector<K, Scalar>& parameters) {
    auto filter = make(parameters);
    total = 0;
    return run(
        filter, readings, [&](const auto& step) { total += static_cast<double>(step.log_likelihood()); }, options...);
  };
  const auto first = score(start);
  if (!first) return SeriesResult<Fit<K, Scalar>>::failed(first);
  if (first->components <= std::size_t{K}) return Status::no_data;

  Search search{[&](const Search::Point& point) { return score(point.cast<Scalar>()) ? total : Search::impossible; },
                coordinates, start.template cast<double>(),
                4 * std::max(epsilon<double>, static_cast<double>(epsilon<typename decltype(make(start))::Scalar>))};
  Search::Progress progress = Search::Progress::moved;
  int iterations = 0;
  while (progress == Search::Progress::moved && iterations < limits.iterations) {
    progress = search.iterate();
    ++iterations;
    if (limits.progress) limits.progress(iterations, search.best());
  }

  const bool converged = progress == Search::Progress::converged;
  Fit<K, Scalar> result{
      search.parameters().cast<Scalar>(), search.best(), {}, {}, converged, iterations, search.evaluations()};
  for (int i = 0; i < K; ++i) {
    result.standard_errors(i) =
        converged ? static_cast<Scalar>(search.standard_error(i)) : std::numeric_limits<Scalar>::quiet_NaN();
    result.on_bound[static_cast<std::size_t>(i)] = search.on_bound(i);
  }
  auto best = make(result.parameters);
  static_cast<void>(run(
      best, readings, [](const auto& /*step*/) {}, options...));
  return {result, risk_of(best)};
}

}  // namespace kalman::inline KALMAN_ABI
