#pragma once

/// How a step holds a matrix that a policy returns.

#include <kalman/linalg/nonzeros.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// What `source()` returns, in the form that a step works on. A matrix that the policy stores is not copied.
template <auto Known, class Scalar, class Source>
KALMAN_INLINE decltype(auto) values_from(const Source& source) {
  using Value = decltype(source());
  constexpr int rows = rows_of<Value>;
  constexpr int cols = cols_of<Value>;
  using Plain = Matrix<rows, cols, Scalar>;
  if constexpr (std::same_as<Value, const Plain&> && is_worth_loading<Scalar>(Known)) {
    return LoadedMatrix<rows, cols, Scalar>{source()};
  } else if constexpr (std::same_as<std::remove_const_t<Value>, Plain> && is_worth_gathering<Scalar>(Known)) {
    return PaddedMatrix<rows, cols, Scalar>{gathered<rows, cols, Scalar>(source())};
  } else if constexpr (std::same_as<std::remove_cvref_t<Value>, Plain>) {
    return source();
  } else {
    return evaluated<Scalar>(source());
  }
}

/// The same with its pattern, and if it is large, with the zeros that a search finds.
template <auto Known, class Scalar, class Source>
KALMAN_INLINE auto with_pattern(const Source& source) {
  using Value = decltype(source());
  using Plain = Patterned<rows_of<Value>, cols_of<Value>, Known, decltype(values_from<Known, Scalar>(source))>;
  if constexpr (is_worth_searching<Scalar>(Known)) {
    return Searched<Plain, Scalar>{{values_from<Known, Scalar>(source)}};
  } else {
    return Plain{values_from<Known, Scalar>(source)};
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
