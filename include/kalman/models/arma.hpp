#pragma once

#include <array>
#include <kalman/models/independent_noise.hpp>
#include <kalman/policies/concepts.hpp>

namespace kalman::inline KALMAN_ABI {

/// An autoregressive moving-average part of a series: y = φ₁ y₋₁ + … + ε + θ₁ ε₋₁ + …, where ε is white noise and the
/// subscripts −1, −2, … count steps back. It has P coefficients φ and Q coefficients θ.
///
/// The state is in Harvey's form. It has max(P, Q + 1) numbers: y, and then what the past adds to each later y.
template <int P, int Q, class Scalar = double>
class Arma {
  static constexpr int N = std::max(P, Q + 1);
  static_assert(P >= 0 && Q >= 0 && N <= max_size,
                "kalman: too large: an Arma has at most 64 AR and 63 MA coefficients");

 public:
  /// The zeros and ones of A.
  static constexpr Pattern<N> transition_pattern{[](int i, int j) {
    return j == i + 1 ? Entry::one : j == 0 && i < P ? Entry::any : Entry::zero;
  }};
  /// The zeros of the process noise.
  static constexpr Pattern<N> noise_pattern{[](int i, int j) { return i <= Q && j <= Q ? Entry::any : Entry::zero; }};
  /// The reading sees y.
  static constexpr Pattern<1, N> loading_pattern{[](int, int j) { return j == 0 ? Entry::one : Entry::zero; }};

  /// Makes the part.
  /// @param phi The autoregressive coefficients φ, or `{}`. They must make the series stationary.
  /// @param theta The moving-average coefficients θ, or `{}`.
  /// @param noise That of ε, as a `Variance` or a `StdDev`.
  template <Number Ar = Scalar, Number Ma = Scalar, Spread Unit>
  Arma(const std::array<Ar, std::size_t{P}>& phi, const std::array<Ma, std::size_t{Q}>& theta, const Unit& noise)
      : q_(noise) {
    for (int i = 0; const Ar value : phi) phi_[i++] = static_cast<Scalar>(value);
    response_[0] = 1;
    for (int i = 1; const Ma value : theta) response_[i++] = static_cast<Scalar>(value);
  }

  /// The transition matrix A.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition() const {
    return detail::tabulate<N, N, Scalar>([&](int i, int j)
                                              KALMAN_LAMBDA { return j == 0 && i < P ? phi_[i] : Scalar(j == i + 1); });
  }
  /// The covariance of the process noise.
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise() const {
    return detail::tabulate<N, N, Scalar>([&](int i, int j) KALMAN_LAMBDA {
      return i <= Q && j <= Q ? q_[0] * (response_[i] * response_[j]) : Scalar{0};
    });
  }
  /// The row by which the state adds to a reading.
  [[nodiscard]] Matrix<1, N, Scalar> loading() const { return Matrix<1, N, Scalar>::Unit(0); }

  /// Gives `Status::not_stationary` unless φ is stationary.
  [[nodiscard]] Status validate() const {
    if (!is_finite(phi_) || !is_finite(response_)) return Status::non_finite_process;
    // Each partial autocorrelation must lie between −1 and 1. Levinson's recursion, run backward, gives them from the
    // last to the first.
    detail::Column<N, Scalar> a = phi_;
    for (int last = P - 1; last >= 0; --last) {
      const Scalar partial = a[last];
      // Coefficients such as 0.7 and 0.3 have a unit root, whichever way they were rounded.
      const Scalar room = 1 - partial * partial;
      if (!(room > detail::rounding<N, Scalar>)) return Status::not_stationary;
      const auto longer = a;
      for (int i = 0; i < last; ++i) a[i] = (longer[i] + partial * longer[last - 1 - i]) / room;
    }
    return Status::ok;
  }

 private:
  detail::Column<N, Scalar> phi_{};
  detail::Column<N, Scalar> response_{};  ///< of the state to ε: 1, and then θ
  detail::IndependentNoise<1, Scalar> q_;
};

template <int P, int Q, class Scalar>
inline constexpr detail::Bits detail::decaying_states<Arma<P, Q, Scalar>> = detail::first_bits(std::max(P, Q + 1));

template <Number Ar = double, std::size_t P = 0, Number Ma = double, std::size_t Q = 0,
          template <int, class> class Unit, class Scalar>
Arma(std::array<Ar, P>, std::array<Ma, Q>, Unit<1, Scalar>) -> Arma<int{P}, int{Q}, Scalar>;

}  // namespace kalman::inline KALMAN_ABI
