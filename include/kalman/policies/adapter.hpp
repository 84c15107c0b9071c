#pragma once

/// The adapter that gives every policy one form, a `Model`. Whether a policy is linear, takes `dt` or u, names its
/// state, or gives its noise in a unit or its matrices through `discretize` is settled here, so that no method or step
/// needs to ask.

#include <kalman/math/derivative.hpp>
#include <kalman/policies/given_matrix.hpp>
#include <kalman/policies/inputs.hpp>
#include <kalman/policies/noise.hpp>
#include <kalman/policies/spaces.hpp>
#include <kalman/policies/trusted.hpp>

namespace kalman::inline KALMAN_ABI::detail {

enum class Role : std::uint8_t { process, sensor };

template <class Policy>
concept HasOwnJacobian = named::jacobian<Policy>;

// call_<member>(x...) calls the policy's member with x, if there is one, then `dt`, and after an x also u.
#define KALMAN_CALL(member)                                                         \
  KALMAN_INLINE decltype(auto) call_##member(const auto&... x) const {              \
    constexpr bool with_u = controlled && sizeof...(x) > 0;                         \
    if constexpr (timed && with_u) return policy.member(x..., inputs.dt, inputs.u); \
    if constexpr (timed && !with_u) return policy.member(x..., inputs.dt);          \
    if constexpr (!timed && with_u) return policy.member(x..., inputs.u);           \
    if constexpr (!timed && !with_u) return policy.member(x...);                    \
  }

/// A policy with the inputs of one step. `From` is the space of the state, which the policy gets as an X, and `To` is
/// that of the result. `Held` is a reference to the policy, or the process that its `discretize` returned.
template <Role As, class Held, class X, class From, class To, class Given = NoInputs>
struct Model {
  using Policy = std::remove_cvref_t<Held>;
  using Scalar = ScalarOf<X>;
  using Input = From;
  using Output = To;
  static constexpr Role role = As;
  static constexpr Faults faults = As == Role::process ? faults_of_Q : faults_of_R;
  static constexpr bool timed = !std::same_as<decltype(Given::dt), Absent>;
  static constexpr bool controlled = !std::same_as<decltype(Given::u), Absent>;
  static constexpr bool has_function = As == Role::process ? NonlinearProcess<Policy> : NonlinearSensor<Policy>;
  /// On a state with a quaternion, not even a linear sensor is linear in the error.
  static constexpr bool linear = !has_function && From::extra == 0;
  static constexpr bool has_control_noise = As == Role::process && HasControlNoise<Policy>;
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

  /// Q or R. The noise of a linear process's u adds B Qu Bᵀ. A component that is not present has the variance 1,
  /// whatever the policy says of it.
  template <bool WithControl = has_control_noise, bool WithMask = masked>
  KALMAN_INLINE auto noise() const {
    using Value = typename MatricesOf<Policy>::Q;
    if constexpr (WithControl) {
      return with_control_noise(own_noise(), to_matrix(control()));
    } else if constexpr (WithMask) {
      return masked_noise(noise<false, false>(), present);
    } else if constexpr (MatrixLike<Value>) {
      return with_pattern<noise_pattern_of<Policy, rows_of<Value>, rows_of<Value>>(), Scalar>(
          [&]() KALMAN_LAMBDA -> decltype(auto) { return call_noise(); });
    } else if constexpr (named::noise_jacobian<Policy>) {
      return noise_from_unit<cols_of<decltype(call_noise_jacobian(std::declval<const X&>()))>, void>();
    } else if constexpr (As == Role::process) {
      return noise_from_unit<rows_of<X> - From::extra, typename From::Named>();
    } else {
      return noise_from_unit<reading_size<Policy, X>, void>();
    }
  }

  /// The same without the noise of u.
  KALMAN_INLINE auto own_noise() const { return noise<false>(); }

