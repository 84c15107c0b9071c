#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace hard {

/// A floating-point number with `Size` digits of 64 bits, of which the first may hold as little as one bit.
template <std::size_t Size>
class Wide {
  __extension__ using Double = unsigned __int128;
  using Longer = std::array<std::uint64_t, Size + 1>;

 public:
  Wide() = default;
  Wide(long double value) : negative_(value < 0) {
    if (value == 0) return;
    exponent_ = static_cast<int>(std::floor(std::ilogb(value) / 64.0));
    long double rest = std::ldexp(std::abs(value), -64 * exponent_);
    for (std::size_t k = 0; k < 2; ++k) {
      digits_[k] = static_cast<std::uint64_t>(rest);
      rest = (rest - static_cast<long double>(digits_[k])) * 0x1p64L;
    }
  }

  [[nodiscard]] long double rounded() const {
    const long double value = static_cast<long double>(digits_[0]) + static_cast<long double>(digits_[1]) * 0x1p-64L;
    return std::ldexp(negative_ ? -value : value, 64 * exponent_);
  }

  [[nodiscard]] bool is_zero() const { return digits_[0] == 0; }

  friend Wide operator-(Wide a) {
    a.negative_ = !a.negative_;
    return a;
  }
  friend Wide operator-(const Wide& a, const Wide& b) { return a + -b; }

  friend Wide operator+(const Wide& a, const Wide& b) {
    if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
    if (a.exponent_ < b.exponent_ || (a.exponent_ == b.exponent_ && a.digits_ < b.digits_)) return b + a;
    const auto shift = static_cast<std::size_t>(a.exponent_ - b.exponent_);
    const bool subtract = a.negative_ != b.negative_;
    Longer sum{};
    Double carry = 0;
    for (std::size_t k = Size; k-- > 0;) {
      const Double term = carry + (k >= shift ? b.digits_[k - shift] : 0);
      const Double total = subtract ? a.digits_[k] - term : a.digits_[k] + term;
      sum[k + 1] = static_cast<std::uint64_t>(total);
      carry = (total >> 64U) & 1U;
    }
    sum[0] = static_cast<std::uint64_t>(carry);
    return {sum, a.exponent_ + 1, a.negative_};
  }

  friend Wide operator*(const Wide& a, const Wide& b) {
    if (a.is_zero() || b.is_zero()) return {};
    if (a.digits_[2] != 0 && b.digits_[2] == 0) return b * a;
    Longer product{};
    for (std::size_t i = Size; i-- > 0;) {
      if (a.digits_[i] == 0) continue;
      Double carry = 0;
      for (std::size_t j = Size - i; j-- > 0;) {
        carry += Double{a.digits_[i]} * b.digits_[j] + product[i + j + 1];
        product[i + j + 1] = static_cast<std::uint64_t>(carry);
        carry >>= 64U;
      }
      product[i] = static_cast<std::uint64_t>(carry);
    }
    return {product, a.exponent_ + b.exponent_ + 1, a.negative_ != b.negative_};
  }

  /// Each round of Newton's method doubles the good digits.
  [[nodiscard]] Wide reciprocal() const {
    Wide result = 1 / rounded();
    for (std::size_t good = 1; good <= Size; good *= 2) result = result + result * (Wide{1} - *this * result);
    return result;
  }

 private:
  Wide(const Longer& digits, int exponent, bool negative) : exponent_(exponent), negative_(negative) {
    std::size_t first = 0;
    while (first <= Size && digits[first] == 0) ++first;
    for (std::size_t k = 0; k < Size && first + k <= Size; ++k) digits_[k] = digits[first + k];
    exponent_ -= static_cast<int>(first);
  }

  // The value is Σ digits[k] B^(exponent − k) in the base B = 2⁶⁴. The first digit is 0 only if all are.
  std::array<std::uint64_t, Size> digits_{};
  int exponent_ = 0;
  bool negative_ = false;
};

}  // namespace hard
