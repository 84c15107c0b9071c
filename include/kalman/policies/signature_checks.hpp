#pragma once

/// Turns a malformed policy into one plain sentence from the compiler.

#include <kalman/policies/noise.hpp>
#include <kalman/policies/spaces.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A member that takes `dt` as a narrower type than the scalar, such as `int`, would silently round it. In braces, such
/// a parameter takes a constant 0 but no variable.
#define KALMAN_TAKES(...) \
  requires(Process p, X x, ScalarOf<X> dt) { p.__VA_ARGS__; }
#define KALMAN_NARROWS(member) (KALMAN_TAKES(member({0})) && !KALMAN_TAKES(member({dt})))
template <class Process, class X>
concept NarrowsDt =
    TimedProcess<Process, X> &&
    (KALMAN_NARROWS(noise) || KALMAN_NARROWS(control) || KALMAN_NARROWS(transition) || KALMAN_NARROWS(discretize) ||
     (KALMAN_TAKES(propagate(x, {0})) && !KALMAN_TAKES(propagate(x, {dt}))) ||
     (KALMAN_TAKES(propagate(x, {0}, {})) && !KALMAN_TAKES(propagate(x, {dt}, {}))));
#undef KALMAN_NARROWS
#undef KALMAN_TAKES

/// Whether the policy's angles and quaternions lie within a vector of this size, and do not overlap.
template <class Policy>
consteval bool indices_fit(int size) {
  Bits used = 0;
  bool fit = size <= max_size;
  const auto claim = [&](const auto& indices, int width) {
    for (const auto index : indices) {
      fit = fit && std::cmp_greater_equal(index, 0) && std::cmp_less_equal(index, size - width) &&
            (used & (first_bits(width) << index)) == 0;
      if (fit) used |= first_bits(width) << index;
    }
  };
  if constexpr (HasAngles<Policy>) claim(Policy::angles, 1);
  if constexpr (HasQuaternions<Policy>) claim(Policy::quaternions, 4);
  return fit;
}

/// Whether a policy has a list of indices under a name that the library would pass over. Other members of such a name,
/// like the `angle` at which a sensor is mounted, are the policy's own business.
#define KALMAN_MISSPELLED(member)                                                           \
  (                                                                                         \
      requires { requires is_index_array<std::remove_cv_t<decltype(Policy::member)>>; } ||  \
      requires {                                                                            \
        requires std::is_integral_v<std::remove_all_extents_t<decltype(Policy::member)>> && \
                     std::rank_v<decltype(Policy::member)> == 1;                            \
      })

template <class Policy>
concept MisspellsAngles =
    !named::angles<Policy> && (KALMAN_MISSPELLED(angle) || KALMAN_MISSPELLED(Angle) || KALMAN_MISSPELLED(Angles));
template <class Policy>
concept MisspellsQuaternions =
    !named::quaternions<Policy> &&
    (KALMAN_MISSPELLED(quaternion) || KALMAN_MISSPELLED(Quaternion) || KALMAN_MISSPELLED(Quaternions));
#undef KALMAN_MISSPELLED

/// The members that processes and sensors share. `Size` is that of the policy's result.
template <class Policy, int Size, class Covariance, class Scalar>
consteval bool check_shared_members() {
  KALMAN_REQUIRE((!MatrixLike<Covariance> || std::same_as<ScalarOf<Covariance>, Scalar>),
                 "mixed scalar types: the process, the sensor and the estimate must all be float or all be double")
  KALMAN_REQUIRE(!MisspellsAngles<Policy>,
                 "the list of angles is spelled angles: static constexpr std::array angles{2};")
  KALMAN_REQUIRE(!MisspellsQuaternions<Policy>,
                 "the list of quaternions is spelled quaternions: static constexpr std::array quaternions{6};")
  KALMAN_REQUIRE(!named::angles<Policy> || HasAngles<Policy>,
                 "declare angles as a public list of indices: static constexpr std::array angles{2};")
  KALMAN_REQUIRE(!named::quaternions<Policy> || HasQuaternions<Policy>,
                 "declare quaternions as a public list of indices: static constexpr std::array quaternions{6};")
  KALMAN_REQUIRE(indices_fit<Policy>(Size),
                 "an index in angles or quaternions is out of range or used twice; indices count from 0")
  KALMAN_REQUIRE(!named::validate<Policy> || HasValidate<Policy>,
                 "validate has the wrong signature: declare it as Status validate() const")
  KALMAN_REQUIRE((!named::noise_pattern<Policy> || !MatrixLike<Covariance> ||
                  declares_noise_pattern<Policy, rows_of<Covariance>, rows_of<Covariance>>),
                 "noise_pattern must be a static constexpr Pattern of the same size as the noise")
  return true;
}

