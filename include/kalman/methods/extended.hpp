#pragma once

#include <kalman/methods/linear.hpp>
#include <kalman/methods/sigma_points.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A model's value at x, and its Jacobian.
template <class Model>
KALMAN_INLINE auto differentiate(const Model& model, const auto& x) {
  return differentiate<typename Model::Input, typename Model::Output>(model, x);
}

template <class Result, class D>
concept Carries = std::same_as<Result, D> || std::same_as<ScalarOf<Result>, D>;

/// Whether a policy's function is a template that dual numbers pass through.
template <class Policy, Role As, int N, class X>
consteval bool is_differentiable() {
  using D = Dual<ScalarOf<X>, N>;
  if constexpr (As == Role::process) {
    return Carries<typename CallOf<Policy, X, WithScalar<X, D>>::F, D>;
  } else {
    return Carries<result::measure<Policy, WithScalar<X, D>>, D>;
  }
}

/// The extended filter's method: a model becomes its tangent at the estimate. The value is f(x, u, 0) (2.14) or
/// h(x⁻, 0) (2.17), and the linear step does the rest.
struct Extended : Linear {
  Extended() = default;
  template <std::same_as<SigmaPoints> Points>
  Extended(const Points& /*points*/) {
    static_assert(sizeof(Points) == 0, "kalman: only UnscentedKalmanFilter takes SigmaPoints");
  }

  template <class Policy, Role As, int N, class X>
  static consteval bool check_nonlinear() {
    KALMAN_REQUIRE(
        (HasOwnJacobian<Policy> || is_differentiable<Policy, As, N, X>()),
        "automatic differentiation needs propagate and measure to be templates on the scalar of x and of their "
        "result; make them so, add a jacobian, or use UnscentedKalmanFilter")
    return true;
  }

  using Linear::linearize;

  template <class Model, class Form, int Stored, class T>
    requires(!Model::linear)
  KALMAN_INLINE static auto linearize(const Model& model, const Form& form, const Column<Stored, T>& x,
                                      Checks<T> checks) {
    checks.require(form.undetermined() == 0, Status::undetermined);
    auto tangent = [&]() KALMAN_LAMBDA {
      if constexpr (Model::has_function && HasOwnJacobian<typename Model::Policy>) {
        return Derivative<decltype(model(x)), decltype(model.jacobian(x))>{model(x), model.jacobian(x)};
      } else {
        return differentiate(model, x);
      }
    }();
    constexpr int rows = rows_of<decltype(tangent.jacobian)>;
    using Jacobian =
        Patterned<rows, Form::size, Model::template pattern<rows, Form::size>(), decltype(tangent.jacobian)>;
    return linearization(model, tangent.value, Jacobian{tangent.jacobian}, model.noise_at(x, checks), checks);
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
