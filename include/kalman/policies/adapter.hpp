#pragma once

/// The adapter that gives every policy one form, a `Model`. Whether a policy is linear, takes `dt` or u, or gives its
/// matrices through `discretize` is settled here, so that no method or step needs to ask.

#include <kalman/linalg/covariance_checks.hpp>
#include <kalman/linalg/products.hpp>
#include <kalman/math/space.hpp>
#include <kalman/policies/inputs.hpp>
#include <kalman/policies/prepared.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// An index out of range is masked here, and reported by the policy's checks.
consteval Bits index_set(const auto& indices) {
  Bits set = 0;
  for (const auto index : indices) set |= bit(static_cast<int>(index) & 63);
  return set;
}

template <class Policy>
consteval Bits angles_of() {
  if constexpr (HasAngles<Policy>) return index_set(Policy::angles);
  return 0;
}

template <class Policy>
consteval Bits quaternions_of() {
  if constexpr (HasQuaternions<Policy>) return index_set(Policy::quaternions);
  return 0;
}

/// The space of a process's states or of a sensor's readings.
template <class Policy>
using SpaceOf = Space<angles_of<Policy>(), quaternions_of<Policy>()>;

/// The angles of a sensor: its own, and those of the state that its pattern shows it to read directly.
template <class Sensor, class Belief>
consteval Bits angles_read() {
  Bits angles = angles_of<Sensor>();
  if constexpr (Belief::Space::angles != 0 && !NonlinearSensor<Sensor>) {
    constexpr int M = reading_size<Sensor>;
    const Pattern<M, Belief::stored> H = observation_pattern_of<Sensor, M, Belief::stored>();
    for (int i = 0; i < M; ++i) {
      if (std::has_single_bit(H.nonzeros_[i]) && (H.ones_[i] & Belief::Space::angles) != 0) angles |= bit(i);
    }
  }
  return angles;
}

template <class Sensor, class Belief>
using ReadingSpace = Space<angles_read<Sensor, Belief>()>;

enum class Role : std::uint8_t { process, sensor };

/// The type that a nonlinear policy's f or h gives for an `Argument` in place of the state vector X.
template <class Policy, Role As, class X, class Argument>
using FunctionResult = std::conditional_t<
    As == Role::sensor, result::measure<Policy, Argument>,
    typename std::conditional_t<TakesControl<Policy, X>, TimedCall<Policy, Argument, VectorProbe<ScalarOf<X>>>,
                                TimedCall<Policy, Argument>>::F>;

template <class Policy>
concept HasOwnJacobian = named::jacobian<Policy>;

/// What `source()` returns, with a pattern. A matrix that the policy stores is not copied.
template <auto Known, class Scalar, class Source>
KALMAN_INLINE auto with_pattern(const Source& source) {
  using Value = decltype(source());
  constexpr int rows = rows_of<Value>;
  constexpr int cols = cols_of<Value>;
  using Plain = Matrix<rows, cols, Scalar>;
  if constexpr (std::same_as<Value, const Plain&> && is_worth_loading<Scalar>(Known)) {
    return Patterned<rows, cols, Known, LoadedMatrix<rows, cols, Scalar>>{source()};
  } else if constexpr (std::same_as<std::remove_const_t<Value>, Plain> && is_worth_gathering<Scalar>(Known)) {
    return Patterned<rows, cols, Known, PaddedMatrix<rows, cols, Scalar>>{{gathered<rows, cols, Scalar>(source())}};
  } else if constexpr (std::same_as<std::remove_cvref_t<Value>, Plain>) {
    return Patterned<rows, cols, Known, Value>{source()};
  } else {
    return Patterned<rows, cols, Known, Plain>{evaluated<Scalar>(source())};
  }
}

// call_<member>(x...) calls the policy's member with x, if there is one, then `dt`, and after an x also u.
#define KALMAN_CALL(member)                                                         \
  KALMAN_INLINE decltype(auto) call_##member(const auto&... x) const {              \
    constexpr bool with_u = controlled && sizeof...(x) > 0;                         \
    if constexpr (timed && with_u) return policy.member(x..., inputs.dt, inputs.u); \
    if constexpr (timed && !with_u) return policy.member(x..., inputs.dt);          \
    if constexpr (!timed && with_u) return policy.member(x..., inputs.u);           \
    if constexpr (!timed && !with_u) return policy.member(x...);                    \
  }

