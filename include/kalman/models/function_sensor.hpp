#pragma once

/// A sensor that is made of a function and its noise.

#include <array>
#include <functional>
#include <kalman/policies/concepts.hpp>
#include <optional>

namespace kalman::inline KALMAN_ABI {

/// The components of a reading that wrap at ±π, for `make_sensor`.
template <int... Indices>
struct Angles {};

/// Where in a reading each quaternion (x, y, z, w) begins, for `make_sensor`.
template <int... Indices>
struct Quaternions {};

namespace detail {

/// A function object that can be assigned. A lambda that captures cannot, so it is made anew in its place.
template <class Function>
class Assignable {
 public:
  explicit Assignable(const Function& function) : function_(function) {}
  Assignable(const Assignable&) = default;
  Assignable& operator=(const Assignable& other) {
    if (this != &other) function_.emplace(*other);
    return *this;
  }
  ~Assignable() = default;

  KALMAN_INLINE const Function& operator*() const { return *function_; }  // NOLINT(*-optional-access)

 private:
  std::optional<Function> function_;
};

/// The value that a function gives for the state X.
template <class Function, class X>
struct ValueOf {
  using Type = std::remove_cvref_t<std::invoke_result_t<const Function&, const X&>>;
  static_assert(!Expression<Type>,
                "kalman: this function returns an Eigen expression, which may refer to values that are gone; end it "
                "with .eval(), as in return (x.position - place).eval();");
};

/// The indices of the first of the `Lists` that is of this `Kind`.
template <template <int...> class Kind, class... Lists>
inline constexpr std::array<int, 0> indices_in{};
template <template <int...> class Kind, class First, class... Rest>
inline constexpr auto indices_in<Kind, First, Rest...> = indices_in<Kind, Rest...>;
template <template <int...> class Kind, int... Indices, class... Rest>
inline constexpr std::array<int, sizeof...(Indices)> indices_in<Kind, Kind<Indices...>, Rest...>{Indices...};

template <class List, template <int...> class Kind>
inline constexpr bool is_list_of = false;
template <int... Indices, template <int...> class Kind>
inline constexpr bool is_list_of<Kind<Indices...>, Kind> = true;

template <class Covariance, class... Lists>
consteval bool check_sensor_parts() {
  constexpr int angle_lists = (0 + ... + is_list_of<Lists, Angles>);
  constexpr int quaternion_lists = (0 + ... + is_list_of<Lists, Quaternions>);
  KALMAN_REQUIRE(CovarianceLike<Covariance>, "a sensor's noise is a StdDev, a Variance or a covariance matrix")
  KALMAN_REQUIRE(angle_lists <= 1 && quaternion_lists <= 1 && angle_lists + quaternion_lists == sizeof...(Lists),
                 "only one Angles<...>{} and one Quaternions<...>{} may follow the noise in make_sensor")
  return true;
}

/// A matrix expression as a matrix, and a unit of noise as it is.
template <class Covariance>
auto kept(const Covariance& noise) {
  if constexpr (MatrixLike<Covariance>) {
    return evaluated<ScalarOf<Covariance>>(noise);
  } else {
    return noise;
  }
}

}  // namespace detail

/// A sensor that is made of a function h and its noise. `make_sensor` makes one.
template <class Function, class Covariance, class... Lists>
class FunctionSensor {
  static_assert(detail::check_sensor_parts<Covariance, Lists...>());

 public:
  /// The components of a reading that wrap at ±π.
  static constexpr auto angles = detail::indices_in<Angles, Lists...>;
  /// Where in a reading each quaternion begins.
  static constexpr auto quaternions = detail::indices_in<Quaternions, Lists...>;

  /// Copies its parts.
  /// @param h The function of the state.
  /// @param noise The noise of a reading.
  FunctionSensor(const Function& h, const Covariance& noise) : h_(h), noise_(noise) {}

  /// The reading that a state would give without noise.
  /// @param x The state.
  template <class State>
    requires std::invocable<const Function&, const State&>
  KALMAN_INLINE typename detail::ValueOf<Function, State>::Type measure(const State& x) const {
    return std::invoke(*h_, x);
  }
  /// The noise, as it was given.
  [[nodiscard]] KALMAN_INLINE const Covariance& noise() const { return noise_; }

 private:
  detail::Assignable<Function> h_;
  Covariance noise_;
};

/// Makes a sensor of a function of the state.
/// @param h A generic lambda that takes the state, and returns a number, a vector or a quaternion. An Eigen expression
///   must end in `.eval()`.
/// @param noise A `StdDev`, a `Variance` or the matrix R, in the reading's unit. A quaternion counts as three angles.
/// @param lists Optionally `Angles<…>{}` and `Quaternions<…>{}`, which say where the reading holds those.
template <class Function, class Covariance, class... Lists>
auto make_sensor(Function h, const Covariance& noise, [[maybe_unused]] Lists... lists) {
  return FunctionSensor<Function, decltype(detail::kept(noise)), Lists...>{h, detail::kept(noise)};
}

}  // namespace kalman::inline KALMAN_ABI
