#pragma once

#include <kalman/math/two_vector_guard.hpp>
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
        "result, such as a Vector<3, T> and not a Vector3d; make them so, add a jacobian, or use UnscentedKalmanFilter")
    return true;
  }

  using Linear::linearize;

  template <class Model, class Form, int Stored, class T>
    requires(!Model::linear)
  KALMAN_INLINE static auto linearize(const Model& model, const Form& form, const Column<Stored, T>& x,
                                      Checks<T> checks) {
    checks.require(form.undetermined() == 0, Status::undetermined);
    if constexpr (!Model::has_function) {
      using Line = decltype(tangent<Form::size>(model, x, checks));
      return EitherSignLinearization<Line>{tangent<Form::size>(model, x, checks), model.quaternions_read()};
    } else if constexpr (Model::role == Role::process && Form::size >= least_searched &&
                         !HasOwnJacobian<typename Model::Policy>) {
      return sparse_tangent<Form::size>(model, x, checks);
    } else {
      return tangent<Form::size>(model, x, checks);
    }
  }

 private:
  // The results are built in place, since a copy would cost much of the step.

  /// The model is flattened into this function, so that the compiler can follow its zeros into the checks.
  template <int N, class Model, int Stored, class T>
  KALMAN_FLATTEN static auto tangent(const Model& model, const Column<Stored, T>& x, Checks<T> checks) {
    const auto derivative = derivative_of(model, x);
    constexpr int rows = rows_of<decltype(derivative.jacobian)>;
    constexpr auto pattern = Model::template pattern<rows, N>();
    check_pattern(Patterned<rows, N, pattern, const Matrix<rows, N, T>&>{derivative.jacobian}, Model::faults.non_finite,
                  checks);
    const auto entries = [&]() KALMAN_LAMBDA { return tabulate<rows, N, T>(derivative.jacobian); };
    Linearization<Model, decltype(derivative.value), decltype(with_pattern<pattern, T>(entries)),
                  decltype(model.noise_at(x, checks)), T>
        result{only(first_bits(64), derivative.value), with_pattern<pattern, T>(entries), model.noise_at(x, checks),
               checks};
    check_entries(result.noise, Model::faults, result.checks);
    return result;
  }

  /// A large A stays in the sparse rows that the dual numbers give.
  template <int N, class Model, int Stored, class T>
  KALMAN_INLINE static auto sparse_tangent(const Model& model, const Column<Stored, T>& x, Checks<T> checks) {
    using Jacobian = Patterned<N, N, Model::template pattern<N, N>(), Derivative<Stored, N, N, T>>;
    Linearization<Model, Column<Stored, T>, Jacobian, decltype(model.noise_at(x, checks)), T> result{
        x, {model.template derivative<Derivative>(x)}, model.noise_at(x, checks), checks};
    result.value = result.jacobian.values.value;
    check_model(result.jacobian, result.noise, Model::faults, result.checks);
    return result;
  }

  template <class Model, int Stored, class T>
  static auto derivative_of(const Model& model, const Column<Stored, T>& x) {
    if constexpr (Model::has_function && HasOwnJacobian<typename Model::Policy>) {
      using Jacobian = decltype(model.jacobian(x));
      return DenseDerivative<decltype(model(x))::count, rows_of<Jacobian>, cols_of<Jacobian>, T>{model(x),
                                                                                                 model.jacobian(x)};
    } else {
      return model.derivative(x);
    }
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
