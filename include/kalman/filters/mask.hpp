#pragma once

#include <array>
#include <kalman/core/pattern.hpp>
#include <kalman/math/space.hpp>

namespace kalman {
inline namespace KALMAN_ABI {
namespace detail {

/// The mask of a set of M components.
template <class Mask, int M>
constexpr Mask mask_of(Bits present) {
  Mask mask;
  for (int i = 0; i < M; ++i) mask[i] = has(present, i);
  return mask;
}

/// The mask of the components of a reading in this space that are not NaN.
template <class Mask, class Space, class Reading>
Mask mask_of_numbers(const Reading& z) {
  return mask_of<Mask, rows_of<Reading> - Space::extra>(Space::not_nan(to_column<ScalarOf<Reading>>(z)));
}

}  // namespace detail
}  // namespace KALMAN_ABI

/// An option of `correct` that says which of a reading's M components to use. The others may hold anything, even NaN.
template <int M>
class Mask {
 public:
  /// Makes a mask that uses no component.
  constexpr Mask() = default;

  /// Makes a mask of M flags, as in `Mask{true, false}`.
  /// @param present Whether each component is used. A quaternion has three.
  template <std::convertible_to<bool>... Flags>
  constexpr explicit Mask(Flags... present) : present_{static_cast<bool>(present)...} {
    static_assert(sizeof...(Flags) == M, "kalman: wrong size: a Mask<M> takes M values, one per component");
  }

  /// The mask of the components that are not NaN. The three of a quaternion are used or left out together.
  /// @param z The reading.
  template <ReadingLike Reading>
  static Mask not_nan(const Reading& z) {
    using Space = detail::Space<0, QuaternionLike<Reading> ? 1 : 0>;
    static_assert(detail::Sized<Reading, M + Space::extra, 1>,
                  "kalman: wrong size: the Mask needs one entry per component of the reading z");
    return detail::mask_of_numbers<Mask, Space>(z);
  }

  /// The flag of one component, which may be changed.
  /// @param i Its index, from 0 to M − 1. It is not checked.
  constexpr bool& operator[](int i) { return present_[static_cast<std::size_t>(i)]; }

  /// Whether one component is used.
  /// @param i Its index, from 0 to M − 1. It is not checked.
  constexpr bool operator[](int i) const { return present_[static_cast<std::size_t>(i)]; }

  /// Whether two masks use the same components.
  friend constexpr bool operator==(const Mask&, const Mask&) = default;

 private:
  std::array<bool, std::size_t{M}> present_{};
};

template <std::convertible_to<bool>... Flags>
Mask(Flags...) -> Mask<int{sizeof...(Flags)}>;

inline namespace KALMAN_ABI {
namespace detail {

template <class T>
inline constexpr bool is_mask = false;
template <int M>
inline constexpr bool is_mask<Mask<M>> = true;

template <int M>
constexpr Bits bits_of(const Mask<M>& mask) {
  Bits bits = 0;
  for (int i = 0; i < M; ++i) bits |= mask[i] ? one_bit(i) : 0;
  return bits;
}

}  // namespace detail
}  // namespace KALMAN_ABI
}  // namespace kalman
