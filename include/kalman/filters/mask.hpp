#pragma once

#include <array>
#include <kalman/core/pattern.hpp>
#include <kalman/linalg/column.hpp>

namespace kalman {

/// Which components of a reading to use. The others may hold anything, NaN included.
template <int M>
class Mask {
 public:
  /// No component.
  constexpr Mask() = default;

  template <std::convertible_to<bool>... Flags>
  constexpr explicit Mask(Flags... present) : present_{static_cast<bool>(present)...} {
    static_assert(sizeof...(Flags) == M, "kalman: wrong size: a Mask<M> takes M values, one per component");
  }

  /// The components of z that are not NaN.
  template <MatrixLike Reading>
  static Mask not_nan(const Reading& z) {
    static_assert(detail::Sized<Reading, M, 1>,
                  "kalman: wrong size: the Mask needs one entry per component of the reading z");
    const auto values = detail::to_column<detail::ScalarOf<Reading>>(z);
    Mask mask;
    for (int i = 0; i < M; ++i) mask[i] = !detail::is_nan(values[i]);
    return mask;
  }

  constexpr bool& operator[](int i) { return present_[static_cast<std::size_t>(i)]; }
  constexpr bool operator[](int i) const { return present_[static_cast<std::size_t>(i)]; }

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
  for (int i = 0; i < M; ++i) bits |= mask[i] ? bit(i) : 0;
  return bits;
}

}  // namespace detail
}  // namespace KALMAN_ABI
}  // namespace kalman
