#pragma once

/// Finds the maximum of a log-likelihood over parameters with bounds, from a guess that may be far off.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <functional>
#include <kalman/series/coordinate.hpp>
#include <limits>
#include <utility>
#include <vector>

namespace kalman::inline KALMAN_ABI::detail {

/// Alternates a coarse scan, which crosses the plateaus near bounds, with Newton steps on differences.
template <class T>
class Maximizer {
 public:
  using Point = Eigen::Matrix<T, Eigen::Dynamic, 1>;
  using Square = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
  static constexpr T impossible = -std::numeric_limits<T>::max();

  /// The objective gives `impossible` where it fails, and has the relative precision `resolution`.
  Maximizer(std::function<T(const Point&)> objective, std::vector<Coordinate<T>> coordinates, const Point& guess,
            T resolution)
      : objective_(std::move(objective)),
        coordinates_(std::move(coordinates)),
        t_(guess),
        steps_(guess),
        resolution_(resolution) {
    for (int i = 0; i < size(); ++i) {
      t_(i) = coordinate(i).of(guess(i));
      steps_(i) = (coordinate(i).bounded() || guess(i) == 0 ? 1 : magnitude(guess(i))) / 1000;
    }
    inside_ = guess_ = t_;
    best_ = evaluate(t_);
    find_unseen();
  }

  enum class Progress : std::uint8_t { moved, converged, stuck };

  Progress iterate() {
    if (std::exchange(unscanned_, false) && scan()) return Progress::moved;
    const Progress progress = newton();
    if (decorrelate()) return Progress::moved;
    return progress != Progress::moved && (measure_noise() || find_unseen() || scan()) ? Progress::moved : progress;
  }

  [[nodiscard]] T best() const { return best_; }
  [[nodiscard]] int evaluations() const { return evaluations_; }
  [[nodiscard]] Point parameters() const { return values(t_); }
  [[nodiscard]] bool on_bound(int i) const { return coordinate(i).on_bound(t_(i)); }

  /// From the curvature at the last Newton step: NaN on a bound, and infinite where it does not pin a parameter down.
  [[nodiscard]] T standard_error(int i) const {
    if (is_unseen(i)) return infinity<T>();
    if (on_bound(i) || curvature_.size() == 0) return not_a_number<T>();
    const Point moves = axes_.row(i).transpose().cwiseProduct(steps_);
    // Rounding in the differences can pass for about this much curvature, so a ridge shows as a variance that halves.
    const auto variance = [&](T floor) {
      const Eigen::LLT<Square> factors{curvature_ + floor * Square::Identity(size(), size())};
      return factors.info() == Eigen::Success ? moves.dot(factors.solve(moves)) : impossible;
    };
    const T floor = std::max(8 * noise(), target() / 10000);
    if (!(variance(2 * floor) > T(0.7) * variance(floor)) || variance(floor) < 0) return infinity<T>();
    return coordinate(i).slope(t_(i)) * std::sqrt(std::max(variance(0), variance(floor)));
  }

 private:
  [[nodiscard]] int size() const { return static_cast<int>(t_.size()); }
  [[nodiscard]] const Coordinate<T>& coordinate(int i) const { return coordinates_[static_cast<std::size_t>(i)]; }
  [[nodiscard]] bool is_unseen(int i) const { return unseen_[static_cast<std::size_t>(i)]; }
  [[nodiscard]] bool is_free(int i) const { return !on_bound(i) && !is_unseen(i); }
  [[nodiscard]] T noise() const { return std::max(resolution_ * (magnitude(best_) + 100), measured_noise_); }
  /// The second difference that the steps aim for: a few thousandths of a standard error, squared.
  [[nodiscard]] T target() const { return std::max(T(1e-5), 1000 * noise()); }

  [[nodiscard]] Point values(Point t) const {
    for (int i = 0; i < size(); ++i) t(i) = coordinate(i).value(t(i));
    return t;
  }

  T evaluate(const Point& t) {
    const Point parameters = values(t);
    for (int i = 0; i < size(); ++i) {
      if (!coordinate(i).allows(parameters(i))) return impossible;
    }
    ++evaluations_;
    const T value = objective_(parameters);
    return is_finite(value) ? value : impossible;
  }

  /// Moves to t if its value beats the best by more than `margin`.
  bool offer(const Point& t, T value, T margin) {
    if (!(value > best_ + margin)) return false;
    t_ = t;
    best_ = value;
    for (int i = 0; i < size(); ++i) inside_(i) = on_bound(i) ? inside_(i) : t(i);
    return true;
  }

