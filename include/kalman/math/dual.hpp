#pragma once

/// Forward automatic differentiation. A model that is a template on its scalar is run on these numbers.

#include <cmath>
#include <compare>
#include <iosfwd>
#include <kalman/math/slopes.hpp>
#include <numbers>

// A namespace of its own, so that a call in a model finds these functions and no other internals.
namespace kalman::inline KALMAN_ABI::detail::autodiff {

/// A value and its derivatives by N inputs. Where a function has no derivative they are NaN or infinite, except at a
/// kink or a step, which takes those of one side.
template <class T, int N>
struct Dual {
  using Slope = Slopes<N, T>;

  T value;
  Slope slope;

  Dual() = default;
  template <Number Constant>
  Dual(Constant constant) : value(static_cast<T>(constant)), slope(Slope::zero()) {}
  Dual(T number, const Slope& derivatives) : value(number), slope(derivatives) {}

  /// The input number `index`.
  static Dual input(T value, int index) { return {value, Slope::unit(index)}; }

  /// The value alone, as for an index into a table.
  template <Number Plain>
  explicit operator Plain() const {
    return static_cast<Plain>(value);
  }

  friend T value_of(const Dual& a) { return a.value; }

  /// f of this number, where f reads no other dual number. Only one derivative then has to pass through f, and not N.
  [[nodiscard]] Dual passed_through(const auto& f) const {
    const Dual<T, 1> result = f(Dual<T, 1>::input(value, 0));
    return chain(result.value, result.slope[0]);
  }

  /// Prints the value.
  template <class Char, class Traits>
  friend std::basic_ostream<Char, Traits>& operator<<(std::basic_ostream<Char, Traits>& out, const Dual& a) {
    return out << a.value;
  }

  friend Dual operator+(const Dual& a) { return a; }
  friend Dual operator-(const Dual& a) { return a.chain(-a.value, -1); }
  friend Dual operator+(const Dual& a, const Dual& b) { return chain(a.value + b.value, a, 1, b, 1); }
  friend Dual operator-(const Dual& a, const Dual& b) { return chain(a.value - b.value, a, 1, b, -1); }
  friend Dual operator*(const Dual& a, const Dual& b) { return chain(a.value * b.value, a, b.value, b, a.value); }
  friend Dual operator/(const Dual& a, const Dual& b) {
    const T ratio = a.value / b.value;
    return chain(ratio, a, 1 / b.value, b, -ratio * (1 / b.value));
  }

  // A plain number has no derivatives to work on.
  template <Number Plain>
  friend Dual operator+(const Dual& a, Plain b) {
    return {a.value + T(b), a.slope};
  }
  template <Number Plain>
  friend Dual operator-(const Dual& a, Plain b) {
    return {a.value - T(b), a.slope};
  }
  template <Number Plain>
  friend Dual operator*(const Dual& a, Plain b) {
    return a.chain(a.value * T(b), T(b));
  }
  template <Number Plain>
  friend Dual operator/(const Dual& a, Plain b) {
    return a.chain(a.value / T(b), 1 / T(b));
  }
  template <Number Plain>
  friend Dual operator+(Plain a, const Dual& b) {
    return b + a;
  }
  template <Number Plain>
  friend Dual operator-(Plain a, const Dual& b) {
    return -b + a;
  }
  template <Number Plain>
  friend Dual operator*(Plain a, const Dual& b) {
    return b * a;
  }

  Dual& operator+=(const auto& other) { return *this = *this + other; }
  Dual& operator-=(const auto& other) { return *this = *this - other; }
  Dual& operator*=(const auto& other) { return *this = *this * other; }
  Dual& operator/=(const auto& other) { return *this = *this / other; }

  friend bool operator==(const Dual& a, const Dual& b) { return a.value == b.value; }
  friend std::partial_ordering operator<=>(const Dual& a, const Dual& b) { return a.value <=> b.value; }

