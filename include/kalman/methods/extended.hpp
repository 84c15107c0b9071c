#pragma once

#include <kalman/methods/linear.hpp>
#include <kalman/methods/sigma_points.hpp>

namespace kalman::inline KALMAN_ABI::detail {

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
    if constexpr (Model::has_function && HasOwnJacobian<typename Model::Policy>) {
      return with_matrix(model, model(x), model.jacobian(x), x, checks);
    } else if constexpr (Model::role == Role::process && Form::size >= least_searched) {
      return with_rows(model, x, checks);
    } else {
      const auto tangent = model.derivative(x);
      return with_matrix(model, tangent.value, tangent.jacobian, x, checks);
    }
  }

 private:
  template <class Model, int Rows, int N, class T>
  KALMAN_INLINE static auto with_matrix(const Model& model, const auto& value, const Matrix<Rows, N, T>& jacobian,
                                        const auto& x, Checks<T>& checks) {
    using Jacobian = Patterned<Rows, N, Model::template pattern<Rows, N>(), Matrix<Rows, N, T>>;
    return linearization(model, value, SearchedIfLarge<T, Jacobian>{Jacobian{jacobian}}, model.noise_at(x, checks),
                         checks);
  }

  /// A large A stays in the sparse rows that the dual numbers give. It and Q are built in place, since a copy would
  /// cost more than their product.
  template <class Model, int Stored, class T>
  KALMAN_INLINE static auto with_rows(const Model& model, const Column<Stored, T>& x, Checks<T>& checks) {
    constexpr int N = Stored - Model::Input::extra;
    using Jacobian = Patterned<N, N, Model::template pattern<N, N>(), Derivative<Stored, N, N, T>>;
    Linearization<Model, Column<Stored, T>, Jacobian, decltype(model.noise_at(x, checks)), T> result{
        x, {model.template derivative<Derivative>(x)}, model.noise_at(x, checks), checks};
    result.value = result.jacobian.values.value;
    check_model(result.jacobian, result.noise, Model::faults, result.checks);
    return result;
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
