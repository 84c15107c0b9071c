#pragma once

#include <kalman/core/matrix.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// What the units of noise share: one number for all axes, or one for each.
template <int N, class Scalar>
struct Amount {
  /// Takes one number for all axes, or a vector with one for each. A negative value is refused where the noise is used.
  /// @param amount A number or a fixed-size vector, in this unit.
  template <MatrixLike Value>
  explicit Amount(const Value& amount) : value(as_vector(amount)) {}

  /// Takes one number for each axis.
  /// @param amounts The N numbers, in this unit.
  template <Number... Values>
    requires(N > 1 && sizeof...(Values) == N)
  explicit Amount(Values... amounts) : value{{static_cast<Scalar>(amounts)...}} {}

  /// The numbers as they were given.
  Vector<N, Scalar> value;

 private:
  template <class Value>
  static Vector<N, Scalar> as_vector(const Value& amount) {
    static_assert(
        FixedSize<Value> && Sized<Value, N, 1>,
        "kalman: wrong size: a noise unit holds numbers or a fixed-size vector; give a covariance matrix bare");
    return evaluated<Scalar>(amount);
  }
};

template <class... Values>
using CommonScalar = std::common_type_t<ScalarOf<Values>...>;

}  // namespace detail

/// Noise as a variance σ², in the square of the quantity's unit. `Variance{0.25}` and `StdDev{0.5}` mean the same.
template <int N = 1, class Scalar = double>
struct Variance : detail::Amount<N, Scalar> {
  using detail::Amount<N, Scalar>::Amount;
};

/// Noise as a standard deviation σ, in the quantity's own unit. About two errors in three are smaller than σ.
template <int N = 1, class Scalar = double>
struct StdDev : detail::Amount<N, Scalar> {
  using detail::Amount<N, Scalar>::Amount;
};

/// White noise, given as the variance that its integral gains in each unit of time. For an acceleration in m/s² that is
/// (m/s)² per second. Unlike the other units, it gives the same result however time is cut into steps.
template <int N = 1, class Scalar = double>
struct SpectralDensity : detail::Amount<N, Scalar> {
  using detail::Amount<N, Scalar>::Amount;
};

template <MatrixLike... Values>
Variance(Values...) -> Variance<(detail::rows_of<Values> + ...), detail::CommonScalar<Values...>>;
template <MatrixLike... Values>
StdDev(Values...) -> StdDev<(detail::rows_of<Values> + ...), detail::CommonScalar<Values...>>;
template <MatrixLike... Values>
SpectralDensity(Values...) -> SpectralDensity<(detail::rows_of<Values> + ...), detail::CommonScalar<Values...>>;

namespace detail {

template <class T, template <int, class> class Unit>
inline constexpr bool in_unit = false;
template <int N, class Scalar, template <int, class> class Unit>
inline constexpr bool in_unit<Unit<N, Scalar>, Unit> = true;

}  // namespace detail

/// A unit that says how widely a value scatters: a `Variance` or a `StdDev`.
template <class T>
concept Spread = detail::in_unit<T, Variance> || detail::in_unit<T, StdDev>;

/// A covariance, given as a matrix or as a `Spread`.
template <class T>
concept CovarianceLike = MatrixLike<T> || Spread<T>;

/// Any unit of noise: a `Variance`, a `StdDev` or a `SpectralDensity`.
template <class T>
concept Noise = Spread<T> || detail::in_unit<T, SpectralDensity>;

namespace detail {

template <class T>
concept Density = in_unit<T, SpectralDensity>;

/// How many numbers a unit holds.
template <class Unit>
inline constexpr int count_of = rows_of<decltype(Unit::value)>;

/// The variance or density of axis i. A negative standard deviation stays negative, so that checks find it.
template <class Scalar, class Unit>
KALMAN_INLINE Scalar level_of(const Unit& noise, int i) {
  const auto value = static_cast<Scalar>(noise.value.coeff(count_of<Unit> == 1 ? 0 : i));
  return in_unit<Unit, StdDev> && value > 0 ? value * value : value;
}

template <class Unit, int Axes>
consteval bool check_noise_unit() {
  KALMAN_REQUIRE(Noise<Unit>, "name the unit of the noise: StdDev{...}, Variance{...} or SpectralDensity{...}")
  KALMAN_REQUIRE(count_of<Unit> == 1 || count_of<Unit> == Axes,
                 "wrong size: give the noise as one number, or as a vector with one number per axis")
  return true;
}

template <int Axes, class Scalar, class Unit>
Vector<Axes, Scalar> per_axis(const Unit& noise) {
  Vector<Axes, Scalar> result;
  if constexpr (check_noise_unit<Unit, Axes>()) {
    for (int i = 0; i < Axes; ++i) result.coeffRef(i) = level_of<Scalar>(noise, i);
  }
  return result;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
