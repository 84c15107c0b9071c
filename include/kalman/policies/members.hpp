#pragma once

/// Finds out which members a policy has, and what they return.

#include <kalman/core/matrix.hpp>
#include <type_traits>
#include <utility>

namespace kalman::inline KALMAN_ABI::detail {

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names

// result::<member><Policy, Arguments...> is the plain type that the call returns, or `Absent`. Those in `braced` end
// the call with an argument {}, which fits a parameter of any size that the other arguments have settled.
#define KALMAN_RESULT_WITH(member, arguments)                                        \
  template <class Policy, class... Arguments>                                        \
  auto call_##member(int)->decltype(std::declval<const Policy&>().member arguments); \
  template <class...>                                                                \
  Absent call_##member(...);                                                         \
  template <class Policy, class... Arguments>                                        \
  using member = std::remove_cvref_t<decltype(call_##member<Policy, Arguments...>(0))>;
#define KALMAN_RESULT_OF(member) KALMAN_RESULT_WITH(member, (std::declval<const Arguments&>()...))
#define KALMAN_BRACED_RESULT_OF(member) KALMAN_RESULT_WITH(member, (std::declval<const Arguments&>()..., {}))

namespace result {
KALMAN_RESULT_OF(transition)
KALMAN_RESULT_OF(control)
KALMAN_RESULT_OF(noise)
KALMAN_RESULT_OF(control_noise)
KALMAN_RESULT_OF(discretize)
KALMAN_RESULT_OF(observation)
KALMAN_RESULT_OF(validate)
KALMAN_RESULT_OF(propagate)
KALMAN_RESULT_OF(measure)
KALMAN_RESULT_OF(jacobian)
KALMAN_RESULT_OF(noise_jacobian)
namespace braced {
KALMAN_BRACED_RESULT_OF(propagate)
KALMAN_BRACED_RESULT_OF(jacobian)
KALMAN_BRACED_RESULT_OF(noise_jacobian)
}  // namespace braced
}  // namespace result
#undef KALMAN_BRACED_RESULT_OF
#undef KALMAN_RESULT_OF
#undef KALMAN_RESULT_WITH

// named::<member><Policy> holds if the policy has any member of that name, whatever its signature or access: in a
// class derived from both it and a decoy, the name is then ambiguous. A final class allows only the direct tests.
#define KALMAN_NAMED(member) \
  struct Decoy_##member {    \
    int member;              \
  };                         \
  template <class Policy>    \
  concept member =           \
      requires { &Policy::member; } || (Derivable<Policy> && !requires { &Both<Policy, Decoy_##member>::member; });

namespace named {
template <class Policy>
concept Derivable = std::is_class_v<Policy> && !std::is_final_v<Policy>;
template <class Policy, class Decoy>
struct Both : Policy, Decoy {};

KALMAN_NAMED(control)
KALMAN_NAMED(noise)
KALMAN_NAMED(discretize)
KALMAN_NAMED(validate)
KALMAN_NAMED(propagate)
KALMAN_NAMED(measure)
KALMAN_NAMED(jacobian)
KALMAN_NAMED(noise_jacobian)
KALMAN_NAMED(angles)
KALMAN_NAMED(quaternions)
KALMAN_NAMED(transition_pattern)
KALMAN_NAMED(observation_pattern)
KALMAN_NAMED(noise_pattern)
}  // namespace named
#undef KALMAN_NAMED
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace kalman::inline KALMAN_ABI::detail
