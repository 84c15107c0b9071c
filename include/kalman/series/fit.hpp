#pragma once

#include <array>
#include <kalman/series/maximize.hpp>
#include <kalman/series/quick_likelihood.hpp>

namespace kalman::inline KALMAN_ABI {

/// The settings of `fit`, for K parameters.
template <int K>
struct FitOptions {
  /// The lower bounds. −∞, or the lowest `double`, lets a parameter be negative.
  Vector<K> lower = Vector<K>::Zero();
  /// The upper bounds. +∞, or the largest `double`, is no bound.
  Vector<K> upper = Vector<K>::Constant(detail::infinity<double>());
  /// The most iterations from each start.
  int iterations = 200;
  /// Called after each iteration, with its number and the log-likelihood so far.
  std::function<void(int, double)> progress{};
  /// Further guesses. The search runs from each, and keeps the best maximum.
  std::vector<Vector<K>> starts{};
};

/// What `fit` returns, for K parameters.
template <int K, class Scalar = double>
struct Fit {
  /// The best parameters.
  Vector<K, Scalar> parameters;
  /// The log-likelihood of the series under those.
  double log_likelihood;

  /// How well the data fix each parameter, in its own unit. It is NaN for a parameter on its bound, and for all if the
  /// search did not converge. It is infinite for one that the data do not pin down.
  Vector<K, Scalar> standard_errors;
  /// Whether the best value of each parameter is one of its bounds.
  std::array<bool, std::size_t{K}> on_bound;
  /// Whether this is a maximum. If not, it is the best point that the search reached.
  bool converged;
  /// How many iterations it took, from all starts together.
  int iterations;
  /// How often it computed the likelihood.
  int evaluations;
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

  /// Searches again for as long as a result shows that some bounds were too distant to measure from.
  Fit<K> search(const Vector<K>& guess, const Objective& objective) {
    std::vector<Coordinate<double>> coordinates;
    coordinates.reserve(K);
    for (int i = 0; i < K; ++i) coordinates.emplace_back(limits_.lower(i), limits_.upper(i));
    for (;;) {
      const Fit<K> found = search_in(coordinates, guess, objective);
      bool has_changed = false;
      for (int i = 0; Coordinate<double> & coordinate : coordinates) {
        has_changed |= coordinate.drop_distant_bounds(found.parameters(i), found.standard_errors(i));
        ++i;
      }
      if (!has_changed) return found;
    }
  }

  Fit<K> search_in(const std::vector<Coordinate<double>>& coordinates, const Vector<K>& guess,
                   const Objective& objective) {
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

/// Finds the parameters of a model under which a series is most likely. They stay at or above 0, unless `FitOptions`
/// say otherwise.
/// @param make A function that takes a vector of parameters, and returns a filter.
/// @param guess The parameters to start from, which may be wrong by factors of 1000.
/// @param readings The series.
/// @param options Those of `run_filter`, and optionally `FitOptions<K>`.
/// @return `Status::invalid_guess` unless every guess is strictly inside the bounds, `Status::no_data` for no more
///   readings than parameters, or the failure of a guess's own run. Check `converged` after a success.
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

  // The filter's latest run was at this point, and found this risk.
  Point point_scored;
  PrecisionAtRisk risk{};
  const auto score_at = [&](const Point& point) {
    Filter filter = filter_at(point);
    auto totals = detail::score(filter, readings, options...);
    point_scored = point;
    risk = risk_of(filter);
    return totals;
  };
  const typename Searches<K>::Objective exact = [&](const Point& point) {
    const auto totals = score_at(point);
    return totals ? totals->log_likelihood : impossible;
  };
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

  for (int i = 0; i < K; ++i) {
    if (is_nan(limits.lower(i)) || is_nan(limits.upper(i))) return Status::invalid_guess;
  }
  std::vector<Vector<K>> starts{evaluated<Scalar>(guess).template cast<double>()};
  starts.insert(starts.end(), limits.starts.begin(), limits.starts.end());
  for (const Vector<K>& start : starts) {
    const bool is_inside = (start.array() > limits.lower.array() && start.array() < limits.upper.array()).all();
    if (!all_finite<double>(start) || !is_inside) return Status::invalid_guess;
    const auto first = score_at(start);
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
