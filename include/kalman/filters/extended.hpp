#pragma once

#include <kalman/filters/nonlinear_model.hpp>
#include <kalman/filters/sigma_points.hpp>
#include <kalman/math/dual.hpp>

namespace kalman::detail {

template <int Stored, int Rows, int N, class T>
struct Derivative {
  Column<Stored, T> value;
  Matrix<Rows, N, T> jacobian;
};

/// A model's value at x, and the derivative of model(x + δ) − model(x) by δ, from one run on dual numbers.
template <class Model, int Stored, class T>
[[gnu::flatten]] KALMAN_INLINE auto differentiate(const Model& model, const Column<Stored, T>& x) {
  constexpr int N = Stored - Model::Input::extra;
  using D = Dual<T, N>;
  const auto constant = []<int Size>(const Column<Size, T>& v) KALMAN_INLINE_LAMBDA {
    return Column<Size, D>::generate([&](int i) KALMAN_INLINE_LAMBDA { return D{v[i]}; });
  };
  const auto delta = Column<N, D>::generate([](int i) KALMAN_INLINE_LAMBDA { return D::input(-T{0}, i); });
  const auto result = model(Model::Input::moved(constant(x), delta));

  constexpr int size = decltype(result)::count;
  constexpr int rows = size - Model::Output::extra;
  const auto value = Column<size, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return result[i].value; });
  const auto change = Model::Output::difference(result, constant(value));
  return Derivative<size, rows, N, T>{
      value, tabulate<rows, N, T>([&](int i, int j) KALMAN_INLINE_LAMBDA { return change[i].slope[j]; })};
}

/// The extended filter's method: a model becomes its tangent at the estimate. The value is f(x, u, 0) (2.14) or
/// h(x⁻, 0) (2.17), and the linear step does the rest.
struct Tangent {
  Tangent() = default;
  template <std::same_as<SigmaPoints> Points>
  Tangent(const Points& /*points*/) {
    static_assert(sizeof(Points) == 0, "kalman: only UnscentedKalmanFilter takes SigmaPoints");
  }

  static constexpr Status status() { return Status::ok; }

  template <class Model, class Form, int Stored, class T>
  KALMAN_INLINE auto linearize(const Model& model, const Form& /*form*/, const Column<Stored, T>& x,
                               Verdict<T>& verdict, const auto& use) const {
    const auto finish = [&](const auto& value, const auto& jacobian) KALMAN_INLINE_LAMBDA {
      constexpr auto pattern = Model::template pattern<rows_of<decltype(jacobian)>, Form::size>();
      return use(value, with_pattern<pattern, T>([&]() -> decltype(auto) { return jacobian; }),
                 model.noise(x, verdict));
    };
    if constexpr (Model::has_jacobian) {
      return finish(model(x), model.jacobian(x));
    } else {
      const auto derivative = differentiate(model, x);
      return finish(derivative.value, derivative.jacobian);
    }
  }
};

template <class Result, class D>
concept Carries = std::same_as<Result, D> || std::same_as<ScalarOf<Result>, D>;

/// Whether a policy's function is a template that dual numbers pass through.
template <class Policy, Role As, int N, class X>
consteval bool is_differentiable() {
  using Scalar = ScalarOf<X>;
  using D = Dual<Scalar, N>;
  using DualX = Vector<rows_of<X>, D>;
  if constexpr (As == Role::sensor) {
    return Carries<result::measure<Policy, DualX>, D>;
  } else if constexpr (TakesControl<Policy, X>) {
    return Carries<typename TimedCall<Policy, DualX, VectorProbe<Scalar>>::F, D>;
  } else {
    return Carries<typename TimedCall<Policy, DualX>::F, D>;
  }
}

}  // namespace kalman::detail
