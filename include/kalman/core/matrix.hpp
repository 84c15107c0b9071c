#pragma once

#include <Eigen/Core>
#include <concepts>
#include <kalman/core/compiler.hpp>
#include <type_traits>

static_assert(EIGEN_VERSION_AT_LEAST(3, 4, 0), "kalman: Eigen 3.4 or later is needed");

namespace kalman::inline KALMAN_ABI {

/// A column of N numbers. It is Eigen's fixed-size vector.
template <int N, class Scalar = double>
using Vector = Eigen::Matrix<Scalar, N, 1>;

/// A matrix, which is square unless `Cols` is given. It is Eigen's fixed-size matrix.
template <int Rows, int Cols = Rows, class Scalar = double>
using Matrix = Eigen::Matrix<Scalar, Rows, Cols>;

/// The most states, measured components or control inputs that a model may have. The limit is there because all
/// matrices live on the stack.
inline constexpr int max_size = 64;

/// A built-in number of any type but `bool`.
template <class T>
concept Number = std::is_arithmetic_v<std::remove_cvref_t<T>> && !std::same_as<std::remove_cvref_t<T>, bool>;

/// An Eigen matrix or expression, or a plain number, which serves for a 1×1 matrix.
template <class T>
concept MatrixLike = Number<T> || requires {
  typename std::remove_cvref_t<T>::Scalar;
  std::remove_cvref_t<T>::RowsAtCompileTime;
};

/// An Eigen expression, such as a sum or a block. It holds no numbers of its own, and so dangles if it outlives its
/// operands.
template <class T>
concept Expression = MatrixLike<T> && !Number<T> && !std::derived_from<T, Eigen::PlainObjectBase<T>>;

namespace detail {

/// Stands for a value that is not there: an option left out, or the result of a call that would not compile.
struct Absent {};

template <class T>
concept Present = !std::same_as<T, Absent>;

/// For a `static_assert` that fails whenever its template is used.
template <class...>
inline constexpr bool never = false;

/// The size and scalar of a `MatrixLike`. Any other type has size 0, so that checks can name the mistake.
template <class T>
struct Shape {
  static constexpr int rows = Number<T> ? 1 : 0;
  static constexpr int cols = rows;
  using Scalar = std::conditional_t<std::floating_point<T>, T, double>;
};

template <MatrixLike T>
  requires(!Number<T>)
struct Shape<T> {
  static constexpr int rows = T::RowsAtCompileTime;
  static constexpr int cols = T::ColsAtCompileTime;
  using Scalar = typename T::Scalar;
};

template <class T>
inline constexpr int rows_of = Shape<std::remove_cvref_t<T>>::rows;
template <class T>
inline constexpr int cols_of = Shape<std::remove_cvref_t<T>>::cols;
template <class T>
using ScalarOf = typename Shape<std::remove_cvref_t<T>>::Scalar;

template <class T>
concept FixedSize = MatrixLike<T> && rows_of<T> > 0 && cols_of<T> > 0;

template <class T, int Rows, int Cols>
concept Sized = rows_of<T> == Rows && cols_of<T> == Cols;

/// Plain numbers convert as they do everywhere in C++. Matrices never do.
template <class T, class Scalar>
concept MadeOf = Number<T> || std::same_as<ScalarOf<T>, Scalar>;

/// Evaluates a `MatrixLike` into a plain matrix. nvcc cannot deduce a call whose return type holds `rows_of` here.
template <class Scalar, MatrixLike T>
KALMAN_INLINE Matrix<Shape<T>::rows, Shape<T>::cols, Scalar> evaluated(const T& value) {
  if constexpr (Number<T>) {
    return Matrix<1, 1, Scalar>(static_cast<Scalar>(value));
  } else {
    return value;
  }
}

/// Checks a matrix that a user passes to a constructor.
template <class T, class Scalar>
consteval bool check_matrix() {
  KALMAN_REQUIRE(FixedSize<T>, "sizes must be fixed at compile time: use Vector<N> and Matrix<Rows, Cols>")
  KALMAN_REQUIRE(rows_of<T> <= max_size && cols_of<T> <= max_size,
                 "too large: the limit is 64 states, 64 measured components and 64 control inputs")
  KALMAN_REQUIRE(std::floating_point<Scalar>, "the scalar type must be float, double or long double")
  KALMAN_REQUIRE((MadeOf<T, Scalar>), "mixed scalar types: make every matrix float, or every matrix double")
  return true;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