/// Whether a noise has N rows. A unit of the wrong size is refused here, in words of its own.
template <class Covariance, int N, class State = void>
consteval bool has_rows() {
  if constexpr (Noise<Covariance>) return check_count<Covariance, N, State>();
  return !MatrixLike<Covariance> || Sized<Covariance, N, N>;
}

/// A `control_noise` that returns a unit, but that the library cannot call.
template <class Process>
concept MisdeclaresControlNoise =
    !HasControlNoise<Process> && (Noise<result::control_noise<Process, double>> ||
                                  requires(Process p) { requires Noise<decltype(p.control_noise())>; });

/// Where a process's noise comes from, and whether that goes with its `dt` and u.
template <class Process, class X>
consteval bool check_process_noise() {
  using Q = typename MatricesOf<Process>::Q;
  using Qu = result::control_noise<Process>;
  KALMAN_REQUIRE(!MisdeclaresControlNoise<Process>, "control_noise must be const, and takes no arguments")
  KALMAN_REQUIRE(NoiseLike<Q> || (HasControlNoise<DiscreteOf<Process>> && !named::noise<DiscreteOf<Process>>),
                 "a process needs a const member noise() or noise(dt) that returns Q or a unit of noise")
  KALMAN_REQUIRE((!Density<result::noise<Process, double>>),
                 "a SpectralDensity comes from noise() without dt; the library multiplies it by dt")
  KALMAN_REQUIRE(!HasDiscretize<Process> || !HasControlNoise<Process>,
                 "declare control_noise in the process that discretize returns")
  KALMAN_REQUIRE(
      (!HasControlNoise<Process> || !Density<Qu> || TimedProcess<Process, X>),
      "a control_noise that is a SpectralDensity needs dt, and so noise must take dt or be a SpectralDensity")
  KALMAN_REQUIRE((!MatrixLike<Qu> || std::same_as<ScalarOf<Qu>, ScalarOf<X>>),
                 "mixed scalar types: control_noise must have the filter's scalar type")
  return true;
}

template <class B, int N, class Scalar>
consteval bool check_control_matrix() {
  if constexpr (MatrixLike<B>) {
    KALMAN_REQUIRE(rows_of<B> == N, "wrong size: the control matrix B needs one row per state")
    return check_matrix<B, Scalar>();
  }
  return !MatrixLike<B>;
}

template <class Process, int N, class Scalar, class State>
consteval bool check_linear_process() {
  using A = typename MatricesOf<Process>::A;
  using Q = typename MatricesOf<Process>::Q;
  KALMAN_REQUIRE((MatrixLike<result::transition<Process>> || MatrixLike<result::transition<Process, double>> ||
                  HasDiscretize<Process>),
                 "a process needs a const member transition() or transition(dt) that returns A, or propagate(x, ...)")
  KALMAN_REQUIRE(MatrixLike<A> || !Density<Q>,
                 "a SpectralDensity needs a process that takes dt; give the noise of each step as a StdDev or Variance")
  KALMAN_REQUIRE(MatrixLike<A>,
                 "dt must be a parameter of all of a process's members, or of none; only a noise() that returns a "
                 "SpectralDensity goes without it")
  KALMAN_REQUIRE(!HasControlNoise<Process> || named::control<Process>,
                 "control_noise is the noise of u, so the process needs a control that returns B")
  KALMAN_REQUIRE(!named::control<Process> || HasControl<Process> || may_lack_control<Process>,
                 "control has the wrong signature: it must be const, return B, and take dt just as transition does")
  KALMAN_REQUIRE(!named::noise_jacobian<Process>,
                 "noise_jacobian goes with propagate; a linear process returns W Q W' from noise")
  KALMAN_REQUIRE((Sized<A, N, N>), "wrong size: the transition matrix A must be N x N for an estimate of N states")
  KALMAN_REQUIRE((has_rows<Q, N, State>()), "wrong size: the process noise Q must be N x N for an estimate of N states")
  KALMAN_REQUIRE((MadeOf<A, Scalar>),
                 "mixed scalar types: the process and the estimate must both be float or both be double")
  return check_control_matrix<typename MatricesOf<Process>::B, N, Scalar>();
}

