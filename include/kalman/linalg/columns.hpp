#pragma once

/// Dense matrices in SIMD registers, and the one product that all dense work is made of.

#include <kalman/linalg/patterned.hpp>
#include <kalman/linalg/symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A matrix as columns that are padded to whole registers.
template <int Rows, int Cols, class T, int Width = column_width<Rows, T>>
struct Columns {
  Column<Rows, T, Width> columns[std::size_t{Cols}];

  Columns() = default;
  KALMAN_COPY_BY_ENTRY(Columns, columns)

  /// Column j is `column(j)`.
  KALMAN_INLINE static Columns generate(const auto& column) {
    Columns result;
    if constexpr (Cols <= max_unrolled) {
      KALMAN_UNROLL
      for (int j = 0; j < Cols; ++j) result[j] = column(j);
    } else {
      for (int j = 0; j < Cols; ++j) result[j] = column(j);
    }
    return result;
  }

  KALMAN_INLINE auto& operator[](int j) { return columns[j]; }
  KALMAN_INLINE const auto& operator[](int j) const { return columns[j]; }
  KALMAN_INLINE T operator()(int i, int j) const { return columns[j][i]; }
};

/// AVX-512 takes three instructions to put a number into a lane, and one for a product with a unit vector.
template <class Wide>
inline constexpr bool prefers_unit_vectors = Wide::width > 1 && sizeof(typename Wide::Pack) == 64;

/// The register that holds the 1 of unit vector i.
template <class Wide>
KALMAN_INLINE typename Wide::Pack unit(int i) {
  return Wide::Pack::generate([&](int lane) KALMAN_LAMBDA { return lane == i % Wide::width; });
}

/// A column of a model's matrix. It is loaded whole, unless the compiler is likely to know most entries.
template <class T, class Values>
KALMAN_INLINE Column<Values::rows, T, column_width<Values::rows, T>> column_of(const Values& A, int j) {
  using Wide = Column<Values::rows, T, column_width<Values::rows, T>>;
  if constexpr (requires { A.values.padded; }) {
    return A.values.padded[j];
  } else if constexpr (Wide::width > 1 && (Values::is_full || !is_small_and_sparse<T>(Values::pattern)) &&
                       requires { requires !std::remove_cvref_t<decltype(A.values)>::IsRowMajor; }) {
    return Wide::load(A.values.data() + j * Values::rows, j * Values::rows, (Values::cols - 1 - j) * Values::rows);
  } else if constexpr (prefers_unit_vectors<Wide> && is_small_and_sparse<T>(Values::pattern)) {
    auto column = Wide::zero();
    loop<Values::rows>(0, Values::rows, [&](int i) KALMAN_LAMBDA {
      if (!A.is_zero(i, j)) column.packs[i / Wide::width] += unit<Wide>(i) * (A.is_one(i, j) ? T{1} : A(i, j));
    });
    return column;
  } else {
    return Wide::generate([&](int i) KALMAN_LAMBDA { return A.is_zero(i, j) ? T{0} : T{A(i, j)}; });
  }
}

/// All of its columns.
template <class T, class Values>
KALMAN_INLINE Columns<Values::rows, Values::cols, T> columns_of(const Values& A) {
  return Columns<Values::rows, Values::cols, T>::generate([&](int j) KALMAN_LAMBDA { return column_of<T>(A, j); });
}

/// The same where the matrix has them at hand.
template <class T, class Values>
  requires requires(Values A) { A.values.padded; }
KALMAN_INLINE const auto& columns_of(const Values& A) {
  return A.values.padded;
}

/// A copy of a matrix, in the padded columns that a step works on.
template <int Rows, int Cols, class T>
struct PaddedMatrix {
  Columns<Rows, Cols, T> padded;

  [[nodiscard]] KALMAN_INLINE const T& coeff(int i, int j) const { return padded[j].at(i); }
};