  // f(a), with its derivative in terms of x = a and y = f(a).
#define KALMAN_UNARY(f, derivative)       \
  friend Dual f(const Dual& a) {          \
    [[maybe_unused]] const T x = a.value; \
    const T y = std::f(a.value);          \
    return a.chain(y, derivative);        \
  }
  KALMAN_UNARY(abs, x < 0 ? -1 : 1)
  KALMAN_UNARY(fabs, x < 0 ? -1 : 1)
  KALMAN_UNARY(sqrt, 1 / (2 * y))
  KALMAN_UNARY(cbrt, 1 / (3 * y * y))
  KALMAN_UNARY(exp, y)
  KALMAN_UNARY(exp2, std::numbers::ln2_v<T>* y)
  KALMAN_UNARY(expm1, std::exp(x))
  KALMAN_UNARY(log, 1 / x)
  KALMAN_UNARY(log2, std::numbers::log2e_v<T> / x)
  KALMAN_UNARY(log10, std::numbers::log10e_v<T> / x)
  KALMAN_UNARY(log1p, 1 / (1 + x))
  KALMAN_UNARY(sin, std::cos(x))
  KALMAN_UNARY(cos, -std::sin(x))
  KALMAN_UNARY(tan, 1 + y * y)
  KALMAN_UNARY(asin, 1 / std::sqrt((1 - x) * (1 + x)))
  KALMAN_UNARY(acos, -1 / std::sqrt((1 - x) * (1 + x)))
  KALMAN_UNARY(atan, 1 / (1 + x * x))
  KALMAN_UNARY(sinh, std::cosh(x))
  KALMAN_UNARY(cosh, std::sinh(x))
  KALMAN_UNARY(tanh, 1 - y * y)
  KALMAN_UNARY(asinh, 1 / std::hypot(x, T{1}))
  KALMAN_UNARY(acosh, 1 / std::sqrt((x - 1) * (x + 1)))
  KALMAN_UNARY(atanh, 1 / ((1 - x) * (1 + x)))
  KALMAN_UNARY(erf, 2 * std::numbers::inv_sqrtpi_v<T> * std::exp(-x * x))
  KALMAN_UNARY(erfc, -2 * std::numbers::inv_sqrtpi_v<T> * std::exp(-x * x))
  KALMAN_UNARY(floor, 0)
  KALMAN_UNARY(ceil, 0)
  KALMAN_UNARY(round, 0)
  KALMAN_UNARY(trunc, 0)
#undef KALMAN_UNARY

  friend Dual atan2(const Dual& y, const Dual& x) {
    const T scale = 1 / (x.value * x.value + y.value * y.value);
    return chain(std::atan2(y.value, x.value), y, x.value * scale, x, -y.value * scale);
  }
  friend Dual hypot(const Dual& a, const Dual& b) {
    const T length = std::hypot(a.value, b.value);
    return chain(length, a, a.value / length, b, b.value / length);
  }
  friend Dual hypot(const Dual& a, const Dual& b, const Dual& c) {
    const T length = std::hypot(a.value, b.value, c.value);
    return chain(length, chain(length, a, a.value / length, b, b.value / length), 1, c, c.value / length);
  }
  friend Dual pow(const Dual& a, const Dual& b) {
    // A term is left out where its factor is a constant, since it need not exist there, as for (−2)³ or 0²·⁵.
    const T power = std::pow(a.value, b.value);
    const T by_a = a.is_constant() || b.value == 0 ? 0 : b.value * std::pow(a.value, b.value - 1);
    const T by_b = b.is_constant() || power == 0 ? 0 : power * std::log(a.value);
    return chain(power, a, by_a, b, by_b);
  }
  friend Dual fmod(const Dual& a, const Dual& b) { return a.reduced(std::fmod(a.value, b.value), b); }
  friend Dual remainder(const Dual& a, const Dual& b) { return a.reduced(std::remainder(a.value, b.value), b); }
  friend Dual copysign(const Dual& a, const Dual& b) { return std::signbit(a.value) == std::signbit(b.value) ? a : -a; }
  friend Dual fma(const Dual& a, const Dual& b, const Dual& c) { return a * b + c; }
  friend Dual fmin(const Dual& a, const Dual& b) { return b < a || isnan(a) ? b : a; }
  friend Dual fmax(const Dual& a, const Dual& b) { return b > a || isnan(a) ? b : a; }
  friend bool isfinite(const Dual& a) { return std::isfinite(a.value); }
  friend bool isinf(const Dual& a) { return std::isinf(a.value); }
  friend bool isnan(const Dual& a) { return std::isnan(a.value); }
  friend bool signbit(const Dual& a) { return std::signbit(a.value); }

 private:
  /// The chain rule, for a function of this number with this result and derivative.
  [[nodiscard]] Dual chain(T result, T derivative) const { return {result, slope * derivative}; }

  static Dual chain(T result, const Dual& a, T by_a, const Dual& b, T by_b) {
    return {result, combined(a.slope, by_a, b.slope, by_b)};
  }

  /// This number less a whole multiple of b, which left `rest`.
  [[nodiscard]] Dual reduced(T rest, const Dual& b) const {
    return chain(rest, *this, 1, b, std::round((rest - value) / b.value));
  }

  [[nodiscard]] bool is_constant() const {
    for (int i = 0; i < N; ++i) {
      if (slope[i] != 0) return false;
    }
    return true;
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail::autodiff

// NOLINTBEGIN(bugprone-std-namespace-modification): the standard allows this one
template <class T, int N>
struct std::numeric_limits<kalman::detail::autodiff::Dual<T, N>> : std::numeric_limits<T> {};
// NOLINTEND(bugprone-std-namespace-modification)

namespace kalman::inline KALMAN_ABI::detail {

using autodiff::Dual;

template <class T>
inline constexpr bool is_dual = false;
template <class T, int N>
inline constexpr bool is_dual<Dual<T, N>> = true;

template <class T, int N>
struct ScalarTraits<Dual<T, N>> {
  using Element = T;
  using Truth = bool;
};

}  // namespace kalman::inline KALMAN_ABI::detail