/// A policy with the inputs of one step. `From` is the space of the state, and `To` that of the result. `Held` is a
/// reference to the policy, or the process that its `discretize` returned.
template <Role As, class Held, class Scalar, class From, class To, class Given = NoInputs>
struct Model {
  using Policy = std::remove_cvref_t<Held>;
  using Input = From;
  using Output = To;
  static constexpr Role role = As;
  static constexpr Faults faults = As == Role::process ? faults_of_Q : faults_of_R;
  static constexpr bool timed = !std::same_as<decltype(Given::dt), Absent>;
  static constexpr bool controlled = !std::same_as<decltype(Given::u), Absent>;
  static constexpr bool has_function = As == Role::process ? NonlinearProcess<Policy> : NonlinearSensor<Policy>;
  /// On a state with a quaternion, not even a linear sensor is linear in the error.
  static constexpr bool linear = !has_function && From::extra == 0;
  static constexpr bool is_trusted = false;
  static constexpr bool masked = std::same_as<Given, Masked> && !named::noise_jacobian<Policy>;

  Held policy;
  Given inputs{};
  Bits present = first_bits(64);  ///< a sensor's other values count as 0, so that they cannot spoil a regression

  /// The pattern that the policy declares for A or H.
  template <int Rows, int N>
  static consteval Pattern<Rows, N> pattern() {
    if constexpr (As == Role::process) {
      return transition_pattern_of<Policy, Rows, N>();
    } else {
      return observation_pattern_of<Policy, Rows, N>();
    }
  }

  /// A or H, of a linear policy.
  KALMAN_INLINE auto matrix() const {
    using Value = decltype(call_matrix());
    return with_pattern<pattern<rows_of<Value>, cols_of<Value>>(), Scalar>(
        [&]() KALMAN_LAMBDA -> Value { return call_matrix(); });
  }

  /// B and u, of a linear process.
  KALMAN_INLINE auto control() const {
    using Value = decltype(call_control());
    return with_pattern<Pattern<rows_of<Value>, cols_of<Value>>::full(), Scalar>(
        [&]() KALMAN_LAMBDA -> Value { return call_control(); });
  }
  KALMAN_INLINE auto u() const { return to_column<Scalar>(inputs.u); }

  /// Q or R. A component that is not present has the variance 1, whatever the policy says of it.
  KALMAN_INLINE auto noise() const {
    using Value = decltype(call_noise());
    constexpr int M = rows_of<Value>;
    constexpr auto known = noise_pattern_of<Policy, M, M>();
    if constexpr (masked) {
      Patterned<M, M, known, Matrix<M, M, Scalar>> R{evaluated<Scalar>(call_noise())};
      for (Bits rest = ~present & first_bits(M); rest != 0; rest &= rest - 1) {
        const int i = std::countr_zero(rest);
        for (int j = 0; j < M; ++j)
          R.values(i, j) = R.values(j, i) = Scalar(R.is_one(i, j) || (i == j && !R.is_zero(i, i)));
      }
      return R;
    } else {
      return with_pattern<known, Scalar>([&]() KALMAN_LAMBDA -> Value { return call_noise(); });
    }
  }

  /// Where a linear sensor's reading has four components in a row that are the numbers of one of the state's
  /// quaternions.
  [[nodiscard]] Bits quaternions_read() const {
    Bits starts = 0;
    if constexpr (!has_function && From::extra > 0) {
      const auto H = evaluated<Scalar>(policy.observation());
      for (int first = 0; first + 4 <= H.rows(); ++first) {
        Bits read = 0;
        for (int i = first; i < first + 4; ++i) {
          for (int j = 0; j < H.cols(); ++j) read |= H(i, j) == 0 ? 0 : H(i, j) == 1 ? bit(j) : first_bits(64);
        }
        const Bits lowest = read & -read;
        if ((lowest & From::quaternions) != 0 && read == 15 * lowest) starts |= bit(first);
      }
    }
    return starts;
  }

  /// f(x, u, 0) or h(x, 0), on plain or dual numbers.
  template <int Stored, class T>
  KALMAN_INLINE auto operator()(const Column<Stored, T>& x) const {
    const Vector<Stored, T> state = to_vector(x);
    if constexpr (As == Role::process) {
      return as_column<T>(call_propagate(state));
    } else if constexpr (has_function) {
      const auto z = as_column<T>(policy.measure(state));
      return std::floating_point<T> ? only(present, z) : z;
    } else {
      return to_column<T>(evaluated<Scalar>(policy.observation()).lazyProduct(state));
    }
  }

  /// The policy's own Jacobian.
  KALMAN_INLINE auto jacobian(const auto& x) const { return evaluated<Scalar>(call_jacobian(to_vector(x))); }

  /// The noise of f or h at x. With a noise Jacobian, that is W Q Wᵀ (2.15) or V R Vᵀ (2.16).
  KALMAN_INLINE auto noise_at([[maybe_unused]] const auto& x, [[maybe_unused]] Checks<Scalar>& checks) const {
    if constexpr (!named::noise_jacobian<Policy>) {
      return noise();
    } else {
      const auto Q = noise();
      const auto W = dense(evaluated<Scalar>(call_noise_jacobian(to_vector(x))));
      constexpr int rows = decltype(W)::rows;
      check_entries(Q, faults, checks);
      const auto source = lower_triangle<decltype(Q)::rows, Scalar>(Q);
      auto mapped = congruence(W, source);
      // The mapping may hide that R is indefinite, and may round a variance that should be 0 to below it.
      if (As == Role::sensor || minimum(mapped.diagonal()) < 0) {
        check_definiteness(source, faults, checks);
        loop<rows>(0, rows, [&](int i) KALMAN_LAMBDA { mapped(i, i) = magnitude(mapped(i, i)); });
      }
      return dense(to_matrix(mapped));
    }
  }