  /// Where a linear sensor's reading has four components in a row that are the numbers of one of the state's
  /// quaternions.
  [[nodiscard]] Bits quaternions_read() const {
    Bits starts = 0;
    if constexpr (!has_function && From::extra > 0) {
      const auto H = evaluated<Scalar>(policy.observation());
      for (int first = 0; first + 4 <= H.rows(); ++first) {
        Bits read = 0;
        for (int i = first; i < first + 4; ++i) {
          for (int j = 0; j < H.cols(); ++j) read |= H(i, j) == 0 ? 0 : H(i, j) == 1 ? one_bit(j) : first_bits(64);
        }
        const Bits lowest = read & -read;
        if ((lowest & From::quaternions) != 0 && read == 15 * lowest) starts |= one_bit(first);
      }
    }
    return starts;
  }

  /// f(x, u, 0) or h(x, 0)
  template <int Stored>
  KALMAN_INLINE auto operator()(const Column<Stored, Scalar>& x) const {
    const X state = from_column<X>(x);
    if constexpr (As == Role::process) {
      return to_column<Scalar>(call_propagate(state));
    } else if constexpr (!has_function) {
      return to_column<Scalar>(function(state));
    } else if constexpr (std::same_as<Given, Masked>) {
      return To::only(present, to_column<Scalar>(policy.measure(state)));
    } else {
      return to_column<Scalar>(policy.measure(state));
    }
  }

  /// The same with its Jacobian, as a `Derivative` or a `DenseDerivative`.
  template <template <int, int, int, class> class Result = DenseDerivative>
  auto derivative(const auto& x) const {
    return differentiate<Result, X, From, To>([&](const auto& state) -> decltype(auto) { return function(state); }, x);
  }

  /// The policy's own Jacobian.
  KALMAN_INLINE auto jacobian(const auto& x) const { return evaluated<Scalar>(call_jacobian(from_column<X>(x))); }

  /// The noise of f or h at x. With a noise Jacobian, that is W Q Wᵀ (2.15) or V R Vᵀ (2.16). The noise of u comes on
  /// top, through W = ∂f/∂u.
  KALMAN_INLINE auto noise_at([[maybe_unused]] const auto& x, [[maybe_unused]] Checks<Scalar>& checks) const {
    if constexpr (!has_function) {
      return noise();
    } else if constexpr (!has_control_noise) {
      return mapped_own_noise(x, checks);
    } else {
      const auto Q = mapped_own_noise(x, checks);
      check_entries(Q, faults, checks);
      using U = decltype(inputs.u);
      using D = Dual<Scalar, rows_of<U>>;
      const auto f = [&](const Vector<rows_of<U>, D>& control) {
        return as_object<D>(propagate(constant<WithScalar<X, D>, rows_of<U>>(x), control));
      };
      return with_control_noise(Q, differentiate<DenseDerivative, U, Space<>, To>(f, u()).jacobian);
    }
  }

 protected:
  KALMAN_INLINE decltype(auto) call_matrix() const {
    if constexpr (As == Role::process) {
      return call_transition();
    } else {
      return policy.observation();
    }
  }

 private:
  KALMAN_CALL(transition)
  KALMAN_CALL(control)
  KALMAN_CALL(noise)
  KALMAN_CALL(propagate)
  KALMAN_CALL(jacobian)
  KALMAN_CALL(noise_jacobian)

  /// f or h, of a state that may be made of dual numbers. The result may refer to that state.
  ///
  /// These two are not `KALMAN_INLINE`, beyond which GCC would not flatten the model into `differentiate`.
  template <class State, class T = ScalarOf<State>>
  auto function(const State& state) const {
    if constexpr (As == Role::sensor && has_function) {
      return policy.measure(state);
    } else if constexpr (As == Role::sensor) {
      using H = result::observation<Policy>;
      return Vector<rows_of<H>, T>{evaluated<Scalar>(policy.observation()).lazyProduct(state)};
    } else if constexpr (!controlled) {
      return propagate(state);
    } else if constexpr (!CallOf<Policy, X>::is_plain) {
      using U = decltype(inputs.u);
      return as_object<T>(propagate(state, constant<Vector<rows_of<U>, T>, rows_of<U>>(u())));
    } else {
      return propagate(state, inputs.u);
    }
  }

  auto propagate(const auto& state, const auto&... control) const {
    if constexpr (timed) {
      return policy.propagate(state, inputs.dt, control...);
    } else {
      return policy.propagate(state, control...);
    }
  }

