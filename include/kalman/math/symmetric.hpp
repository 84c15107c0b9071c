#pragma once

#include <algorithm>
#include <bit>
#include <kalman/math/column.hpp>

namespace kalman::detail {

/// A symmetric matrix. Only its lower triangle exists, so it is exactly symmetric at all times.
template <int N, class T>
struct Symmetric {
  static constexpr int width = 1;

  T entries[std::size_t{N * (N + 1) / 2}];

  Symmetric() = default;
  KALMAN_COPY_BY_ENTRY(Symmetric, entries)

  /// Entry (i, j) is `entry(i, j)`, which is asked for i ≥ j only.
  template <class Function>
  KALMAN_INLINE static Symmetric generate(const Function& entry) {
    Symmetric result;
    for_lower<N>([&](int i, int j) KALMAN_INLINE_LAMBDA { result(i, j) = entry(i, j); });
    return result;
  }

  KALMAN_INLINE T& operator()(int i, int j) { return entries[index(i, j)]; }
  KALMAN_INLINE const T& operator()(int i, int j) const { return entries[index(i, j)]; }

  /// Column j.
  KALMAN_INLINE Column<N, T> operator[](int j) const {
    return Column<N, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return (*this)(i, j); });
  }

  [[nodiscard]] KALMAN_INLINE Column<N, T> diagonal() const {
    return Column<N, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return (*this)(i, i); });
  }

  /// Subtracts a bᵀ, which must be symmetric but for rounding.
  KALMAN_INLINE void subtract_outer(const Column<N, T>& a, const Column<N, T>& b) {
    for_lower<N>([&](int i, int j) KALMAN_INLINE_LAMBDA { (*this)(i, j) -= a[i] * b[j]; });
  }

 private:
  KALMAN_INLINE static int index(int i, int j) {
    return i >= j ? i + j * (2 * N - 1 - j) / 2 : j + i * (2 * N - 1 - i) / 2;
  }
};

template <int N, class T>
KALMAN_INLINE void store(Symmetric<N, T>& place, const Symmetric<N, T>& P) {
  for_lower<N>([&](int i, int j) KALMAN_INLINE_LAMBDA { store(place(i, j), P(i, j)); });
}

template <int N, class T>
KALMAN_INLINE Symmetric<N, T> load(const Symmetric<N, T>& P) {
  return Symmetric<N, T>::generate([&](int i, int j) KALMAN_INLINE_LAMBDA { return load(P(i, j)); });
}

/// The width at which a column of N numbers fills the fewest registers.
template <int N, class T>
inline constexpr int column_width = std::min(register_width<T>, static_cast<int>(std::bit_ceil(unsigned{N})));

/// A symmetric matrix spread over whole SIMD registers, for work with dense models.
template <int N, class T>
struct Unpacked {
  static constexpr int width = column_width<N, T>;
  using Wide = Column<N, T, width>;

  Wide columns[std::size_t{N}];

  Unpacked() = default;
  KALMAN_INLINE explicit Unpacked(const Symmetric<N, T>& packed) {
    loop<N>(0, N, [&](int j) KALMAN_INLINE_LAMBDA {
      columns[j] = Wide::generate([&](int i) KALMAN_INLINE_LAMBDA { return packed(i, j); });
    });
  }

  KALMAN_INLINE explicit operator Symmetric<N, T>() const {
    return Symmetric<N, T>::generate([&](int i, int j) KALMAN_INLINE_LAMBDA { return columns[j][i]; });
  }

  KALMAN_INLINE const Wide& operator[](int j) const { return columns[j]; }

  KALMAN_INLINE void subtract_outer(const Wide& a, const Wide& b) {
    loop<N>(0, N, [&](int j) KALMAN_INLINE_LAMBDA { columns[j] = columns[j] - a * b[j]; });
  }
};

/// The lower triangle of anything that has entries (i, j).
template <int N, class T>
KALMAN_INLINE Symmetric<N, T> lower_triangle(const auto& matrix) {
  return Symmetric<N, T>::generate([&](int i, int j) KALMAN_INLINE_LAMBDA { return matrix(i, j); });
}

template <int N, class Scalar>
KALMAN_INLINE Matrix<N, N, Scalar> to_matrix(const Symmetric<N, Scalar>& P) {
  return tabulate<N, N, Scalar>(P);
}

}  // namespace kalman::detail
