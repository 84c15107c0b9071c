#pragma once

/// The options that hold a correction back. Both start from the whole update, and give back part of what it took off P.

#include <kalman/math/part.hpp>

namespace kalman::inline KALMAN_ABI {

/// An option of `correct` that bounds how far an outlier can pull the state, without rejecting it. Let d = √NIS be the
/// reading's distance in standard deviations. Beyond the limit, S counts d / `limit` times.
template <std::floating_point Scalar = double>
struct Huber {
  /// The distance up to which a reading counts in full. Unless it is above 0, the step gives `Status::invalid_huber`.
  Scalar limit;
};

template <Number Limit>
Huber(Limit) -> Huber<detail::ScalarOf<Limit>>;

/// An option of `correct` with which a part of the state learns nothing from the reading, as in Schmidt's filter. The
/// part keeps its value and its block of P, and its uncertainty still counts in S.
template <class Given>
struct Consider {
  /// A member of a named state, as in `&Car<double>::heading`, or a `std::array` of indices into x.
  Given part;
};

template <class Given>
Consider(Given) -> Consider<Given>;

namespace detail {

template <class T>
inline constexpr bool is_huber = false;
template <class T>
inline constexpr bool is_huber<Huber<T>> = true;

template <class T>
inline constexpr bool is_consider = false;
template <class Given>
inline constexpr bool is_consider<Consider<Given>> = true;

/// What the `Huber` and `Consider` options of one call ask for.
template <class T>
struct Restraint {
  T limit = std::numeric_limits<T>::max();
  Part considered{};

  /// The share of the gain that a reading with this NIS gets.
  [[nodiscard]] T weight_for(T nis) const {
    const T distance = root(nis);
    return distance > limit ? limit / distance : 1;
  }
};

/// The restraint of a call on this type of estimate.
template <class Belief, class... Options>
Restraint<typename Belief::Scalar> restraint_among(const Options&... options) {
  Restraint<typename Belief::Scalar> restraint;
  [[maybe_unused]] const auto add = [&]<class Option>([[maybe_unused]] const Option& option) {
    if constexpr (is_huber<Option>) restraint.limit = static_cast<typename Belief::Scalar>(option.limit);
    if constexpr (is_consider<Option>) restraint.considered = restraint.considered | part_from<Belief>(option.part);
  };
  (add(options), ...);
  return restraint;
}

/// The same, or `Absent` if no option asks for one.
template <class Belief, class... Options>
KALMAN_INLINE auto restraint_from([[maybe_unused]] const Options&... options) {
  if constexpr (((is_huber<Options> || is_consider<Options>) || ...)) {
    return restraint_among<Belief>(options...);
  } else {
    return Absent{};
  }
}

/// A considered part must have a value to keep.
template <class T>
Status check_restraint(const Restraint<T>& restraint, Bits undetermined) {
  if (is_nan(restraint.limit) || restraint.limit <= 0) return Status::invalid_huber;
  return (restraint.considered.rows & undetermined) == 0 ? restraint.considered.status : Status::undetermined;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