  /// The noise of a policy that gives a unit, or has none but that of u.
  template <int N, class State>
  KALMAN_INLINE Diagonal<N, Scalar> noise_from_unit() const {
    using Unit = typename MatricesOf<Policy>::Q;
    if constexpr (!Noise<Unit>) {
      return {};
    } else if constexpr (Density<Unit>) {
      return diagonal(per_row<N, Scalar, State>(policy.noise()) * inputs.dt);
    } else {
      return diagonal(per_row<N, Scalar, State>(call_noise()));
    }
  }

  KALMAN_INLINE auto mapped_own_noise([[maybe_unused]] const auto& x, [[maybe_unused]] Checks<Scalar>& checks) const {
    if constexpr (!named::noise_jacobian<Policy>) {
      return own_noise();
    } else {
      const auto C = own_noise();
      check_entries(C, faults, checks);
      // The mapping may hide that R is indefinite.
      if constexpr (As == Role::sensor)
        check_definiteness(lower_triangle<decltype(C)::rows, Scalar>(C), faults, checks);
      const auto W = dense(evaluated<Scalar>(call_noise_jacobian(from_column<X>(x))));
      return as_noise(mapped_noise(W, C, faults, checks));
    }
  }

  /// Q + W Qu Wᵀ. A density q means Qu = q / dt. That is taken as W / √dt on either side, which cannot overflow.
  template <int N, int U>
  KALMAN_INLINE auto with_control_noise(const auto& Q, Matrix<N, U, Scalar> W) const {
    if constexpr (Density<result::control_noise<Policy>>) W *= reciprocal_or_zero(root(inputs.dt));
    return plus_mapped_noise(Q, W, patterned_noise<U, Scalar>(policy.control_noise()));
  }
};
#undef KALMAN_CALL

/// The model of a process for one step, on the state of this kind of estimate. A linear process alone needs none. It
/// drops a `dt` that the process does not take.
template <class Belief = void, class Process, class Dt, class Control>
KALMAN_INLINE auto adapt_process(const Process& process, const Inputs<Dt, Control>& inputs) {
  using Types =
      std::conditional_t<std::is_void_v<Belief>, StateTypes<states_of<Process>, ProcessScalar<Process>>, Belief>;
  using X = ProcessArgument<Process, Types>;
  using States = typename Types::Space::template With<angles_of<Process>()>;
  using Untimed = Inputs<Absent, Control>;
  if constexpr (HasDiscretize<Process>) {
    return Model<Role::process, DiscreteOf<Process>, X, States, States, Untimed>{process.discretize(inputs.dt),
                                                                                 {{}, inputs.u}};
  } else if constexpr (TimedProcess<Process, X>) {
    return Model<Role::process, const Process&, X, States, States, Inputs<Dt, Control>>{process, inputs};
  } else {
    return Model<Role::process, const Process&, X, States, States, Untimed>{process, {{}, inputs.u}};
  }
}

/// The model of a sensor that reads this kind of estimate.
template <class Belief, bool HasMask = false, class Sensor>
KALMAN_INLINE auto adapt_sensor(const Sensor& sensor, Bits present = first_bits(64)) {
  return Model<Role::sensor, const Sensor&, SensorArgument<Sensor, Belief>, typename Belief::Space,
               ReadingSpace<Sensor, Belief>, std::conditional_t<HasMask, Masked, NoInputs>>{sensor, {}, present};
}

/// The full check of a model's Q or R.
template <class Model>
KALMAN_COLD Status check_noise(Model model) {
  using T = typename Model::Scalar;
  const auto noise = model.own_noise();
  constexpr int N = decltype(noise)::rows;
  if constexpr (KnowsNonzeros<decltype(noise)> || std::same_as<decltype(noise), const Diagonal<N, T>>) {
    if (coupled_states(noise) == 0) return check_variances(diagonal_of<N, T>(noise), Model::faults);
  }
  return check_covariance<N>(to_matrix(noise), Model::faults);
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

}  // namespace kalman::inline KALMAN_ABI::detail
