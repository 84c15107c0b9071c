#pragma once

#include <cmath>
#include <kalman/linalg/symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The sum of `size` worth of terms, or exactly 0 if they have cancelled to within a third of their digits. Whether
/// a state is determined hangs on such zeros, and this test for them needs no unit.
template <class T>
T unless_cancelled(T total, T size) {
  const T share = std::cbrt(epsilon<T> * epsilon<T>);
  return magnitude(total) <= share * size && is_finite(size) ? 0 : total;
}

template <int N, class T>
T dot_unless_cancelled(const Column<N, T>& a, const Column<N, T>& b) {
  T size = 0;
  for (int i = 0; i < N; ++i) size += magnitude(a[i] * b[i]);
  return unless_cancelled(dot(a, b), size);
}

/// a + b
template <int N, class T>
Column<N, T> sum_unless_cancelled(const Column<N, T>& a, const Column<N, T>& b) {
  return Column<N, T>::generate(
      [&](int i) { return unless_cancelled(a[i] + b[i], magnitude(a[i]) + magnitude(b[i])); });
}

/// The directions in which nothing is known of a state: the columns of B, where P = P* + ∞ B Bᵀ.
template <int N, class T>
class Directions {
 public:
  static Directions all() {
    Directions directions;
    for (int j = 0; j < N; ++j) directions.columns_[j][j] = 1;
    directions.count_ = N;
    return directions;
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] const Column<N, T>* begin() const { return columns_; }
  [[nodiscard]] const Column<N, T>* end() const { return columns_ + count_; }

  /// The states that have a part in any direction.
  [[nodiscard]] Bits states() const {
    Bits states = 0;
    for (const Column<N, T>& b : *this) states |= nonzeros(b);
    return states;
  }

  void add(const Column<N, T>& b) {
    if (nonzeros(b) != 0 && count_ < N) columns_[count_++] = b;
  }

  /// Adds the columns of A B.
  void add_image(const auto& A, const Directions& B) {
    for (const Column<N, T>& b : B) {
      add(Column<N, T>::generate(
          [&](int i) { return dot_unless_cancelled(Column<N, T>::generate([&](int j) { return A(i, j); }), b); }));
    }
  }

  /// Whether hᵀ x is unknown.
  [[nodiscard]] bool hide(const Column<N, T>& h) const {
    return std::any_of(begin(), end(), [&](const Column<N, T>& b) { return dot_unless_cancelled(h, b) != 0; });
  }

  /// Rotates the columns so that h sees only one, and removes and returns that one. It needs `hide(h)`.
  Column<N, T> remove_seen_by(const Column<N, T>& h) {
    Directions unseen;
    Column<N, T> seen{};
    T length = 0;
    for (const Column<N, T>& b : *this) {
      const T f = dot_unless_cancelled(h, b);
      const T longer = std::hypot(length, f);
      unseen.add(f == 0 ? b : sum_unless_cancelled(b * (length / longer), seen * (-f / longer)));
      if (f != 0) seen = seen * (length / longer) + b * (f / longer);
      length = longer;
    }
    *this = unseen;
    return seen;
  }

 private:
  static Bits nonzeros(const Column<N, T>& b) {
    Bits set = 0;
    for (int i = 0; i < N; ++i) set |= b[i] != 0 ? bit(i) : 0;
    return set;
  }

  Column<N, T> columns_[std::size_t{N}]{};
  int count_ = 0;
};

}  // namespace kalman::inline KALMAN_ABI::detail
