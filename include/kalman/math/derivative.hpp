#pragma once

#include <kalman/math/dual_in_eigen.hpp>
#include <kalman/math/space.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class Value, class Jacobian>
struct Derivative {
  Value value;
  Jacobian jacobian;
};

/// The same numbers as dual ones, without derivatives.
template <class D, int Size, class T>
KALMAN_INLINE Column<Size, D> constant(const Column<Size, T>& v) {
  return Column<Size, D>::generate([&](int i) KALMAN_LAMBDA { return D{v[i]}; });
}

/// f(x), and the derivative of f(x + δ) − f(x) by δ, from one run on dual numbers. f goes `From` one space `To` another.
template <class From, class To, int Stored, class T>
KALMAN_FLATTEN KALMAN_INLINE auto differentiate(const auto& f, const Column<Stored, T>& x) {
  constexpr int N = Stored - From::extra;
  using D = Dual<T, N>;
  const auto delta = Column<N, D>::generate([](int i) KALMAN_LAMBDA { return D::input(-T{0}, i); });
  const auto result = f(From::moved(constant<D>(x), delta));

  constexpr int size = decltype(result)::count;
  constexpr int rows = size - To::extra;
  const auto value = Column<size, T>::generate([&](int i) KALMAN_LAMBDA { return result[i].value; });
  const auto change = To::difference(result, constant<D>(value));
  return Derivative<Column<size, T>, Matrix<rows, N, T>>{
      value, tabulate<rows, N, T>([&](int i, int j) KALMAN_LAMBDA { return change[i].slope[j]; })};
}

}  // namespace kalman::inline KALMAN_ABI::detail
