#pragma once

#include <cmath>
#include <kalman/linalg/root.hpp>
#include <numbers>
#include <optional>

namespace kalman::inline KALMAN_ABI::detail {

/// The directions in which nothing is known of a state: the columns of B, where P = P* + ∞ B Bᵀ.
///
/// Only the likelihood depends on how long the columns are, and a long gap can take their lengths beyond any range. So
/// each column is kept at about length 1, with the logarithm of its true length beside it.
template <int N, class T>
class Directions {
 public:
  /// The part of B that a reading of hᵀ x sees.
  struct Seen {
    Column<N, T> gain;  ///< the direction, scaled so that hᵀ gain = 1
    T log_length;       ///< log √(hᵀ B Bᵀ h)
  };

  Directions() = default;
  explicit Directions(T resolution) : resolution_(resolution) {}

  static Directions along(Bits states, T resolution = cancellation_limit<T>) {
    Directions directions{resolution};
    for_bits(states, [&](int i) { directions.columns_[directions.count_++][i] = 1; });
    return directions;
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] const Column<N, T>* begin() const { return columns_; }
  [[nodiscard]] const Column<N, T>* end() const { return columns_ + count_; }

  /// The states that have a part in any direction.
  [[nodiscard]] Bits states() const {
    Bits states = 0;
    for (const Column<N, T>& b : *this) {
      for (int i = 0; i < N; ++i) states |= b[i] != 0 ? one_bit(i) : 0;
    }
    return states;
  }

  /// log √(B Bᵀ)ᵢᵢ for one of the `states()`. It does not depend on how B is split into columns.
  [[nodiscard]] T log_extent(int i) const {
    std::optional<T> total;
    for (int j = 0; j < count_; ++j) {
      if (columns_[j][i] == 0) continue;
      const T own = log_lengths_[j] + std::log(magnitude(columns_[j][i]));
      total = total ? std::max(*total, own) + std::log1p(std::exp(-2 * magnitude(*total - own))) / 2 : own;
    }
    return total.value_or(0);
  }

  void add(Column<N, T> b, T log_length = 0) {
    const T largest = magnitude(b[largest_entry(b)]);
    if (largest < underflow<T> || count_ == N) return;
    // Scaling by a power of 2 rounds nothing.
    const int exponent = is_finite(largest) ? std::ilogb(largest) : 0;
    columns_[count_] = exponent == 0 ? b : b * std::ldexp(T{1}, -exponent);
    log_lengths_[count_++] = log_length + static_cast<T>(exponent) * std::numbers::ln2_v<T>;
  }

  /// A B. Under the powers of A all columns would turn towards its fastest mode, until rounding hid the others. So
  /// they are rotated into echelon form, which keeps them apart and leaves B Bᵀ as it is.
  [[nodiscard]] Directions image(const auto& A) const {
    Directions moved{resolution_};
    for (int j = 0; j < count_; ++j) {
      Column<N, T> b;
      for (int i = 0; i < N; ++i)
        b[i] = dot_unless_cancelled(Column<N, T>::generate([&](int k) { return A(i, k); }), columns_[j], resolution_);
      moved.add(b, log_lengths_[j]);
    }
    Directions result{resolution_};
    while (moved.count_ > 0 && moved.is_finite_throughout()) {
      const auto longest = std::max_element(moved.log_lengths_, moved.log_lengths_ + moved.count_) - moved.log_lengths_;
      const Seen seen = moved.remove_seen_by(unit_column<N, T>(largest_entry(moved.columns_[longest])));
      result.add(seen.gain, seen.log_length);
    }
    return moved.count_ > 0 ? moved : result;
  }

  [[nodiscard]] bool is_finite_throughout() const {
    return std::all_of(begin(), end(), [](const Column<N, T>& b) { return is_finite(b); });
  }

  /// The largest |hᵀ b|. It is 0 unless hᵀ x is unknown.
  [[nodiscard]] T sight_of(const Column<N, T>& h) const {
    T sight = 0;
    for (const Column<N, T>& b : *this) sight = std::max(sight, magnitude(dot_unless_cancelled(h, b, resolution_)));
    return sight;
  }

  /// Whether hᵀ x is unknown.
  [[nodiscard]] bool hide(const Column<N, T>& h) const { return sight_of(h) > 0; }