/// The columns of a matrix that has only just been written. They are put together from single numbers, because a load
/// of a whole register would have to wait for the narrower stores.
template <int Rows, int Cols, class T>
KALMAN_INLINE Columns<Rows, Cols, T> gathered(const Matrix<Rows, Cols, T>& A) {
  return Columns<Rows, Cols, T>::generate([&](int j) KALMAN_LAMBDA {
    return Column<Rows, T, column_width<Rows, T>>::generate([&](int i) KALMAN_LAMBDA { return A.coeff(i, j); });
  });
}

/// Beyond 6×6, the stores have had time to finish, and the shuffles cost more.
template <class T, int Rows, int Cols>
consteval bool is_worth_gathering(const Pattern<Rows, Cols>& pattern) {
  return column_width<Rows, T> > 1 && Rows * Cols <= 36 && Cols <= max_unrolled && !is_sparse<T>(pattern);
}

/// A matrix whose columns are padded once for a whole step. The compiler would do so anew for each product.
template <int Rows, int Cols, class T>
struct LoadedMatrix {
  const Matrix<Rows, Cols, T>& matrix;
  Columns<Rows, Cols, T> padded;

  KALMAN_INLINE LoadedMatrix(const Matrix<Rows, Cols, T>& A) : matrix(A), padded(columns_of<T>(view(A))) {}
  [[nodiscard]] KALMAN_INLINE T coeff(int i, int j) const { return matrix.coeff(i, j); }
  [[nodiscard]] KALMAN_INLINE const T* data() const { return matrix.data(); }
};

/// That pays if the columns need padding, and can stay in registers.
template <class T, int Rows, int Cols>
consteval bool is_worth_loading(const Pattern<Rows, Cols>& pattern) {
  return (Cols <= 8 ? Rows < column_width<Rows, T> : column_width<Rows, T> > 1 && Cols <= max_unrolled) &&
         !is_sparse<T>(pattern);
}

/// The diagonal, padded with ones.
template <int N, class T, int Width>
KALMAN_INLINE Column<N, T, Width> variances_of(const Columns<N, N, T, Width>& P) {
  using Wide = Column<N, T, Width>;
  if constexpr (Width == 1 || N > max_unrolled) {
    Wide result = Wide::generate([&](int i) KALMAN_LAMBDA { return P(i, i); });
    if constexpr (Width > 1)
      result.packs[Wide::count - 1] =
          blend(first_bits(N - (Wide::count - 1) * Width), result.packs[Wide::count - 1], T{1});
    return result;
  } else {
    // Neighbouring columns are blended in rounds, so that the wait is short and few masks are needed.
    Wide result;
    KALMAN_UNROLL
    for (int p = 0; p < Wide::count; ++p) {
      typename Wide::Pack parts[std::size_t{Width}];
      loop<Width>(0, Width,
                  [&](int k) KALMAN_LAMBDA { parts[k] = p * Width + k < N ? P[p * Width + k].packs[p] : T{1}; });
      for_entries<Width, std::countr_zero(unsigned{Width})>([&](int k, int round) KALMAN_LAMBDA {
        const int apart = 1 << round;
        // In binary, this quotient is `apart` ones and `apart` zeros in turn, such as 0101… or 00110011…
        if (k % (2 * apart) == 0) parts[k] = blend(first_bits(16) / (one_bit(apart) + 1), parts[k], parts[k + apart]);
      });
      result.packs[p] = parts[0];
    }
    return result;
  }
}

/// A model's noise of which only the lower triangle is stored.
template <class Values>
concept IsTriangle = requires(Values C) {
  C.values.diagonal();
  C.values.entries;
};

/// Whether the checks of a model's noise work in SIMD registers, where a step loads its columns anyway.
template <class T, class Values>
inline constexpr bool is_checked_in_columns =
    !is_small_and_sparse<T>(Values::pattern) && column_width<Values::rows, T> >= 4 && !IsTriangle<Values>;

