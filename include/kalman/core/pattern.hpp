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
enum class Entry : std::uint8_t {
  zero,  ///< The entry is always 0.
  one,   ///< The entry is always 1.
  any,   ///< The entry may have any value.
};

/// The entries of a model's matrix that are always 0 or always 1. A step leaves out the work that these make needless.
/// It fails with `Status::pattern_mismatch` if the matrix disagrees with its pattern.
template <int Rows, int Cols = Rows>
struct Pattern {
  /// Makes the pattern from a function.
  /// @param entry Returns the `Entry` for a row and a column, which count from 0.
  template <std::invocable<int, int> Rule>
  consteval explicit Pattern(Rule entry) {
    for (int i = 0; i < Rows; ++i) {
      for (int j = 0; j < Cols; ++j) set(i, j, entry(i, j));
    }
  }

  /// Makes the pattern from a picture, as in `Pattern<2>{"1 x", "0 1"}`. A picture of the wrong size does not compile.
  /// @param first, rest One string for each row, with a 0, a 1 or an x for each column. An x stands for any value.
  template <std::convertible_to<const char*>... Text>
  consteval explicit Pattern(const char* first, Text... rest) {
    bool valid = 1 + sizeof...(rest) == Rows;
    int i = 0;
    for (const char* text : {first, static_cast<const char*>(rest)...}) valid = valid && read_row(i++, text);
    if (!valid) detail::kalman_a_pattern_needs_one_string_per_row_with_one_0_or_1_or_x_per_column();
  }

  /// The pattern in which every entry may have any value.
  static consteval Pattern full() {
    return Pattern{[](int, int) { return Entry::any; }};
  }
  /// The pattern with zeros everywhere off the diagonal.
  static consteval Pattern diagonal() {
    return Pattern{[](int i, int j) { return i == j ? Entry::any : Entry::zero; }};
  }

  /// What is known of one entry.
  /// @param i, j Its row and its column, which count from 0.
  [[nodiscard]] constexpr Entry operator()(int i, int j) const {
    if (!detail::has(nonzeros_[i], j)) return Entry::zero;
    return detail::has(ones_[i], j) ? Entry::one : Entry::any;
  }

  /// Whether two patterns agree in every entry.
  friend constexpr bool operator==(const Pattern&, const Pattern&) = default;

  /// @cond
  // These are internal. They are public only because a template argument can have no private data.
  detail::Bits nonzeros_[std::size_t{Rows}]{};
  detail::Bits ones_[std::size_t{Rows}]{};
  /// @endcond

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