  /// Whether some hᵀ b counts as 0 with a term that is too small to have a say in that. Its entry may be false.
  [[nodiscard]] bool overlooks_a_term(const Column<N, T>& h) const {
    return std::any_of(begin(), end(), [&](const Column<N, T>& b) {
      T size = 0;
      T least = std::numeric_limits<T>::max();
      for (int i = 0; i < N; ++i) {
        const T term = magnitude(h[i] * b[i]);
        size += term;
        least = term > 0 ? std::min(least, term) : least;
      }
      return least <= resolution_ * size && dot_unless_cancelled(h, b, resolution_) == 0;
    });
  }

  /// Takes hᵀ b out of each column in which it is at most this share of its terms.
  void clear(const Column<N, T>& h, T share) {
    for (int j = 0; j < count_; ++j) {
      Column<N, T>& b = columns_[j];
      const T f = dot(h, b);
      T size = 0;
      for (int i = 0; i < N; ++i) size += magnitude(h[i] * b[i]);
      if (f == 0 || magnitude(f) > share * size) continue;
      for (int i = 0; i < N; ++i) b[i] -= h[i] == 0 ? 0 : f / size * magnitude(h[i] * b[i]) / h[i];
    }
  }

  /// Scales the columns by odd factors, so that the same arithmetic rounds them in another way.
  void rescale() {
    for (int j = 0; j < count_; ++j) {
      const T factor = 1 + static_cast<T>(j + 1) / (std::numbers::pi_v<T> * N);
      columns_[j] = columns_[j] * factor;
      log_lengths_[j] -= std::log(factor);
    }
  }

  /// Changes most entries in their last digit, in a pattern that `seed` decides.
  void shake(unsigned seed) {
    for (int j = 0; j < count_; ++j) {
      for (int i = 0; i < N; ++i) {
        seed = seed * 1664525U + 1013904223U;  // a linear congruential generator
        columns_[j][i] *= 1 + epsilon<T> * static_cast<T>(static_cast<int>((seed >> 16U) % 3) - 1);
      }
    }
  }

  /// Gives all directions the same length, which is the best for precision where no likelihood is wanted.
  void forget_lengths() { std::fill_n(log_lengths_, N, T{0}); }

  /// Rotates the columns so that h sees only one, and removes that one. It needs `hide(h)`.
  Seen remove_seen_by(const Column<N, T>& h) {
    Seen seen{};
    bool found = false;
    // Each column moves to an earlier place or to its own, and so this can work in place.
    for (int j = 0, count = std::exchange(count_, 0); j < count; ++j) {
      const Column<N, T> b = columns_[j];
      const T log_length = log_lengths_[j];
      const T f = dot_unless_cancelled(h, b, resolution_);
      if (f == 0) {
        add(b, log_length);
        continue;
      }
      const Seen own{b / f, log_length + std::log(magnitude(f))};
      if (!std::exchange(found, true)) {
        seen = own;
        continue;
      }
      const Seen both = combined(seen, own);
      add(sum_unless_cancelled(b, seen.gain * -f), log_length + (seen.log_length - both.log_length));
      seen = both;
    }
    return seen;
  }

 private:
  static int largest_entry(const Column<N, T>& b) {
    int largest = 0;
    for (int i = 1; i < N; ++i) largest = magnitude(b[i]) > magnitude(b[largest]) || !is_finite(b[i]) ? i : largest;
    return largest;
  }

  [[nodiscard]] Column<N, T> sum_unless_cancelled(const Column<N, T>& a, const Column<N, T>& b) const {
    return Column<N, T>::generate(
        [&](int i) { return unless_cancelled(a[i] + b[i], magnitude(a[i]) + magnitude(b[i]), resolution_); });
  }

  /// The mean of two gains, weighted by their squared lengths.
  [[nodiscard]] Seen combined(const Seen& a, const Seen& b) const {
    if (b.log_length > a.log_length) return combined(b, a);
    const T ratio = std::exp(2 * (b.log_length - a.log_length));
    return {sum_unless_cancelled(a.gain, b.gain * ratio) / (1 + ratio), a.log_length + std::log1p(ratio) / 2};
  }

  Column<N, T> columns_[std::size_t{N}]{};
  T log_lengths_[std::size_t{N}]{};
  int count_ = 0;
  T resolution_ = cancellation_limit<T>;  ///< a sum that cancels to this share of its terms is 0
};

}  // namespace kalman::inline KALMAN_ABI::detail
