#pragma once

#include <kalman/linalg/symmetric.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Sums up any number of rows a in an upper triangle U with Uᵀ U = Σ a aᵀ. That is the QR factorization, by
/// Householder's reflections, which keeps twice the digits of the sum itself.
///
/// Rows wait until they fill a batch. The work then runs down its columns in SIMD registers, and passes over the
/// columns that no row has used.
template <int Cols, class T>
class RowCompressor {
 public:
  /// With this many rows, the square root and the divisions of a reflection are a small part of it.
  static constexpr int batch_size = std::min(max_unrolled * register_width<T>, 64);

  /// The first `ones` columns start with a 1 on the diagonal.
  explicit RowCompressor(int ones = 0) {  // NOLINT(*-member-init): each row of the batch is written before it is read
    for (int j = 0; j < ones; ++j) U_(j, j) = 1;
  }

  /// Adds the row whose entry j is `entry(j)` to a batch that is not full.
  KALMAN_INLINE void add(const auto& entry) {
    const int row = waiting_++;
    loop<Cols>(0, Cols, [&](int j) KALMAN_LAMBDA { batch_[j].at(row) = entry(j); });
  }

  /// Fills the batch with rows of zeros.
  void pad() {
    for (; waiting_ < batch_size; ++waiting_) drop(waiting_);
  }

  [[nodiscard]] bool is_full() const { return waiting_ == batch_size; }

  /// Entry (i, j) of a full batch, and the sum of the squares in its column j.
  [[nodiscard]] T waiting(int i, int j) const { return batch_[j].at(i); }
  [[nodiscard]] T waiting_squares(int j) const { return dot(batch_[j], batch_[j]); }

  /// Takes row i out of the batch.
  void drop(int i) {
    for (Batch& column : batch_) column.at(i) = 0;
  }

  /// Takes a full batch into U.
  KALMAN_NOINLINE void reflect() {
    int used[std::size_t{Cols}];
    int count = 0;
    for (int j = 0; j < Cols; ++j) {
      is_used_[j] = is_used_[j] || differ(waiting_squares(j), T{0});
      if (is_used_[j]) used[count++] = j;
    }
    for (int first = 0; first < count; ++first) {
      const int j = used[first];
      const Batch& a = batch_[j];
      const T added = dot(a, a);
      const T before = U_(j, j);
      const T squared = before * before + added;
      is_finite_ = is_finite_ && is_finite(squared);
      if (!is_finite_ || added < underflow<T>) continue;
      U_(j, j) = root(squared);
      const T per_length = 1 / U_(j, j);
      const T per_sum = 1 / (before + U_(j, j));
      for (int later = first + 1; later < count; ++later) {
        const int k = used[later];
        const T entry = (before * U_(j, k) + dot(a, batch_[k])) * per_length;
        batch_[k] += a * -((U_(j, k) + entry) * per_sum);
        U_(j, k) = entry;
      }
    }
    waiting_ = 0;
  }

  /// Entry (i, j) of U.
  [[nodiscard]] T operator()(int i, int j) const { return i <= j ? U_(i, j) : 0; }

  /// False if a row was not finite, or the sums have overflowed.
  [[nodiscard]] bool is_finite_throughout() const { return is_finite_; }

 private:
  using Batch = Column<batch_size, T, register_width<T>>;

  Batch batch_[std::size_t{Cols}];
  Symmetric<Cols, T> U_{};
  bool is_used_[std::size_t{Cols}]{};
  int waiting_ = 0;
  bool is_finite_ = true;
};

}  // namespace kalman::inline KALMAN_ABI::detail
