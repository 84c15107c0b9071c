#pragma once

#include <kalman/core/status.hpp>
#include <kalman/math/distributions.hpp>

namespace kalman {

class ComponentGate;

/// Rejects a reading whose normalized innovation squared (NIS) is too large.
class Gate {
 public:
  /// Accepts the share p of good readings, 0 < p ≤ 1. The limit follows the number of components present.
  template <Number T>
  static Gate probability(T p) {
    using Real = detail::ScalarOf<T>;
    const auto share = static_cast<Real>(p);
    return {detail::is_finite(share) && share > 0 && share <= 1 ? Kind::tail : Kind::invalid, 1 - share};
  }

  /// Accepts a NIS up to `limit`, whatever the number of components.
  template <Number T>
  static Gate nis(T limit) {
    const auto level = static_cast<detail::ScalarOf<T>>(limit);
    return {!detail::is_nan(level) && level >= 0 ? Kind::limit : Kind::invalid, level};
  }

  /// Judges each component by itself, and accepts the share p of good ones. The others of the reading still count.
  template <Number T>
  static ComponentGate each(T p);

  [[nodiscard]] bool valid() const { return kind_ != Kind::invalid; }

  /// Whether a reading of `components` ≥ 1 numbers with this NIS passes.
  template <std::floating_point Scalar>
  [[nodiscard]] bool accepts(Scalar nis, int components) const {
    const auto level = level_as<Scalar>();
    if (!valid() || !detail::is_finite(nis)) return false;
    if (kind_ == Kind::limit) return nis <= level;
    // Comparing probabilities needs no quantile, so a gate is free to make. Most readings need not even that: at
    // any size, the tail beyond a NIS of 1 per component holds more than 0.31.
    if (nis <= static_cast<Scalar>(components) && level <= static_cast<Scalar>(0.31)) return true;
    return detail::chi_square_tail(nis, components) >= level;
  }

 private:
  enum class Kind : std::uint8_t { invalid, limit, tail };

  Gate(Kind kind, float level) : float_level_(level), kind_(kind), single_(true) {}
  template <class Real>
  Gate(Kind kind, Real level)
      : level_(static_cast<double>(level)), float_level_(static_cast<float>(level)), kind_(kind) {}

  template <class Scalar>
  [[nodiscard]] Scalar level_as() const {
    if constexpr (std::same_as<Scalar, float>) {
      return float_level_;
    } else {
      return single_ ? static_cast<double>(float_level_) : level_;
    }
  }

  // A gate made from a float, and used in a float filter, touches no double.
  double level_ = 0;
  float float_level_;
  Kind kind_;
  bool single_ = false;
};

/// What `Gate::each` returns. It drops each component of a reading whose yᵢ² / Sᵢᵢ fails the `gate`.
class ComponentGate {
 public:
  explicit ComponentGate(const Gate& gate) : gate_(gate) {}

  /// The gate that each component has to pass.
  [[nodiscard]] const Gate& gate() const { return gate_; }

 private:
  Gate gate_;
};

template <Number T>
ComponentGate Gate::each(T p) {
  return ComponentGate{probability(p)};
}

}  // namespace kalman
