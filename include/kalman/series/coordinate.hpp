#pragma once

#include <algorithm>
#include <cmath>
#include <kalman/linalg/scalar.hpp>
#include <limits>

namespace kalman::inline KALMAN_ABI::detail {

/// A parameter as a function of a coordinate t that has no bounds. Next to a bound, t is the logarithm of the distance
/// to it, so that neither units nor factors of 1000 matter. A bound that is too far away for that is only a wall, which
/// the search may not cross. No arithmetic here meets infinity, which -ffast-math would not allow.
template <class T>
class Coordinate {
 public:
  /// From this value of |t| on, the parameter is on its bound.
  static constexpr T edge = 1e4;

  Coordinate(T lower, T upper)
      : lower_(is_finite(lower) ? lower : std::numeric_limits<T>::lowest()),
        upper_(is_finite(upper) ? upper : std::numeric_limits<T>::max()) {}

  [[nodiscard]] bool allows(T value) const { return lower_ <= value && value <= upper_; }

  /// A parameter that is measured from a distant bound drowns in that bound's rounding. If it did so at this value,
  /// which is known to within `standard_error`, the bounds become walls, and this is true.
  bool drop_distant_bounds(T value, T standard_error) {
    if (!bounded()) return false;
    const T distance = std::min(has_lower_ ? value - lower_ : farthest, has_upper_ ? upper_ - value : farthest);
    const bool is_resolved = is_finite(standard_error) && distance < 1e7 * standard_error;
    if (is_resolved || distance <= 100 * magnitude(value)) return false;
    has_lower_ = has_upper_ = false;
    return true;
  }

  /// Whether there is a bound below, for a negative sign, or else above.
  [[nodiscard]] bool has_bound(T sign) const { return sign < 0 ? has_lower_ : has_upper_; }
  [[nodiscard]] bool bounded() const { return has_lower_ || has_upper_; }
  [[nodiscard]] bool on_bound(T t) const { return bounded() && magnitude(t) >= edge; }
  /// Whether a move from t in this direction approaches the nearer bound.
  [[nodiscard]] bool nears_bound(T t, T sign) const { return has_bound(sign) && (!has_bound(-sign) || sign * t > 0); }

  /// The parameter at the coordinate t.
  [[nodiscard]] T value(T t) const {
    if (on_bound(t) && has_bound(t)) return t < 0 ? lower_ : upper_;
    if (has_lower_ && has_upper_) {
      const T from_nearer = (upper_ - lower_) / (1 + std::exp(magnitude(t)));
      return t < 0 ? lower_ + from_nearer : upper_ - from_nearer;
    }
    return has_lower_ ? lower_ + std::exp(t) : has_upper_ ? upper_ - std::exp(-t) : t;
  }
  /// The coordinate of this value of the parameter.
  [[nodiscard]] T of(T value) const {
    if (!bounded()) return value;
    return (has_lower_ ? std::log(value - lower_) : 0) - (has_upper_ ? std::log(upper_ - value) : 0);
  }
  /// The derivative of the parameter by t.
  [[nodiscard]] T slope(T t) const {
    if (has_lower_ && has_upper_) return (value(t) - lower_) / (upper_ - lower_) * (upper_ - value(t));
    return has_lower_ ? value(t) - lower_ : has_upper_ ? upper_ - value(t) : 1;
  }

 private:
  /// Bounds beyond this are walls from the start, since their ratio to a parameter could overflow.
  static constexpr T farthest = 1e100;

  T lower_;
  T upper_;
  bool has_lower_ = magnitude(lower_) < farthest;
  bool has_upper_ = magnitude(upper_) < farthest;
};

}  // namespace kalman::inline KALMAN_ABI::detail
