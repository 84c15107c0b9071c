#pragma once

#include <array>
#include <kalman/models/independent_noise.hpp>
#include <kalman/policies/concepts.hpp>
#include <utility>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The components that `Which` names: it is either their count, from the first on, or a list of indices.
template <auto Which>
struct Components {
  static constexpr bool is_list = requires { Which.size(); };
  static consteval int size() {
    if constexpr (is_list) {
      return static_cast<int>(Which.size());
    } else {
      return static_cast<int>(Which);
    }
  }
  static constexpr int at(int i) {
    if constexpr (is_list) return static_cast<int>(Which[static_cast<std::size_t>(i)]);
    return i;
  }
};

template <auto Which>
consteval bool components_are_below(int size) {
  for (int i = 0; i < Components<Which>::size(); ++i) {
    if (Components<Which>::at(i) < 0 || Components<Which>::at(i) >= size) return false;
  }
  return Components<Which>::size() > 0;
}

}  // namespace detail

/// A sensor that reads some of the N states directly, each with independent noise. `DirectMeasurement<6, 3>` reads the
/// first three of six states, and `DirectMeasurement<6, std::array{3, 4, 5}>` the ones listed.
template <int N, auto Which, class Scalar = double>
class DirectMeasurement {
  using Read = detail::Components<Which>;
  static constexpr int M = Read::size();
  static_assert(N <= max_size && M <= max_size, "kalman: too large: the limit is 64 states and 64 measured components");
  static_assert(
      detail::components_are_below<Which>(N),
      "kalman: wrong size: DirectMeasurement<N, ...> reads at least one component, and none beyond the N states");

 public:
  /// Each row of H is a single 1.
  static constexpr Pattern<M, N> observation_pattern{
      [](int i, int j) { return j == Read::at(i) ? Entry::one : Entry::zero; }};
  /// R is diagonal.
  static constexpr Pattern<M> noise_pattern = Pattern<M>::diagonal();

  /// Makes the sensor.
  /// @param noise A `StdDev` or a `Variance` in the unit of the states read, with one number or one for each component.
  template <class Unit>
    requires(!std::derived_from<Unit, DirectMeasurement>)
  explicit DirectMeasurement(const Unit& noise) : r_(noise) {
    static_assert(!Noise<Unit> || Spread<Unit>,
                  "kalman: a sensor's noise is a StdDev or a Variance, not a SpectralDensity");
  }

  /// The observation matrix H.
  [[nodiscard]] KALMAN_INLINE Matrix<M, N, Scalar> observation() const {
    return detail::tabulate<M, N, Scalar>([](int i, int j) KALMAN_LAMBDA { return Scalar(j == Read::at(i)); });
  }
  /// The sensor noise R.
  [[nodiscard]] KALMAN_INLINE Matrix<M, M, Scalar> noise() const { return r_.times(1); }

 private:
  detail::IndependentNoise<M, Scalar> r_;
};

template <int N, auto Which, class Scalar>
inline constexpr bool detail::stays_valid<DirectMeasurement<N, Which, Scalar>> = true;

}  // namespace kalman::inline KALMAN_ABI