 private:
  KALMAN_CALL(transition)
  KALMAN_CALL(control)
  KALMAN_CALL(noise)
  KALMAN_CALL(propagate)
  KALMAN_CALL(jacobian)
  KALMAN_CALL(noise_jacobian)

  KALMAN_INLINE decltype(auto) call_matrix() const {
    if constexpr (As == Role::process) {
      return call_transition();
    } else {
      return policy.observation();
    }
  }

  /// A lone number, plain or dual, serves for a 1-vector.
  template <class T, class Value>
  KALMAN_INLINE static auto as_column(const Value& value) {
    if constexpr (std::same_as<Value, T>) {
      return Column<1, T>{value};
    } else {
      return to_column<T>(value);
    }
  }
};
#undef KALMAN_CALL

/// A model whose matrices are known to be valid, so that a step need not check them.
template <class Model>
struct Trusted : Model {
  static constexpr bool is_trusted = true;
};

/// The same, with the matrices that `adopt` has prepared.
template <class Model>
struct Prepared : Trusted<Model> {
  KALMAN_INLINE auto matrix() const {
    return with_values<decltype(Model::matrix())>(Preparer::prepared(this->policy)->matrix);
  }
  KALMAN_INLINE auto noise() const {
    return with_values<decltype(Model::noise())>(Preparer::prepared(this->policy)->noise);
  }

 private:
  template <class Like, class Values>
  KALMAN_INLINE static auto with_values(const Values& values) {
    return Patterned<Like::rows, Like::cols, Like::pattern, const Values&>{values};
  }
};

/// The model of a policy, which is taken on trust if `adopt` has `Validated` it and it cannot have changed since.
template <bool Validated, class Model>
KALMAN_INLINE decltype(auto) trusted(const Model& model) {
  if constexpr (!Validated || !std::is_reference_v<decltype(Model::policy)> || !stays_valid<typename Model::Policy>) {
    return model;
  } else if constexpr (Preparable<typename Model::Policy>) {
    return Prepared<Model>{{model}};
  } else {
    return Trusted<Model>{model};
  }
}

/// The model of a process for one step, on a state in `Space`. It drops a `dt` that the process does not take.
template <class Space = detail::Space<>, class Process, class Dt, class Control>
KALMAN_INLINE auto adapt_process(const Process& process, const Inputs<Dt, Control>& inputs) {
  using Scalar = ProcessScalar<Process>;
  using States = typename Space::template With<angles_of<Process>()>;
  using Untimed = Inputs<Absent, Control>;
  if constexpr (HasDiscretize<Process>) {
    return Model<Role::process, DiscreteOf<Process>, Scalar, States, States, Untimed>{process.discretize(inputs.dt),
                                                                                      {{}, inputs.u}};
  } else if constexpr (TimedProcess<Process>) {
    return Model<Role::process, const Process&, Scalar, States, States, Inputs<Dt, Control>>{process, inputs};
  } else {
    return Model<Role::process, const Process&, Scalar, States, States, Untimed>{process, {{}, inputs.u}};
  }
}

/// The model of a sensor that reads this kind of estimate.
template <class Belief, bool HasMask = false, class Sensor>
KALMAN_INLINE auto adapt_sensor(const Sensor& sensor, Bits present = first_bits(64)) {
  return Model<Role::sensor, const Sensor&, typename Belief::Scalar, typename Belief::Space,
               ReadingSpace<Sensor, Belief>, std::conditional_t<HasMask, Masked, NoInputs>>{sensor, {}, present};
}

/// The full check of a model's Q or R.
template <class Model>
KALMAN_COLD Status check_noise(Model model) {
  const auto noise = to_matrix(model.noise());
  return check_covariance<rows_of<decltype(noise)>>(noise, Model::faults);
}

/// What is left of a sensor's `fault` once a mask has taken out components whose noise is not finite.
template <class Model>
KALMAN_INLINE Status unless_masked(Status fault, [[maybe_unused]] const Model& model) {
  if constexpr (Model::masked) {
    if (rarely(fault == Status::non_finite_sensor)) {
      Model whole = model;
      whole.present = first_bits(64);
      if (check_noise(whole) == fault) return check_noise(model);
    }
  }
  return fault;
}

}  // namespace detail

/// The space of a process's states, from its `angles` and `quaternions`.
template <class Process>
using StateSpace = detail::SpaceOf<Process>;

}  // namespace kalman::inline KALMAN_ABI