/// The optional members of a nonlinear policy, and its noise. Its result has `Rows` degrees of freedom.
template <class Policy, class J, class W, class Covariance, int Rows, int N, class Scalar, class State = void>
consteval bool check_jacobians() {
  constexpr int L = MatrixLike<W> ? cols_of<W> : Rows;
  KALMAN_REQUIRE(!named::jacobian<Policy> || MatrixLike<J>,
                 "jacobian has the wrong signature: it must be const and take the arguments of propagate or measure")
  KALMAN_REQUIRE(
      !named::noise_jacobian<Policy> || MatrixLike<W>,
      "noise_jacobian has the wrong signature: it must be const and take the arguments of propagate or measure")
  KALMAN_REQUIRE((!MatrixLike<J> || Sized<J, Rows, N>),
                 "wrong size: jacobian must return N x N for a process, and M x N for a sensor")
  KALMAN_REQUIRE(!MatrixLike<W> || rows_of<W> == Rows,
                 "wrong size: noise_jacobian must return N x L for a process, and M x L for a sensor")
  KALMAN_REQUIRE((L > 0 && L <= max_size && has_rows<Covariance, L, std::conditional_t<MatrixLike<W>, void, State>>()),
                 "wrong size: the noise must be N x N for a process, M x M for a sensor, or L x L for a noise_jacobian "
                 "with L columns")
  KALMAN_REQUIRE(((!MatrixLike<J> || MadeOf<J, Scalar>)&&(!MatrixLike<W> || MadeOf<W, Scalar>)),
                 "mixed scalar types: jacobian and noise_jacobian must have the filter's scalar type")
  return true;
}

template <class Process, int N, class X, class State>
consteval bool check_nonlinear_process() {
  using Scalar = ScalarOf<X>;
  using Call = CallOf<Process, X>;
  using F = typename Call::F;
  KALMAN_REQUIRE(
      StateLike<F>,
      "propagate has the wrong signature: it must be const and take the estimate's state x; then dt, just if "
      "noise takes dt or returns a SpectralDensity; then u as a vector, if there is one")
  KALMAN_REQUIRE((Sized<F, rows_of<X>, 1> && (!NamedState<F> || std::same_as<WithScalar<F, Scalar>, State>)),
                 "wrong size: propagate must return a vector or a named state like the state x")
  KALMAN_REQUIRE((MadeOf<F, Scalar>), "mixed scalar types: propagate must return the scalar type of x")
  KALMAN_REQUIRE(
      !HasControlNoise<Process> || requires { requires !Call::is_plain; },
      "with control_noise, propagate must be a template on T that takes u as a const Vector<U, T>&")
  KALMAN_REQUIRE(!named::noise_jacobian<Process> || named::noise<Process>,
                 "noise_jacobian goes with noise; that of control_noise is automatic")
  return check_jacobians<Process, typename Call::J, typename Call::W, typename MatricesOf<Process>::Q, N, N, Scalar,
                         State>();
}

/// Checks a process against an estimate of that `State` with an N×N covariance. The process gets the state as an X.
template <class Process, int N, class X, class State = X>
consteval bool check_process() {
  using Q = typename MatricesOf<Process>::Q;
  constexpr bool nonlinear = named::propagate<Process>;
  KALMAN_REQUIRE(!std::is_final_v<Process> || LinearProcessPolicy<Process>,
                 "a nonlinear policy cannot be final, which hides its members")
  KALMAN_REQUIRE(!named::discretize<Process> || (HasDiscretize<Process> && !nonlinear),
                 "discretize has the wrong signature: it must be const, take dt and return a process without dt")
  KALMAN_REQUIRE((check_process_noise<Process, X>()), "the process's noise is at fault, as said above")
  KALMAN_REQUIRE(nonlinear || (rows_of<X> == N && !named::quaternions<Process>),
                 "a state with a quaternion needs a process with propagate, and the extended or unscented filter")
  KALMAN_REQUIRE(
      !HasQuaternions<Process> || rows_of<X> > N,
      "a state with a quaternion has one more number than P has rows: write Estimate{x, P, StateSpace<Process>{}}")
  KALMAN_REQUIRE(!HasDiscretize<Process> || !(named::transition_pattern<Process> || named::noise_pattern<Process>),
                 "declare the patterns in the process that discretize returns")
  if constexpr (HasDiscretize<Process>) {
    static_assert(!TimedProcess<DiscreteOf<Process>> || MatrixLike<result::noise<DiscreteOf<Process>>>,
                  "kalman: the process that discretize returns takes no dt, and so can have no SpectralDensity");
    if constexpr (!check_process<DiscreteOf<Process>, N, X, State>()) return false;
  }
  if constexpr (nonlinear) {
    if constexpr (!check_nonlinear_process<Process, N, X, State>()) return false;
  } else if constexpr (!check_linear_process<Process, N, ScalarOf<X>, State>()) {
    return false;
  }
  KALMAN_REQUIRE((!named::transition_pattern<Process> || declares_transition_pattern<Process, N, N>),
                 "transition_pattern must be a static constexpr Pattern of the same size as A")
  KALMAN_REQUIRE(((MatrixLike<Q> && !std::same_as<ScalarOf<Q>, ScalarOf<X>>) || !NarrowsDt<Process, X>),
                 "a process must take dt as its own scalar type")
  return check_shared_members<Process, rows_of<X>, Q, ScalarOf<X>>();
}

