#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <kalman/core/compiler.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// A set of indices below 64.
using Bits = std::uint64_t;

KALMAN_INLINE constexpr Bits one_bit(int i) { return Bits{1} << i; }
KALMAN_INLINE constexpr Bits first_bits(int count) { return count >= 64 ? ~Bits{0} : one_bit(count) - 1; }
KALMAN_INLINE constexpr bool has(Bits set, int i) { return ((set >> i) & 1U) != 0; }

// Never defined: a call while compiling is an error that shows the name.
void kalman_a_pattern_needs_one_string_per_row_with_one_0_or_1_or_x_per_column();

}  // namespace detail

/// What is known at compile time about one entry of a matrix.
enum class Entry : std::uint8_t { zero, one, any };

/// The zeros and ones of a model's matrix. Steps leave out the work that these make needless, and refuse a
/// matrix whose values disagree.
template <int Rows, int Cols = Rows>
struct Pattern {
  /// From a function of the row and the column.
  template <std::invocable<int, int> Rule>
  consteval explicit Pattern(Rule entry) {
    for (int i = 0; i < Rows; ++i) {
      for (int j = 0; j < Cols; ++j) set(i, j, entry(i, j));
    }
  }

  /// From a picture, one string per row: `Pattern<2>{"1 x", "0 1"}`.
  template <std::convertible_to<const char*>... Text>
  consteval explicit Pattern(const char* first, Text... rest) {
    bool valid = 1 + sizeof...(rest) == Rows;
    int i = 0;
    for (const char* text : {first, static_cast<const char*>(rest)...}) valid = valid && read_row(i++, text);
    if (!valid) detail::kalman_a_pattern_needs_one_string_per_row_with_one_0_or_1_or_x_per_column();
  }

  static consteval Pattern full() {
    return Pattern{[](int, int) { return Entry::any; }};
  }
  static consteval Pattern diagonal() {
    return Pattern{[](int i, int j) { return i == j ? Entry::any : Entry::zero; }};
  }

  [[nodiscard]] constexpr Entry operator()(int i, int j) const {
    if (!detail::has(nonzeros_[i], j)) return Entry::zero;
    return detail::has(ones_[i], j) ? Entry::one : Entry::any;
  }

  friend constexpr bool operator==(const Pattern&, const Pattern&) = default;

  // Internal, and public only because a template argument can have no private data.
  detail::Bits nonzeros_[std::size_t{Rows}]{};
  detail::Bits ones_[std::size_t{Rows}]{};

 private:
  constexpr void set(int i, int j, Entry entry) {
    if (entry != Entry::zero) nonzeros_[i] |= detail::one_bit(j);
    if (entry == Entry::one) ones_[i] |= detail::one_bit(j);
  }

  constexpr bool read_row(int i, const char* text) {
    int j = 0;
    for (; *text != '\0'; ++text) {
      if (*text == ' ') continue;
      if (j == Cols || (*text != '0' && *text != '1' && *text != 'x')) return false;
      set(i, j++, *text == '0' ? Entry::zero : *text == '1' ? Entry::one : Entry::any);
    }
    return j == Cols;
  }
};

namespace detail {

/// The pattern of L⁻¹ H, where R = L D Lᵀ: a row takes in the earlier ones that any chain of correlations ties it to.
template <int M, int N>
consteval Pattern<M, N> decorrelated(Pattern<M, N> H, Pattern<M, M> R) {
  for (int j = 0; j < M; ++j) {
    for (int i = j + 1; i < M; ++i) {
      if (!has(R.nonzeros_[i], j)) continue;
      H.nonzeros_[i] |= H.nonzeros_[j];
      H.ones_[i] &= ~H.nonzeros_[j];
      for (int k = j + 1; k < i; ++k) R.nonzeros_[i] |= has(R.nonzeros_[k], j) ? one_bit(k) : 0;
    }
  }
  return H;
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