/// Whether every variance of a model's noise is above 0.
template <class T, class Values>
KALMAN_INLINE Truth<T> has_positive_diagonal(const Values& C) {
  if constexpr (requires { C.values.has_positive_diagonal; }) {
    return C.values.has_positive_diagonal;
  } else if constexpr (is_checked_in_columns<T, Values> && Values::rows < 12) {
    return is_above(variances_of(columns_of<T>(C)), 0);
  } else {
    return is_above(diagonal_of<Values::rows, T>(C), 0);
  }
}

/// Transposes the square block of P that is made of register p of `Width` columns, counted in such blocks by q.
template <int N, class T, int Width>
KALMAN_INLINE auto transposed_block(const Columns<N, N, T, Width>& P, int p, int q) {
  using Block = Column<Width, typename Column<N, T, Width>::Pack>;
  auto block =
      Block::generate([&](int k) KALMAN_LAMBDA { return q * Width + k < N ? P[q * Width + k].packs[p] : T{0}; });
  if constexpr (Width > 1) block[0].transpose(block.packs);
  return block;
}

/// Loops over the blocks of an N×N matrix are unrolled up to this length.
template <int N, int Width>
inline constexpr int unrolled_blocks = N <= 12 || N <= 2 * Width ? max_unrolled : 0;

template <int N, class T, int Width>
KALMAN_INLINE Columns<N, N, T, Width> transposed(const Columns<N, N, T, Width>& P) {
  constexpr int blocks = Column<N, T, Width>::count;
  Columns<N, N, T, Width> result;
  for_entries<blocks, blocks, false, unrolled_blocks<N, Width>>([&](int p, int q) KALMAN_LAMBDA {
    auto block = transposed_block(P, p, q);
    loop<Width>(0, N - p * Width, [&](int k) KALMAN_LAMBDA { result[p * Width + k].packs[q] = block[k]; });
  });
  return result;
}

/// Stands for a matrix of zeros at the start of a sum.
struct Zeros {};

/// Whether a product of these sizes is unrolled whole. A longer one would no longer fit the processor's cache of
/// decoded instructions.
template <int Rows, int Inner, int Cols, class T>
inline constexpr bool is_unrolled_product = Inner <= max_unrolled && Cols <= max_unrolled &&
                                            Column<Rows, T, column_width<Rows, T>>::count * Inner * Cols <= 260;

/// How `multiply_add` combines its terms. A product that is `symmetric` leaves out registers above the diagonal.
struct Sum {
  bool subtract = false;
  bool symmetric = false;
  bool transposed = false;  ///< the right factor is given as its transpose
};

/// A block of a product that is summed in registers. Where the sizes do not divide, the last tile overlaps the one
/// before it.
struct Tile {
  int height;   ///< in registers
  int breadth;  ///< in columns
};

/// The tile that takes the fewest instructions for a result of `cols` columns, each of `packs` registers.
constexpr Tile best_tile(int packs, int cols, int width, bool symmetric) {
  constexpr int registers = KALMAN_REGISTER_BYTES == 64 ? 24 : 15;  // for the sums and one column of terms
  constexpr int least_sums = 8;                                     // fewer would wait for each other
  Tile best{};
  int least = std::numeric_limits<int>::max();
  for (int height = 1; height <= std::min(packs, 8); ++height) {
    for (int breadth = 1; breadth <= std::clamp(registers / height - 1, 1, cols); ++breadth) {
      int cost = 0;
      for (int bottom = height; bottom < packs + height; bottom += height) {
        for (int first = 0; first < cols; first += breadth) {
          if (!symmetric || std::min(bottom, packs) * width > std::min(first, cols - breadth))
            cost += 2 * std::max(height * breadth, least_sums) + height + breadth;
        }
      }
      if (cost < least) least = cost, best = {height, breadth};
    }
  }
  return best;
}

