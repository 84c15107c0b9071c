#pragma once

#include <kalman/core/status.hpp>
#include <kalman/math/distributions.hpp>

namespace kalman {

class ComponentGate;

/// An option of `correct` that rejects an outlier. That is a reading whose normalized innovation squared (NIS) is too
/// large. A gate made from an invalid number makes the step fail with `Status::invalid_gate`.
class Gate {
 public:
  /// A gate that accepts a given share of good readings. Its limit follows the number of components present.
  /// @param p That share, with 0 < p ≤ 1, such as 0.99.
  template <Number T>
  static Gate probability(T p) {
    using Real = detail::ScalarOf<T>;
    const auto share = static_cast<Real>(p);
    return {detail::is_finite(share) && share > 0 && share <= 1 ? Kind::tail : Kind::invalid, 1 - share};
  }

  /// A gate with a fixed limit, whatever the number of components.
  /// @param limit The largest NIS to accept, which must not be negative.
  template <Number T>
  static Gate nis(T limit) {
    const auto level = static_cast<detail::ScalarOf<T>>(limit);
    return {!detail::is_nan(level) && level >= 0 ? Kind::limit : Kind::invalid, level};
  }

  /// A gate that judges each component by itself. It drops those that fail, and the rest of the reading still counts.
  /// @param p The share of good components to accept, with 0 < p ≤ 1.
  template <Number T>
  static ComponentGate each(T p);

  /// Whether the gate was made from a number in range.
  [[nodiscard]] bool valid() const { return kind_ != Kind::invalid; }

  /// Whether a reading passes. None passes an invalid gate.
  /// @param nis The reading's NIS.
  /// @param components How many components it has, which is at least 1.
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
  /// Makes a gate judge each component by itself.
  /// @param gate The gate that each component has to pass.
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
