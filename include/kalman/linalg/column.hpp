#pragma once

#include <algorithm>
#include <cstddef>
#include <kalman/core/matrix.hpp>
#include <kalman/core/pattern.hpp>
#include <kalman/linalg/lanes.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The vector type of the kernels. With `Width` 1 its entries are separate numbers, of which the compiler drops
/// those that go unused. Otherwise they fill SIMD registers, padded with zeros.
template <int N, class T, int Width = 1>
struct Column {
  static constexpr int width = Width;
  static constexpr int count = (N + Width - 1) / Width;
  template <int W>
  static auto pack_type() {
    if constexpr (W == 1) {
      return T{};
    } else {
      return Lanes<T, W>{};
    }
  }
  using Pack = decltype(pack_type<Width>());

  Pack packs[std::size_t{count}];

  Column() = default;
  template <std::convertible_to<T>... Entries>
    requires(Width == 1 && sizeof...(Entries) == N)
  KALMAN_INLINE explicit(N == 1) Column(const Entries&... entries) : packs{entries...} {}
  KALMAN_COPY_BY_ENTRY(Column, packs)

  /// Entry i is `value(i)`.
  KALMAN_INLINE static Column generate(const auto& value) {
    Column result;
    KALMAN_UNROLL
    for (int p = 0; p < count; ++p) {
      if constexpr (Width == 1) {
        result.packs[p] = value(p);
      } else {
        result.packs[p] = Pack::generate(
            [&](int lane) KALMAN_LAMBDA { return p * Width + lane < N ? value(p * Width + lane) : T{0}; });
      }
    }
    return result;
  }

  /// N numbers that follow each other in memory, with so many others `before` and `after` them in the same array.
  KALMAN_INLINE static Column load(const T* numbers, int before = 0, int after = 0)
    requires(Width > 1)
  {
    return from_packs([&](int p) KALMAN_LAMBDA {
      return p < count - 1
                 ? Pack::template load<Width>(numbers + p * Width, 0, 0)
                 : Pack::template load<N - (count - 1) * Width>(numbers + p * Width, before + p * Width, after);
    });
  }

  /// All zeros. They are negative, because the compiler may drop an addition of −0 but not of +0.
  KALMAN_INLINE static Column zero() {
    return from_packs([](int) KALMAN_LAMBDA { return Pack(-Element<T>{0}); });
  }

  KALMAN_INLINE T operator[](int i) const {
    if constexpr (Width == 1) {
      return packs[i];
    } else if constexpr (N > max_unrolled) {
      return at(i);
    } else {
      return packs[static_cast<unsigned>(i) / Width][static_cast<int>(static_cast<unsigned>(i) % Width)];
    }
  }
  KALMAN_INLINE T& operator[](int i)
    requires(Width == 1)
  {
    return packs[i];
  }
  /// The same in place. That keeps a column of registers in memory.
  KALMAN_INLINE T& at(int i) { return const_cast<T&>(std::as_const(*this).at(i)); }
  KALMAN_INLINE const T& at(int i) const {
    if constexpr (Width == 1) {
      return packs[i];
    } else {
      return Pack::Simd::number(packs, i);
    }
  }

  KALMAN_INLINE friend Column operator+(const Column& a, const Column& b) {
    return from_packs([&](int p) KALMAN_LAMBDA { return a.packs[p] + b.packs[p]; });
  }
  KALMAN_INLINE void operator+=(const Column& other) {
    KALMAN_UNROLL
    for (int p = 0; p < count; ++p) packs[p] += other.packs[p];
  }
  KALMAN_INLINE friend Column operator-(const Column& a, const Column& b) {
    return from_packs([&](int p) KALMAN_LAMBDA { return a.packs[p] - b.packs[p]; });
  }
  KALMAN_INLINE friend Column operator*(const Column& a, const T& factor) {
    return from_packs([&](int p) KALMAN_LAMBDA { return a.packs[p] * factor; });
  }
  KALMAN_INLINE friend Column operator/(const Column& a, const T& divisor) {
    return from_packs([&](int p) KALMAN_LAMBDA { return a.packs[p] / divisor; });
  }
  KALMAN_INLINE friend Column product(const Column& a, const Column& b) {
    return from_packs([&](int p) KALMAN_LAMBDA { return a.packs[p] * b.packs[p]; });
  }

  KALMAN_INLINE friend T sum(const Column& a) {
    const Pack total = pairwise_sum<0, count>(a.packs);
    if constexpr (Width == 1) {
      return total;
    } else {
      return pairwise_sum<0, (N < Width ? N : Width)>(total);
    }
  }

 private:
  template <class Function>
  KALMAN_INLINE static Column from_packs(const Function& pack) {
    Column result;
    KALMAN_UNROLL
    for (int p = 0; p < count; ++p) result.packs[p] = pack(p);
    return result;
  }

  template <int Begin, int End>
  KALMAN_INLINE static auto pairwise_sum(const auto& terms) {
    if constexpr (End - Begin == 1) {
      return terms[Begin];
    } else {
      return pairwise_sum<Begin, (Begin + End) / 2>(terms) + pairwise_sum<(Begin + End) / 2, End>(terms);
    }
  }
};

/// The width at which a column of N numbers fills the fewest registers.
template <int N, class T>
inline constexpr int column_width = std::min(register_width<T>, static_cast<int>(std::bit_ceil(unsigned{N})));