  /// A large prior or offset can make the objective far rougher than its resolution. Over a tiny distance, its fourth
  /// differences show that rounding alone. This is true if there is much more of it than the search has allowed for.
  bool measure_noise() {
    // Anything rougher is no rounding that a fit should pass over.
    constexpr T roughest = T(1e-3);
    Point step = steps_ / 100;
    for (int i = 0; i < size(); ++i) step(i) = is_free(i) ? step(i) : 0;
    step = axes_ * step;
    Eigen::Array<T, 7, 1> values;
    for (int k = 0; k < values.size(); ++k) values(k) = k == 3 ? best_ : evaluate(t_ + T(k - 3) * step);
    if (values.minCoeff() <= impossible) return false;
    for (int order = 0; order < 4; ++order) values.template head<6>() -= values.template tail<6>().eval();
    // A fourth difference has about 8 times the spread of one value, so this is 2 to 4 of its standard deviations.
    const T found = values.template head<3>().abs().maxCoeff() / 3;
    if (found < 2 * noise() || found > roughest) return false;
    measured_noise_ = found;
    return true;
  }

  /// Whether the objective is the same wherever parameter i stands, near its guess or far from it.
  bool has_no_effect(int i) {
    const T unit = coordinate(i).bounded() || guess_(i) == 0 ? 1 : magnitude(guess_(i));
    bool is_same = false;
    // Next to a bound these are logarithms, and the last one lifts even a negligible variance into view.
    for (const T offset : {T(0.1), T(-0.1), T{5}, T{-5}, T{30}, T{-30}, T{90}}) {
      Point t = t_;
      t(i) = guess_(i) + offset * unit;
      const T value = evaluate(t);
      if (value > impossible && magnitude(value - best_) > noise()) return false;
      is_same |= value > impossible;
    }
    return is_same;
  }

  /// A parameter with no effect goes back to its guess, and takes no part in the search. That can change as the others
  /// move, and then this is true.
  bool find_unseen() {
    bool changed = false;
    for (int i = 0; i < size(); ++i) {
      const bool unseen = has_no_effect(i);
      changed |= unseen != is_unseen(i);
      unseen_[static_cast<std::size_t>(i)] = unseen;
      Point t = t_;
      t(i) = guess_(i);
      if (unseen && t != t_) offer(t, evaluate(t), -2 * noise());
    }
    if (changed) axes_.setIdentity();
    return changed;
  }

  /// Walks on from t by factors of 10, for as long as that does no real harm. Towards a bound the objective levels
  /// off, so there it stops once that has happened. With `all_the_way`, nothing else stops it.
  bool walk(Point t, const Point& direction, bool towards_bound, bool all_the_way) {
    bool moved = false;
    T last = best_;
    for (int k = 0; k < 40 && (all_the_way || last > best_ - 1); ++k) {
      t += std::log(T{10}) * direction;
      const T value = evaluate(t);
      moved |= offer(t, value, target() / 10);
      if (towards_bound && value > best_ - 1 && magnitude(value - last) < target() / 10) break;
      last = value;
    }
    return moved;
  }

  /// Tries all bounded parameters together, as a change of units would ask, and then each alone.
  bool scan() {
    Point together = Point::Zero(size());
    for (int i = 0; i < size(); ++i) together(i) = coordinate(i).bounded() && is_free(i);
    bool moved = false;
    for (int i = together.sum() > 1 ? -1 : 0; i < size(); ++i) {
      if (i >= 0 && (!coordinate(i).bounded() || is_unseen(i))) continue;
      for (const T sign : {T{1}, T{-1}}) {
        const Point direction = sign * (i < 0 ? together : Point{Point::Unit(size(), i)});
        Point start = t_;
        // A bound is the maximum only if all that lies between it and the last point inside is worse.
        const bool from_bound = i >= 0 && on_bound(i);
        if (from_bound) start(i) = inside_(i) - direction(i) * std::log(T{10});
        moved |=
            walk(start, direction, i >= 0 && coordinate(i).nears_bound(start(i), sign), from_bound && sign * t_(i) > 0);
      }
    }
    unscanned_ = moved;
    return moved;
  }

  /// Steps along the axes cannot measure a narrow ridge that runs across them, as AR coefficients make. So an axis that
  /// is closely tied to an earlier one is tilted to run along their ridge. Those with bounds stay as they are.
  bool decorrelate() {
    // A ridge that bends would ask for ever more tilts.
    constexpr int most_tilts = 100;
    const auto may_tilt = [&](int i) {
      return is_free(i) && !coordinate(i).bounded() && curvature_(i, i) > 100 * noise();
    };
    if (tilts_ >= most_tilts || !is_finite(curvature_.sum())) return false;
    bool has_tilted = false;
    for (int i = size() - 1; i > 0; --i) {
      for (int j = 0; j < i; ++j) {
        const T share = may_tilt(i) && may_tilt(j) ? curvature_(i, j) / curvature_(j, j) : 0;
        if (share == 0 || share * curvature_(i, j) < T(0.9) * curvature_(i, i)) continue;
        axes_.col(i) -= share * steps_(j) / steps_(i) * axes_.col(j);
        // Along a ridge that is truly level, ever longer steps would find some curvature in the tilt's own error.
        longest_steps_(i) = std::min(longest_steps_(i), 1000 * steps_(i));
        has_tilted = true;
        break;
      }
    }
    tilts_ += has_tilted;
    return has_tilted;
  }

