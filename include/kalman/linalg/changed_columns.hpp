#pragma once

/// A P Aᵀ + Q for a large, sparse A, at a cost that follows its nonzeros.
///
/// A state whose row of A is that of the identity stays as it is, and so do its covariances with other such states.
/// For the rest, sums of whole columns of P give P Aᵀ, a transpose turns that into A P, and the same sums finish it.

#include <kalman/linalg/nonzeros.hpp>
#include <kalman/linalg/wide_symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The states whose row of A is not that of the identity.
template <class T, class Transition>
KALMAN_INLINE Bits moving_states(const Transition& A) {
  if constexpr (requires { A.values.moving; }) return A.values.moving;
  Bits moving = 0;
  for (int i = 0; i < Transition::rows; ++i) {
    if (nonzeros_in_row(A, i) != one_bit(i) || differ(nonzero_entry(A, i, i), T{1})) moving |= one_bit(i);
  }
  return moving;
}

/// What a predict changes in P, and so can be stored in that P alone. Only the parts that are named here are set.
template <int N, class T>
class ChangedColumns {
  using Whole = Column<N, T, column_width<N, T>>;
  using Pack = typename Whole::Pack;
  static constexpr int width = Whole::width;
  /// So many sums stay in registers.
  static constexpr int most_sums = 14;

 public:
  KALMAN_NOINLINE ChangedColumns(const auto& A, const auto& stored, const auto& Q) {
    Columns<N, N, T> spare;
    const Columns<N, N, T>& P = both_triangles(stored, spare);
    const Bits coupled = coupled_states(Q);
    changed_ = moving_states<T>(A) | coupled;
    begin_ = std::countr_zero(changed_) / width;
    end_ = (static_cast<int>(std::bit_width(changed_)) + width - 1) / width;

    // P Aᵀ, in as few chunks as fit the registers
    constexpr int chunks = (Whole::count + most_sums - 1) / most_sums;
    constexpr int length = (Whole::count + chunks - 1) / chunks;
    for (int k = 0; k < chunks; ++k) set_to_sums<length>(A, P, std::min(k * length, Whole::count - length));
    // A P
    for (int p = begin_; p < end_; ++p) transpose_into_rows(P, p);
    // A P Aᵀ
    for_chunks([&](int first, auto count) KALMAN_LAMBDA { set_to_sums<decltype(count)::value>(A, rows_, first); });

    for (int j = 0; j < N; ++j) variances_[j] = (has(changed_, j) ? columns_[j] : P[j]).at(j) + Q(j, j);
    for_bits(coupled, [&](int j) KALMAN_LAMBDA { columns_[j] += column_of<T>(Q, j); });
  }

  KALMAN_INLINE friend const Column<N, T>& variances_of(const ChangedColumns& next) { return next.variances_; }

  KALMAN_NOINLINE void store_in(WideSymmetric<N, T>& P) const {
    if (!std::exchange(P.complete, true)) mirror<true>(P.whole);
    for_bits(changed_, [&](int j) KALMAN_LAMBDA { P.whole[j] = columns_[j]; });
    for_chunks([&](int first, auto count) KALMAN_LAMBDA {
      for_bits(~changed_ & first_bits(N), [&](int j) KALMAN_LAMBDA {
        set_chunk(P.whole[j], first, chunk_of<decltype(count)::value>(rows_[j], first));
      });
    });
    for (int j = 0; j < N; ++j) P.whole[j].at(j) = variances_[j];
  }

  KALMAN_NOINLINE void store_in(Symmetric<N, T>& P) const {
    for_bits(changed_, [&](int j) {
      for (int i = 0; i < N; ++i) {
        if (i > j || !has(changed_, i)) P(i, j) = columns_[j].at(i);
      }
    });
    for (int j = 0; j < N; ++j) P(j, j) = variances_[j];
  }

 private:
  /// Runs `body(first, count)` over the registers from `begin_` to `end_`, a few at a time. The count is a constant.
  KALMAN_INLINE void for_chunks(const auto& body) const {
    constexpr int longest = std::min(6, Whole::count);
    for (int first = begin_; first < end_; first += longest) {
      static_loop(each_below<longest>, [&](auto last) KALMAN_LAMBDA {
        if (last + 1 == std::min(longest, end_ - first)) body(first, std::integral_constant<int, last + 1>{});
      });
    }
  }

  template <int Count>
  KALMAN_INLINE static Column<Count, Pack> chunk_of(const Whole& column, int first) {
    const Pack* const packs = &read_anew(column.packs[first]);
    return Column<Count, Pack>::generate([&](int p) KALMAN_LAMBDA { return packs[p]; });
  }

  template <int Count>
  KALMAN_INLINE static void set_chunk(Whole& column, int first, const Column<Count, Pack>& chunk) {
    loop<Count>(0, Count, [&](int p) KALMAN_LAMBDA { (column.packs + first)[p] = chunk[p]; });
  }

  /// Sets each changed column j to Σ A(j, k) terms[k], in `Count` registers from the `first`.
  template <int Count>
  KALMAN_INLINE void set_to_sums(const auto& A, const Columns<N, N, T>& terms, int first) {
    const auto term = [&](int k) KALMAN_LAMBDA { return chunk_of<Count>(terms[k], first); };
    for_bits(changed_, [&](int j) KALMAN_LAMBDA { set_chunk(columns_[j], first, row_sum(A, j, term)); });
  }

  /// Sets register p of each column of A P. Those rows are columns of P Aᵀ, or of P where they have not changed.
  KALMAN_INLINE void transpose_into_rows(const Columns<N, N, T>& P, int p) {
    static constexpr Whole padding{};
    const Whole* sources[std::size_t{width}];
    loop<width>(0, width, [&](int k) KALMAN_LAMBDA {
      const int j = p * width + k;
      sources[k] = j >= N ? &padding : has(changed_, j) ? &columns_[j] : &P[j];
    });
    loop<Whole::count>(0, Whole::count, [&](int q) KALMAN_LAMBDA {
      auto block = Column<width, Pack>::generate([&](int k) KALMAN_LAMBDA { return sources[k]->packs[q]; });
      if constexpr (width > 1) block[0].transpose(block.packs);
      loop<width>(0, N - q * width, [&](int k) KALMAN_LAMBDA { rows_[q * width + k].packs[p] = block[k]; });
    });
  }

  Columns<N, N, T> columns_;  ///< those that have changed, but for their variances
  Columns<N, N, T> rows_;     ///< A P, in the registers from `begin_` to `end_`, which hold all changed rows
  Column<N, T> variances_;
  Bits changed_;
  int begin_;
  int end_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
