#pragma once

#include <kalman/math/dual.hpp>
#include <kalman/methods/linear.hpp>
#include <kalman/methods/sigma_points.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <int Stored, int Rows, int N, class T>
struct Derivative {
  Column<Stored, T> value;
  Matrix<Rows, N, T> jacobian;
};

/// A model's value at x, and the derivative of model(x + δ) − model(x) by δ, from one run on dual numbers.
template <class Model, int Stored, class T>
KALMAN_FLATTEN KALMAN_INLINE auto differentiate(const Model& model, const Column<Stored, T>& x) {
  constexpr int N = Stored - Model::Input::extra;
  using D = Dual<T, N>;
  const auto constant = []<int Size>(const Column<Size, T>& v) KALMAN_LAMBDA {
    return Column<Size, D>::generate([&](int i) KALMAN_LAMBDA { return D{v[i]}; });
  };
  const auto delta = Column<N, D>::generate([](int i) KALMAN_LAMBDA { return D::input(-T{0}, i); });
  const auto result = model(Model::Input::moved(constant(x), delta));

  constexpr int size = decltype(result)::count;
  constexpr int rows = size - Model::Output::extra;
  const auto value = Column<size, T>::generate([&](int i) KALMAN_LAMBDA { return result[i].value; });
  const auto change = Model::Output::difference(result, constant(value));
  return Derivative<size, rows, N, T>{
      value, tabulate<rows, N, T>([&](int i, int j) KALMAN_LAMBDA { return change[i].slope[j]; })};
}

template <class Result, class D>
concept Carries = std::same_as<Result, D> || std::same_as<ScalarOf<Result>, D>;

/// Whether a policy's function is a template that dual numbers pass through.
template <class Policy, Role As, int N, class X>
inline constexpr bool is_differentiable =
    Carries<FunctionResult<Policy, As, X, Vector<rows_of<X>, Dual<ScalarOf<X>, N>>>, Dual<ScalarOf<X>, N>>;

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
        (HasOwnJacobian<Policy> || is_differentiable<Policy, As, N, X>),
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
        return Derivative<decltype(model(x))::count, rows_of<decltype(model.jacobian(x))>, Form::size, T>{
            model(x), model.jacobian(x)};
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
