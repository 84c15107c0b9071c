#pragma once

/// The Jacobian of a function, from one run of it on dual numbers.

#include <kalman/linalg/nonzeros.hpp>
#include <kalman/math/dual_in_eigen.hpp>
#include <kalman/math/space.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A function's value, and the rows of its square Jacobian. Of each row, only the groups that hold nonzeros are set.
template <int Stored, int Rows, int N, class T>
struct Derivative {
  using Row = typename Slopes<N, T>::Numbers;

  Row rows[std::size_t{Rows}];
  Column<Stored, T> value;
  Bits nonzeros[std::size_t{Rows}];
  Bits moving = 0;  ///< the rows that are not those of the identity

  [[nodiscard]] KALMAN_INLINE T coeff(int i, int j) const { return has(nonzeros[i], j) ? nonzero(i, j) : T{0}; }
  [[nodiscard]] KALMAN_INLINE T nonzero(int i, int j) const { return rows[i].at(j); }

  KALMAN_INLINE void set_row(int i, const Slopes<N, T>& slopes) {
    Bits found = 0;
    slopes.for_groups([&](int g) KALMAN_LAMBDA {
      rows[i].packs[g] = slopes.group(g);
      found |= nonzero_lanes(slopes.group(g)) << (g * Row::width);
    });
    // A slope that is not finite also spoils the padding.
    nonzeros[i] = found & first_bits(N);
    if (found != one_bit(i) || differ(nonzero(i, i), T{1})) moving |= one_bit(i);
  }
};

/// The same with a plain matrix.
template <int Stored, int Rows, int N, class T>
struct DenseDerivative {
  Column<Stored, T> value;
  Matrix<Rows, N, T> jacobian;

  KALMAN_INLINE void set_row(int i, const Slopes<N, T>& slopes) {
    unrolled_for<N, N>([&](int j) KALMAN_LAMBDA { jacobian.coeffRef(i, j) = slopes[j]; });
  }
};

/// Runs `body(number, i)` for the numbers of a state or a result that is made of duals with N slopes.
template <int N, class Value>
KALMAN_INLINE void for_duals_in(Value& value, const auto& body) {
  using Plain = std::remove_const_t<Value>;
  if constexpr (NamedState<Plain>) {
    int first = 0;
    const auto take = [&]<class Member>(Member& member) KALMAN_LAMBDA {
      for_duals_in<N>(member, [&](auto& number, int i) KALMAN_LAMBDA { body(number, first + i); });
      first += numbers_in<std::remove_const_t<Member>, ScalarOf<Plain>>;
    };
    apply_to_members([&](auto&... members) KALMAN_LAMBDA { (take(members), ...); }, value);
  } else {
    unrolled_for<std::max(rows_of<Plain>, 1), N>([&](int i) KALMAN_LAMBDA { body(number_in(value, i), i); });
  }
}

/// A state or a control input in dual numbers, without derivatives.
template <class Value, int N, int Stored, class T>
KALMAN_INLINE Value constant(const Column<Stored, T>& x) {
  Value result;
  for_duals_in<N>(result, [&](auto& number, int i) KALMAN_LAMBDA { number = x[i]; });
  return result;
}

/// x + δ at δ = 0, with its derivatives by δ. For a quaternion, that is q ⊗ (δ / 2, 1).
template <class Value, class Space, int Stored, class T>
KALMAN_INLINE Value seeded(const Column<Stored, T>& x) {
  constexpr int N = Stored - Space::extra;
  using D = Dual<T, N>;
  Value result;
  for_duals_in<N>(result, [&](D& number, int i) KALMAN_LAMBDA {
    const int first = Space::quaternion_around(i);
    if (first < 0) {
      number = D::input(x[i], Space::row(i));
    } else if constexpr (Space::extra > 0) {
      const Quaternion<T> q{x[first], x[first + 1], x[first + 2], x[first + 3]};
      const auto by = [&](int axis) KALMAN_LAMBDA {
        // This is the term of q ⊗ e that is not 0, where e is the axis.
        const int k = i - first;
        const T term = k == 3 ? -q[axis] : k == axis ? q[3] : (k + 2) % 3 == axis ? q[(k + 1) % 3] : -q[(k + 2) % 3];
        return D::Slope::unit(Space::row(first) + axis) * (term / 2);
      };
      number = {x[i], combined(combined(by(0), T{1}, by(1), T{1}), T{1}, by(2), T{1})};
    }
  });
  return result;
}

/// A result that is still an Eigen expression is evaluated.
template <class D, class Value>
KALMAN_INLINE decltype(auto) as_object(const Value& value) {
  if constexpr (MatrixLike<Value> && !std::same_as<Value, Vector<rows_of<Value>, D>>) {
    return evaluated<D>(value);
  } else {
    return value;
  }
}

/// f(x), and the derivative of f(x + δ) − f(x) by δ. f goes `From` one space `To` another, and takes an X that is made
/// of dual numbers. `Result` is `Derivative` or `DenseDerivative`.
template <template <int, int, int, class> class Result, class X, class From, class To, int Stored, class T>
KALMAN_FLATTEN auto differentiate(const auto& f, const Column<Stored, T>& x) {
  constexpr int N = Stored - From::extra;
  using D = Dual<T, N>;
  const auto state = seeded<WithScalar<X, D>, From>(x);
  const auto& given = f(state);
  const auto& y = as_object<D>(given);
  constexpr int size = std::max(rows_of<decltype(y)>, 1);

  Result<size, size - To::extra, N, T> result;
  Quaternion<D> q;
  for_duals_in<N>(y, [&](const D& number, int i) KALMAN_LAMBDA {
    result.value[i] = number.value;
    const int first = To::quaternion_around(i);
    if (first < 0) {
      result.set_row(To::row(i), number.slope);
    } else if constexpr (To::extra > 0) {
      // A copy of the whole number would keep the result in memory.
      q[i - first] = {number.value, number.slope * T{1}};
      if (i < first + 3) return;
      // A small turn is twice the vector part of q⁻¹ ⊗ q(δ).
      const Quaternion<T> at{q[0].value, q[1].value, q[2].value, q[3].value};
      const Quaternion<T> back = Quaternion<T>{-at[0], -at[1], -at[2], at[3]} * (2 / dot(at, at));
      const Quaternion<D> turn = compose(Quaternion<D>{back[0], back[1], back[2], back[3]}, q);
      loop<3>(0, 3, [&](int axis) KALMAN_LAMBDA { result.set_row(To::row(first) + axis, turn[axis].slope); });
    }
  });
  return result;
}

}  // namespace kalman::inline KALMAN_ABI::detail