  /// Fits step i to the curvature, and returns the values to either side.
  std::pair<T, T> probe(int i) {
    for (int attempt = 0;; ++attempt) {
      const Point step = steps_(i) * axes_.col(i);
      const std::pair sides{evaluate(t_ + step), evaluate(t_ - step)};
      const bool possible = std::min(sides.first, sides.second) > impossible;
      const T bend = possible ? magnitude(2 * best_ - sides.first - sides.second) : 1e6 * target();
      const T wanted = std::min(steps_(i) * std::sqrt(target() / (bend + noise())),
                                coordinate(i).bounded() ? T(0.1) : longest_steps_(i));
      if (attempt == 8 || (possible && wanted < 4 * steps_(i) && 4 * wanted > steps_(i))) return sides;
      steps_(i) = wanted;
    }
  }

  /// The gradient and the negative Hessian, in units of the steps. False if the objective fails here or close by.
  bool differentiate(Point& gradient) {
    gradient = Point::Zero(size());
    curvature_ = target() * Square::Identity(size(), size());
    for (int i = 0; i < size(); ++i) {
      if (!is_free(i)) continue;
      const auto [ahead, behind] = probe(i);
      gradient(i) = (ahead - behind) / 2;
      curvature_(i, i) = 2 * best_ - ahead - behind;
      for (int j = 0; j < i; ++j) {
        if (!is_free(j)) continue;
        const Point step = steps_(i) * axes_.col(i) + steps_(j) * axes_.col(j);
        const T bend = 2 * best_ - evaluate(t_ + step) - evaluate(t_ - step);
        curvature_(i, j) = curvature_(j, i) = (bend - curvature_(i, i) - curvature_(j, j)) / 2;
      }
    }
    return best_ > impossible && is_finite(curvature_.sum()) && curvature_.cwiseAbs().maxCoeff() < -impossible / 8;
  }

  Progress newton() {
    Point gradient;
    if (!differentiate(gradient)) return Progress::stuck;
    // Levenberg's damping grows until the step is possible, short enough and an improvement.
    T promised = -1;
    for (int k = 0; k < 24; ++k) {
      const T damping = noise() * std::pow(T{8}, static_cast<T>(k));
      const Eigen::LLT<Square> factors{curvature_ + damping * Square::Identity(size(), size())};
      if (factors.info() != Eigen::Success) continue;
      const Point scaled = factors.solve(gradient);
      if (promised < 0) promised = gradient.dot(scaled) / 2;
      Point step = axes_ * scaled.cwiseProduct(steps_);
      T longest = 3;
      for (int i = 0; i < size(); ++i)
        longest = coordinate(i).bounded() ? std::max(longest, magnitude(step(i))) : longest;
      step *= 3 / longest;

      const bool improved = offer(t_ + step, evaluate(t_ + step), 0);
      // At the maximum, the error of the differences still promises a little, which no step can gain.
      const bool settled = promised < std::max(improved ? T(1e-8) : T(1e-6), 10 * noise());
      if (!improved && !settled) continue;
      if (!settled) leave_plateaus(gradient);
      return reach_bounds(step, settled) || !settled ? Progress::moved : Progress::converged;
    }
    return Progress::stuck;
  }

  /// Next to a bound the objective curves upward, and Newton's steps would only creep away from there.
  void leave_plateaus(const Point& gradient) {
    for (int i = 0; i < size(); ++i) {
      const T sign = gradient(i) > 0 ? 1 : -1;
      if (is_free(i) && coordinate(i).bounded() && curvature_(i, i) < 0 && !coordinate(i).nears_bound(t_(i), sign))
        walk(t_, sign * Point::Unit(size(), i), false, false);
    }
  }

  /// A parameter that is heading for a bound, or has lost all effect next to one, is put on it if that is no worse.
  bool reach_bounds(const Point& step, bool settled) {
    bool moved = false;
    for (int i = 0; i < size(); ++i) {
      if (!is_free(i) || !(settled || magnitude(step(i)) > T(0.5))) continue;
      for (const T sign : {T{-1}, T{1}}) {
        if (!coordinate(i).has_bound(sign) || (!settled && sign * step(i) < 0)) continue;
        Point t = t_;
        t(i) = sign * Coordinate<T>::edge;
        moved |= !on_bound(i) && offer(t, evaluate(t), -noise());
      }
    }
    return moved;
  }

  std::function<T(const Point&)> objective_;
  std::vector<Coordinate<T>> coordinates_;
  Point t_;
  Point inside_;  ///< where each coordinate last was before it reached a bound
  Point guess_;
  Point steps_;
  std::vector<bool> unseen_ = std::vector<bool>(coordinates_.size());
  Point longest_steps_ = Point::Constant(size(), -impossible);
  Square axes_ = Square::Identity(size(), size());  ///< Each column is the direction of a step.
  int tilts_ = 0;
  Square curvature_;
  T resolution_;
  T measured_noise_ = 0;
  T best_ = impossible;
  int evaluations_ = 0;
  bool unscanned_ = true;
};

}  // namespace kalman::inline KALMAN_ABI::detail
