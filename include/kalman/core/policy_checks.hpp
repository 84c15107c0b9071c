#pragma once

/// Turns a malformed policy into one plain sentence from the compiler.

#include <kalman/core/policies.hpp>

namespace kalman::detail {

// named::<member><Policy> holds if the policy has any member of that name, whatever its signature or access: in a
// class derived from both it and a decoy, the name is then ambiguous. A final class allows only the direct tests.
#define KALMAN_NAMED(member)                             \
  struct Decoy_##member {                                \
    int member; /* NOLINT(bugprone-macro-parentheses) */ \
  };                                                     \
  template <class Policy>                                \
  concept member =                                       \
      requires { &Policy::member; } || (Derivable<Policy> && !requires { &Both<Policy, Decoy_##member>::member; });

namespace named {
template <class Policy>
concept Derivable = std::is_class_v<Policy> && !std::is_final_v<Policy>;
template <class Policy, class Decoy>
struct Both : Policy, Decoy {};

KALMAN_NAMED(control)
KALMAN_NAMED(discretize)
KALMAN_NAMED(validate)
KALMAN_NAMED(angles)
KALMAN_NAMED(transition_pattern)
KALMAN_NAMED(observation_pattern)
KALMAN_NAMED(noise_pattern)
}  // namespace named
#undef KALMAN_NAMED

/// A member that takes `dt` as a narrower type than the scalar, such as `int`, would silently round it.
template <class Process, class Scalar>
concept NarrowsDt =
    TimedProcess<Process> &&
    ((
         requires { &Process::noise; } && !requires(Process p, Scalar dt) { p.noise({dt}); }) ||
     (
         requires { &Process::control; } && !requires(Process p, Scalar dt) { p.control({dt}); }) ||
     (
         requires { &Process::transition; } && !requires(Process p, Scalar dt) { p.transition({dt}); }));

template <class Policy>
consteval bool angles_are_below(int size) {
  if constexpr (HasAngles<Policy>) {
    for (const auto index : Policy::angles) {
      if (std::cmp_less(index, 0) || std::cmp_greater_equal(index, size)) return false;
    }
  }
  return true;
}

/// The members that processes and sensors share. `Size` is that of the policy's result.
template <class Policy, int Size>
consteval bool check_shared_members() {
  KALMAN_REQUIRE(!named::angles<Policy> || HasAngles<Policy>,
                 "declare angles as a public list of indices: static constexpr std::array angles{2};")
  KALMAN_REQUIRE(angles_are_below<Policy>(Size), "an index in angles is out of range; indices count from 0")
  KALMAN_REQUIRE(!named::validate<Policy> || HasValidate<Policy>,
                 "validate has the wrong signature: declare it as Status validate() const")
  KALMAN_REQUIRE((!named::noise_pattern<Policy> || declares_noise_pattern<Policy, Size, Size>),
                 "noise_pattern must be a static constexpr Pattern of the same size as the noise")
  return true;
}

template <class B, int N, class Scalar>
consteval bool check_control_matrix() {
  KALMAN_REQUIRE(rows_of<B> == N, "wrong size: the control matrix B needs one row per state")
  return check_matrix<B, Scalar>();
}

/// Checks a process against an estimate of N states.
template <class Process, int N, class Scalar>
consteval bool check_process() {
  using A = typename MatricesOf<Process>::A;
  using Q = typename MatricesOf<Process>::Q;
  KALMAN_REQUIRE(!named::discretize<Process> || HasDiscretize<Process>,
                 "discretize has the wrong signature: it must be const, take dt and return a process without dt")
  KALMAN_REQUIRE(MatrixLike<Q>, "a process needs a const member noise() or noise(dt) that returns Q")
  KALMAN_REQUIRE((MatrixLike<result::transition<Process>> || MatrixLike<result::transition<Process, double>> ||
                  HasDiscretize<Process>),
                 "a process needs a const member transition() or transition(dt) that returns A")
  KALMAN_REQUIRE(MatrixLike<A>, "dt must be a parameter of all of a process's members, or of none")
  KALMAN_REQUIRE(!named::control<Process> || HasControl<Process>,
                 "control has the wrong signature: it must be const, return B, and take dt just as transition does")
  KALMAN_REQUIRE((Sized<A, N, N>), "wrong size: the transition matrix A must be N x N for an estimate of N states")
  KALMAN_REQUIRE((Sized<Q, N, N>), "wrong size: the process noise Q must be N x N for an estimate of N states")
  KALMAN_REQUIRE((std::same_as<ScalarOf<Q>, Scalar> && MadeOf<A, Scalar>),
                 "mixed scalar types: the process and the estimate must both be float or both be double")
  KALMAN_REQUIRE((!NarrowsDt<Process, Scalar>), "a process must take dt as its own scalar type")
  KALMAN_REQUIRE((!named::transition_pattern<Process> || declares_transition_pattern<Process, N, N>),
                 "transition_pattern must be a static constexpr Pattern of the same size as A")
  if constexpr (HasControl<Process>) {
    return check_control_matrix<typename MatricesOf<Process>::B, N, Scalar>() && check_shared_members<Process, N>();
  } else {
    return check_shared_members<Process, N>();
  }
}

/// Checks a sensor against an estimate of N states.
template <class Sensor, int N, class Scalar>
consteval bool check_sensor() {
  using H = result::observation<Sensor>;
  using R = result::noise<Sensor>;
  constexpr int M = rows_of<H>;
  KALMAN_REQUIRE(MatrixLike<H>, "a sensor needs a const member observation() that returns H")
  KALMAN_REQUIRE(MatrixLike<R>, "a sensor needs a const member noise() that returns R")
  KALMAN_REQUIRE(cols_of<H> == N, "wrong size: the observation matrix H needs one column per state")
  KALMAN_REQUIRE((Sized<R, M, M>), "wrong size: the sensor noise R must be M x M for an H with M rows")
  KALMAN_REQUIRE((std::same_as<ScalarOf<R>, Scalar> && MadeOf<H, Scalar>),
                 "mixed scalar types: the sensor and the estimate must both be float or both be double")
  KALMAN_REQUIRE((!named::observation_pattern<Sensor> || declares_observation_pattern<Sensor, M, N>),
                 "observation_pattern must be a static constexpr Pattern of the same size as H")
  return check_matrix<H, Scalar>() && check_shared_members<Sensor, M>();
}

}  // namespace kalman::detail
