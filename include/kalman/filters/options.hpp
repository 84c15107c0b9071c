#pragma once

/// The options that may follow a reading, or a sentence that says what is wrong with them.

#include <kalman/filters/gate.hpp>
#include <kalman/filters/mask.hpp>
#include <kalman/methods/sigma_points.hpp>
#include <kalman/policies/members.hpp>

namespace kalman {

/// An option of `correct` that linearizes the sensor again at each new estimate. It stops once no state moves by more
/// than `tolerance` of its standard deviation, or else after `iterations`; the result says which.
struct Iterated {
  int iterations = 20;
  float tolerance = 1e-3F;
};

}  // namespace kalman

namespace kalman::inline KALMAN_ABI {

/// What may follow the reading in `correct`.
template <class T>
concept CorrectOption =
    detail::is_mask<T> || std::same_as<T, Gate> || std::same_as<T, Iterated> || std::same_as<T, SigmaPoints>;

namespace detail {

template <class Z, int M, class Scalar, class... Options>
consteval bool check_correct_arguments() {
  KALMAN_REQUIRE(MatrixLike<Z>, "the reading z must be a Vector<M>, or a plain number where M is 1")
  KALMAN_REQUIRE((Sized<Z, M, 1>), "wrong size: the reading z must be a fixed-size vector with one entry per row of H")
  KALMAN_REQUIRE((MadeOf<Z, Scalar>), "mixed scalar types: the reading z must have the filter's scalar type")
  KALMAN_REQUIRE((CorrectOption<Options> && ...),
                 "only a Mask and a Gate may follow the reading z, and for a nonlinear sensor Iterated or SigmaPoints")
  KALMAN_REQUIRE(((!is_mask<Options> || std::same_as<Options, Mask<M>>)&&...),
                 "wrong size: the Mask needs one entry per component of the reading z")
  KALMAN_REQUIRE(((0 + ... + is_mask<Options>) <= 1 && (0 + ... + std::same_as<Options, Gate>) <= 1),
                 "correct takes at most one Mask and one Gate")
  return true;
}

/// The option of type `Wanted`, or `Absent`.
template <class Wanted>
KALMAN_INLINE Absent find_option() {
  return {};
}

template <class Wanted, class First, class... Rest>
KALMAN_INLINE auto find_option(const First& first, const Rest&... rest) {
  if constexpr (std::same_as<First, Wanted>) {
    return first;
  } else {
    return find_option<Wanted>(rest...);
  }
}

template <class Wanted, class... Options>
concept Given = (std::same_as<Wanted, Options> || ...);

/// A reading with its options. z is 0 in the components that are not `present`. The gate is `Absent` if there is none.
template <int M, class T, class Present, class Gate>
struct Reading {
  Column<M, T> z;
  Present present;  ///< `Bits`, or without a mask a constant
  Gate gate;
};

template <int M, class T, class... Options>
KALMAN_INLINE auto reading_from(const Column<M, T>& z, const Options&... options) {
  using Gated = decltype(find_option<Gate>(options...));
  if constexpr (Given<Mask<M>, Options...>) {
    const Bits present = bits_of(find_option<Mask<M>>(options...));
    return Reading<M, T, Bits, Gated>{only(present, z), present, find_option<Gate>(options...)};
  } else {
    return Reading<M, T, std::integral_constant<Bits, first_bits(M)>, Gated>{z, {}, find_option<Gate>(options...)};
  }
}

template <class... Options>
KALMAN_INLINE Status check_options([[maybe_unused]] const Options&... options) {
  if constexpr (Given<Gate, Options...>) {
    if (!find_option<Gate>(options...).valid()) return Status::invalid_gate;
  }
  if constexpr (Given<Iterated, Options...>) {
    const Iterated limits = find_option<Iterated>(options...);
    if (limits.iterations < 1 || !is_finite(limits.tolerance) || limits.tolerance < 0) return Status::invalid_iteration;
  }
  return Status::ok;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