/// start + left right. `right(k, j)` is an entry of a matrix with `Cols` columns.
template <int Cols, Sum How = Sum{}, class Start, int Rows, int Inner, class T, int Width>
KALMAN_INLINE Columns<Rows, Cols, T, Width> multiply_add(const Start& start, const Columns<Rows, Inner, T, Width>& left,
                                                         const auto& right) {
  using Pack = typename Column<Rows, T, Width>::Pack;
  constexpr bool unrolled = is_unrolled_product<Rows, Inner, Cols, T>;
  constexpr int packs = Column<Rows, T, Width>::count;
  constexpr Tile shape = best_tile(packs, unrolled ? 1 : Cols, Width, How.symmetric);
  constexpr int height = shape.height;
  constexpr int breadth = shape.breadth;
  constexpr int across = (Cols + breadth - 1) / breadth;
  constexpr int tiles = (packs + height - 1) / height * across;
  // A small product would wait for its own sums, so its even and odd terms are summed apart.
  constexpr int chains = unrolled && packs * Cols <= 3 && Inner >= 4 ? 2 : 1;

  Columns<Rows, Cols, T, Width> result;
  loop<tiles, unrolled ? max_unrolled : 0>(0, tiles, [&](int tile) KALMAN_LAMBDA {
    const int top = std::min(tile / across * height, packs - height);
    const int first = std::min(tile % across * breadth, Cols - breadth);
    if (How.symmetric && (top + height) * Width <= first) return;
    Pack sums[std::size_t{chains}][std::size_t{breadth}][std::size_t{height}];
    for_entries<height, breadth>([&](int p, int j) KALMAN_LAMBDA {
      for (auto& chain : sums) chain[j][p] = Pack(-Element<T>{0});
      if constexpr (!std::same_as<Start, Zeros>) sums[0][j][p] = start[first + j].packs[top + p];
    });
    loop<Inner, unrolled ? max_unrolled : 0>(0, Inner, [&](int k) KALMAN_LAMBDA {
      Pack terms[std::size_t{height}];
      KALMAN_UNROLL
      for (int p = 0; p < height; ++p) {
        terms[p] = left[k].packs[top + p];
        if constexpr (breadth > 1 && Width > 1) terms[p].raw = Pack::Simd::held(terms[p].raw);
      }
      KALMAN_UNROLL
      for (int j = 0; j < breadth; ++j) {
        const Pack factor = How.transposed ? right(first + j, k) : right(k, first + j);
        KALMAN_UNROLL
        for (int p = 0; p < height; ++p) {
          if constexpr (How.subtract) {
            sums[k % chains][j][p] -= terms[p] * factor;
          } else {
            sums[k % chains][j][p] += terms[p] * factor;
          }
        }
      }
    });
    for_entries<height, breadth>([&](int p, int j) KALMAN_LAMBDA {
      if constexpr (chains == 2) sums[0][j][p] += sums[1][j][p];
      if (!(unrolled && How.symmetric && (top + p + 1) * Width <= first))
        result[first + j].packs[top + p] = sums[0][j][p];
    });
  });
  return result;
}

/// Copies the registers that hold the lower triangle.
template <int N, class T, int Width>
KALMAN_INLINE void copy_lower(Columns<N, N, T, Width>& to, const Columns<N, N, T, Width>& from) {
  for_entries<Column<N, T, Width>::count, N>([&](int p, int j) KALMAN_LAMBDA {
    if ((p + 1) * Width > j) to[j].packs[p] = from[j].packs[p];
  });
}

/// A x
template <int Rows, int Cols, class T, int Width, int Other>
KALMAN_INLINE Column<Rows, T, Width> operator*(const Columns<Rows, Cols, T, Width>& A,
                                               const Column<Cols, T, Other>& x) {
  return multiply_add<1>(Zeros{}, A, [&](int k, int) KALMAN_LAMBDA { return x[k]; })[0];
}

/// Subtracts a bᵀ.
template <int N, class T, int Width>
KALMAN_INLINE void subtract_outer(Columns<N, N, T, Width>& P, const Column<N, T, Width>& a,
                                  const Column<N, T, Width>& b) {
  loop<N, 8>(0, N, [&](int j) KALMAN_LAMBDA { P[j] = P[j] - a * b[j]; });
}

}  // namespace kalman::inline KALMAN_ABI::detail
