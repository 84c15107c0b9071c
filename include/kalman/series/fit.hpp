#pragma once

#include <array>
#include <kalman/series/maximize.hpp>
#include <kalman/series/quick_likelihood.hpp>

namespace kalman::inline KALMAN_ABI {

/// For K parameters.
template <int K>
struct FitOptions {
  Vector<K> lower = Vector<K>::Zero();  ///< −∞ lets a parameter be negative
  Vector<K> upper = Vector<K>::Constant(detail::infinity<double>());
  int iterations = 200;  ///< for each start
  /// Called after each iteration, with its number and the log-likelihood so far.
  std::function<void(int, double)> progress{};
  /// Further guesses. The search runs from each, and keeps the best maximum.
  std::vector<Vector<K>> starts{};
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
  int iterations;   ///< from all starts
  int evaluations;  ///< of the likelihood
};

namespace detail {

/// The searches of one fit, and the best of them.
template <int K>
class Searches {
 public:
  using Search = Maximizer<double>;
  using Objective = std::function<double(const Search::Point&)>;

  Fit<K> best{Vector<K>::Zero(), Search::impossible, Vector<K>::Zero(), {}, false, 0, 0};

  /// The likelihood has the relative precision `resolution`.
  Searches(const FitOptions<K>& limits, double resolution) : limits_(limits), resolution_(resolution) {}

  /// Searches on the `quick` objective, if there is one and it agrees with the `exact` one where the search ends.
  void start_at(const Vector<K>& guess, const Objective& exact, const Objective& quick) {
    if (quick) {
      Fit<K> found = search(guess, quick);
      const double claimed = std::exchange(found.log_likelihood, exact(found.parameters));
      if (found.converged && magnitude(claimed - found.log_likelihood) < agreement * size_of(claimed))
        return offer(found);
    }
    offer(search(guess, exact));
  }

 private:
  /// Two likelihoods that differ by less than this share of their size are the same.
  static constexpr double agreement = 1e-8;

  /// A log-likelihood near 0 is still a sum of larger terms.
  static double size_of(double log_likelihood) { return magnitude(log_likelihood) + 100; }

  Fit<K> search(const Vector<K>& guess, const Objective& objective) {
    std::vector<Coordinate<double>> coordinates;
    coordinates.reserve(K);
    for (int i = 0; i < K; ++i) coordinates.emplace_back(limits_.lower(i), limits_.upper(i));
    Search search{objective, coordinates, guess, resolution_};
    Search::Progress progress = Search::Progress::moved;
    for (int k = 0; progress == Search::Progress::moved && k < limits_.iterations; ++k) {
      progress = search.iterate();
      ++best.iterations;
      if (limits_.progress) limits_.progress(best.iterations, std::max(search.best(), best.log_likelihood));
    }
    best.evaluations += search.evaluations();

    const bool converged = progress == Search::Progress::converged;
    Fit<K> found{search.parameters(), search.best(), Vector<K>::Zero(), {}, converged, 0, 0};
    for (int i = 0; i < K; ++i) {
      found.standard_errors(i) = converged ? search.standard_error(i) : not_a_number<double>();
      found.on_bound[static_cast<std::size_t>(i)] = search.on_bound(i);
    }
    return found;
  }

  /// Of two results that are as good, it keeps one that has converged.
  void offer(Fit<K> found) {
    const double margin = std::max(agreement, resolution_) * size_of(found.log_likelihood);
    const double needed = found.converged && !best.converged ? -margin : margin;
    if (found.log_likelihood < best.log_likelihood + needed) return;
    found.iterations = best.iterations;
    found.evaluations = best.evaluations;
    best = found;
  }

  const FitOptions<K>& limits_;
  double resolution_;
};

}  // namespace detail

/// Finds the parameters under which the readings are most likely. `make` builds a filter from a vector of them, like
/// `guess`. They stay positive, or reach 0, unless `FitOptions` follow the readings.
template <class Make, MatrixLike Guess, class... Options>
SeriesResult<Fit<detail::rows_of<Guess>, detail::ScalarOf<Guess>>> fit(const Make& make, const Guess& guess,
                                                                       const Series auto& readings,
                                                                       const Options&... options) {
  using namespace detail;
  using Scalar = ScalarOf<Guess>;
  constexpr int K = rows_of<Guess>;
  static_assert(FixedSize<Guess> && cols_of<Guess> == 1, "kalman: wrong size: the guess must be a Vector<K>");
  static_assert(std::invocable<const Make&, const Vector<K, Scalar>&>,
                "kalman: fit needs a function that takes a vector like the guess and returns a filter");
  static_assert((SeriesOption<Options, FitOptions<K>> && ...),
                "kalman: only dt, a Start and FitOptions<K> may follow the readings");
  const FitOptions<K> limits = option_or(FitOptions<K>{}, options...);
  using Filter = std::remove_cvref_t<std::invoke_result_t<const Make&, const Vector<K, Scalar>&>>;
  using Point = Maximizer<double>::Point;
  constexpr double impossible = Maximizer<double>::impossible;
  const auto filter_at = [&](const Point& point) { return make(Vector<K, Scalar>{point.cast<Scalar>()}); };

  // What the filter itself found in its latest run.
  Point point_scored;
  double total = 0;
  PrecisionAtRisk risk{};
  const auto score = [&](const Point& point) {
    Filter filter = filter_at(point);
    total = 0;
    auto totals = run(
        filter, readings, [&](const auto& step) { total += static_cast<double>(step.log_likelihood()); }, options...);
    point_scored = point;
    risk = risk_of(filter);
    return totals;
  };
  const typename Searches<K>::Objective exact = [&](const Point& point) { return score(point) ? total : impossible; };
  typename Searches<K>::Objective quick;
  if constexpr (HasQuickLikelihood<Filter>) {
    quick = [&](const Point& point) {
      const Filter filter = filter_at(point);
      QuickLikelihood likelihood{filter};
      const bool has_run = static_cast<bool>(run(
          likelihood, readings, [](const auto& /*step*/) {}, options...));
      const double found = likelihood.finish();
      return has_run && is_finite(found) ? found : exact(point);
    };
  }

  std::vector<Vector<K>> starts{evaluated<Scalar>(guess).template cast<double>()};
  starts.insert(starts.end(), limits.starts.begin(), limits.starts.end());
  for (const Vector<K>& start : starts) {
    const bool is_inside = (start.array() > limits.lower.array() && start.array() < limits.upper.array()).all();
    if (!all_finite<double>(start) || !is_inside) return Status::invalid_guess;
    const auto first = score(start);
    if (!first) return SeriesResult<Fit<K, Scalar>>::failed(first);
    if (first->components <= std::size_t{K}) return Status::no_data;
  }

  Searches<K> searches{limits, 4 * std::max(epsilon<double>, static_cast<double>(epsilon<typename Filter::Scalar>))};
  for (const Vector<K>& start : starts) searches.start_at(start, exact, quick);
  const Fit<K>& best = searches.best;
  if (point_scored != best.parameters) exact(best.parameters);
  return {{best.parameters.template cast<Scalar>(), best.log_likelihood, best.standard_errors.template cast<Scalar>(),
           best.on_bound, best.converged, best.iterations, best.evaluations},
          risk};
}

}  // namespace kalman::inline KALMAN_ABI
