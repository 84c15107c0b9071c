#pragma once

/// A method turns a model into a value, a Jacobian and a noise. This is the first stage of either step.

#include <kalman/equations.hpp>
#include <kalman/policies/adapter.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// How often a sensor was linearized, and whether that settled.
struct Progress {
  int iterations = 1;
  bool converged = true;
};

/// A model made linear at the estimate. Its matrices are references, where the policy stores them.
template <class Model, class Value, class Jacobian, class Noise, class T>
struct Linearization {
  using Input = typename Model::Input;
  using Output = typename Model::Output;
  static constexpr Progress progress{};

  Value value;        ///< x⁻ or h(x⁻)
  Jacobian jacobian;  ///< A or H
  Noise noise;        ///< Q or R
  Checks<T> checks;

  /// z − h(x⁻)
  [[nodiscard]] KALMAN_INLINE auto innovation(const Value& z) const { return Output::minus(z, value); }
};

/// The cheap checks of (A, Q) or (H, R), which every step makes.
template <class Noise, class T>
KALMAN_INLINE void check_model(const auto& jacobian, const Noise& noise, Faults faults, Checks<T>& checks) {
  if constexpr (!std::same_as<Noise, Absent>) check_entries(noise, faults, checks);
  check_pattern(jacobian, faults.non_finite, checks);
}

/// The linearization of a linear sensor that may read the four numbers of one of the state's quaternions.
template <class Linearized>
struct EitherSignLinearization : Linearized {
  Bits quaternions;  ///< where in the reading they begin

  [[nodiscard]] auto innovation(const auto& z) const {
    return Linearized::innovation(with_nearest_signs(z, this->value, quaternions));
  }
};

/// The linearization of a nonlinear model, from its parts.
template <class Model, class Value, class Jacobian, class Noise, class T>
KALMAN_INLINE auto linearization([[maybe_unused]] const Model& model, const Value& value, const Jacobian& jacobian,
                                 const Noise& noise, Checks<T>& checks) {
  check_model(jacobian, noise, Model::faults, checks);
  using Linearized = Linearization<Model, Value, Jacobian, Noise, T>;
  if constexpr (Model::has_function) {
    return Linearized{value, jacobian, noise, checks};
  } else {
    return EitherSignLinearization<Linearized>{{value, jacobian, noise, checks}, model.quaternions_read()};
  }
}

/// The linear filter's method. The others inherit it, since a linear model is exact as it is.
struct Linear {
  static constexpr Status status() { return Status::ok; }

  template <class Policy, Role As, int N, class X>
  static consteval bool check_nonlinear() {
    KALMAN_REQUIRE(sizeof(Policy) == 0,
                   "KalmanFilter takes only linear policies; use ExtendedKalmanFilter or UnscentedKalmanFilter")
    return true;
  }

  /// `checks` are those that the step has made so far.
  template <class Model, int N, class T>
    requires Model::linear
  KALMAN_INLINE static auto linearize(const Model& model, const auto& /*form*/, const Column<N, T>& x,
                                      const Checks<T>& checks) {
    using Jacobian = decltype(model.matrix());
    Linearization<Model, Column<std::remove_cvref_t<Jacobian>::rows, T>, Jacobian, decltype(model.noise()), T> result{
        Column<std::remove_cvref_t<Jacobian>::rows, T>::zero(), model.matrix(), model.noise(), checks};
    if constexpr (Model::controlled) {
      result.value = project_state(result.jacobian, x, model.control(), model.u());
    } else {
      result.value = project_state(result.jacobian, x);
    }
    if constexpr (!Model::is_trusted) {
      if constexpr (Model::has_control_noise) check_entries(model.own_noise(), Model::faults, result.checks);
      check_model(result.jacobian, result.noise, Model::faults, result.checks);
    }
    return result;
  }
};

/// The method for a model that has been linearized already.
struct Unchanged {
  KALMAN_INLINE static const auto& linearize(const auto& model, const auto&... /*estimate*/) { return model; }
};

}  // namespace kalman::inline KALMAN_ABI::detail