template <int N, class T, int Width>
KALMAN_INLINE T dot(const Column<N, T, Width>& a, const Column<N, T, Width>& b) {
  return sum(product(a, b));
}

/// A long column is taken in halves, so that the comparisons need not wait for each other.
template <int N, class T>
KALMAN_INLINE T minimum(const Column<N, T>& a) {
  if constexpr (N > 8) {
    return minimum(Column<(N + 1) / 2, T>::generate([&](int i) KALMAN_LAMBDA { return smaller(a[i], a[i + N / 2]); }));
  } else {
    T least = a[0];
    KALMAN_UNROLL
    for (int i = 1; i < N; ++i) least = smaller(least, a[i]);
    return least;
  }
}

/// A column's registers, as the entries of a shorter one.
template <int N, class T, int Width>
KALMAN_INLINE auto packs_of(const Column<N, T, Width>& a) {
  return Column<Column<N, T, Width>::count, Lanes<T, Width>>::generate([&](int p) KALMAN_LAMBDA { return a.packs[p]; });
}

/// One test serves for all entries, because a NaN or an infinity spoils their sum.
template <int N, class T, int Width>
KALMAN_INLINE Truth<T> is_finite(const Column<N, T, Width>& a) {
  if constexpr (Width > 1) {
    return all(is_finite(packs_of(a)));
  } else if constexpr ((has_fused_multiply_add || N == 1) && !assumes_finite) {
    // Each entry times 0 costs nothing more here, and that sum cannot overflow.
    T total = a[0] * T{0};
    loop<N>(1, N, [&](int i) KALMAN_LAMBDA { total += a[i] * T{0}; });
    return total <= T{0};
  } else {
    Truth<T> finite = is_finite(sum(a));
    if (rarely(!all(finite))) {
      // The sum may merely have overflowed.
      finite = is_finite(sum(a * (Element<T>{1} / (2 * N))));
    }
    return finite;
  }
}

/// Whether every entry is above the bound. So must the padding be.
template <int N, class T, int Width>
KALMAN_INLINE Truth<T> is_above(const Column<N, T, Width>& a, Element<T> bound) {
  if constexpr (Width > 1) {
    return all(minimum(packs_of(a)) > bound);
  } else {
    return minimum(a) > bound;
  }
}

/// Whether every entry, and the padding, is at most the bound. A NaN is not.
template <int N, class T, int Width>
KALMAN_INLINE bool is_at_most(const Column<N, T, Width>& a, Element<T> bound) {
  bool holds = true;
  loop<Column<N, T, Width>::count>(0, a.count, [&](int p) KALMAN_LAMBDA { holds &= all(a.packs[p] <= bound); });
  return holds;
}

/// Whether every entry is both finite and above the bound, in one comparison. It also says no if their sum overflows.
template <int N, class T, int Width>
KALMAN_INLINE Truth<T> is_finite_above(const Column<N, T, Width>& a, Element<T> bound) {
  if constexpr (Width > 1) {
    return all(is_finite_above(packs_of(a), bound));
  } else if constexpr (assumes_finite) {
    return is_above(a, bound) && is_finite(a);
  } else {
    return minimum(a) + sum(a) * T{0} > bound;
  }
}

/// v with 0 in the components that are not present.
template <int M, class T>
KALMAN_INLINE Column<M, T> only(Bits present, const Column<M, T>& v) {
  return Column<M, T>::generate([&](int i) KALMAN_LAMBDA { return has(present, i) ? v[i] : T{0}; });
}

/// The same entries at another width.
template <int Width, int N, class T, int From>
KALMAN_INLINE Column<N, T, Width> repacked(const Column<N, T, From>& a) {
  if constexpr (Width == From) {
    return a;
  } else {
    return Column<N, T, Width>::generate([&](int i) KALMAN_LAMBDA { return a[i]; });
  }
}

template <int N, class T>
KALMAN_INLINE Column<N, T> diagonal_of(const auto& A) {
  return Column<N, T>::generate([&](int i) KALMAN_LAMBDA { return A(i, i); });
}

template <class Scalar, MatrixLike Value>
KALMAN_INLINE Column<rows_of<Value>, Scalar> to_column(const Value& value) {
  if constexpr (std::same_as<Value, Vector<rows_of<Value>, Scalar>>) {
    return Column<rows_of<Value>, Scalar>::generate([&](int i) KALMAN_LAMBDA { return value.coeff(i); });
  } else {
    return to_column<Scalar>(evaluated<Scalar>(value));
  }
}

/// The matrix whose entry (i, j) is `entry(i, j)`. The compiler can follow constants through it.
template <int Rows, int Cols, class Scalar, class Function>
KALMAN_INLINE Matrix<Rows, Cols, Scalar> tabulate(const Function& entry) {
  Matrix<Rows, Cols, Scalar> result;
  for_entries<Rows, Cols>([&](int i, int j) KALMAN_LAMBDA { result.coeffRef(i, j) = entry(i, j); });
  return result;
}

template <int N, class Scalar>
KALMAN_INLINE Vector<N, Scalar> to_vector(const Column<N, Scalar>& a) {
  return tabulate<N, 1, Scalar>([&](int i, int) KALMAN_LAMBDA { return a[i]; });
}

}  // namespace kalman::inline KALMAN_ABI::detail