template <class Sensor, class X>
consteval bool check_linear_sensor() {
  using H = result::observation<Sensor>;
  KALMAN_REQUIRE(!named::noise_jacobian<Sensor>,
                 "noise_jacobian goes with measure; a linear sensor returns V R V' from noise")
  KALMAN_REQUIRE(cols_of<H> == rows_of<X>, "wrong size: the observation matrix H needs one column per state")
  KALMAN_REQUIRE(!named::quaternions<Sensor>, "a sensor whose reading holds a quaternion needs measure")
  KALMAN_REQUIRE((has_rows<result::noise<Sensor>, rows_of<H>>()),
                 "wrong size: the sensor noise R must be M x M for an H with M rows")
  return true;
}

/// Whether a `measure` that is no template takes a vector of another size than X.
template <class Sensor, class X>
concept TakesAnotherSize =
    !NamedState<X> && requires { &Sensor::measure; } && !HasMeasure<Sensor, VectorProbe<ScalarOf<X>, rows_of<X>>>;

template <class Sensor, int N, class X>
consteval bool check_nonlinear_sensor() {
  using Z = result::measure<Sensor, X>;
  KALMAN_REQUIRE((!TakesAnotherSize<Sensor, X>), "wrong size: measure must take the estimate's state x")
  KALMAN_REQUIRE(cols_of<Z> == 1, "wrong size: measure must return a Vector<M> or a quaternion")
  KALMAN_REQUIRE(!NamedState<X> || !Expression<Z>,
                 "measure returns an Eigen expression, which may refer to values that are gone; return a Vector<M, T>, "
                 "or end it with .eval()")
  KALMAN_REQUIRE(!QuaternionLike<Z> || (angles_of<Sensor>() == 0 && quaternions_of<Sensor>() <= 1),
                 "a reading that is one quaternion has no angles and no other quaternions")
  return check_jacobians<Sensor, result::jacobian<Sensor, X>, result::noise_jacobian<Sensor, X>, result::noise<Sensor>,
                         reading_size<Sensor, X>, N, ScalarOf<X>>();
}

/// Checks a sensor against an estimate with an N×N covariance. The sensor gets the state as an X.
template <class Sensor, int N, class X>
consteval bool check_sensor() {
  using Result = SensorResult<Sensor, X>;
  constexpr bool nonlinear = named::measure<Sensor>;
  KALMAN_REQUIRE(!std::is_final_v<Sensor> || LinearMeasurementPolicy<Sensor>,
                 "a nonlinear policy cannot be final, which hides its members")
  KALMAN_REQUIRE(nonlinear || MatrixLike<Result>,
                 "a sensor needs a const member observation() that returns H, or measure(x)")
  KALMAN_REQUIRE(ReadingLike<Result>,
                 "measure has the wrong signature or size: it must be const, take the estimate's state x, and return a "
                 "number, a vector or a quaternion")
  KALMAN_REQUIRE(!Density<result::noise<Sensor>>, "a sensor's noise is a StdDev or a Variance, not a SpectralDensity")
  KALMAN_REQUIRE(NoiseLike<result::noise<Sensor>>, "a sensor needs a const member noise() that returns R")
  if constexpr (nonlinear) {
    if constexpr (!check_nonlinear_sensor<Sensor, N, X>()) return false;
  } else if constexpr (!check_linear_sensor<Sensor, X>()) {
    return false;
  }
  constexpr int cols = nonlinear ? N : rows_of<X>;
  KALMAN_REQUIRE(
      (!named::observation_pattern<Sensor> || declares_observation_pattern<Sensor, reading_size<Sensor, X>, cols>),
      "observation_pattern must be a static constexpr Pattern of the same size as H")
  return check_shared_members<Sensor, rows_of<Result>, result::noise<Sensor>, ScalarOf<X>>() &&
         check_matrix<std::conditional_t<QuaternionLike<Result>, Vector<4, ScalarOf<Result>>, Result>, ScalarOf<X>>();
}

}  // namespace kalman::inline KALMAN_ABI::detail
