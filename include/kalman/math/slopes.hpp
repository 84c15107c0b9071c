#pragma once

/// The derivatives that a dual number carries. Most values in a model depend on few of its inputs, so a bit mask says
/// which groups of derivatives may be other than 0, and arithmetic touches only those. Once a model is inlined, the
/// compiler knows the masks and keeps only the work that is needed. Where it does not, they still hold at run time.

#include <kalman/linalg/column.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Up to this many inputs, the loops around a model are unrolled, so that the compiler can follow the masks.
inline constexpr int max_unrolled_inputs = 32;

/// Runs `body(i)` for each i below `Count`. They are constants if the model has few enough `Inputs`.
template <int Count, int Inputs>
KALMAN_INLINE void unrolled_for(const auto& body) {
  if constexpr (Inputs <= max_unrolled_inputs) {
    static_loop(each_below<Count>, [&](int i) KALMAN_LAMBDA { body(i); });
  } else {
    for (int i = 0; i < Count; ++i) body(i);
  }
}

/// N derivatives, in groups of one SIMD register each. A few are better off as single numbers.
template <int N, class T>
class Slopes {
  static constexpr bool is_small = N <= max_unrolled_inputs;

 public:
  static constexpr int width = N <= 8 ? 1 : column_width<N, T>;
  using Numbers = Column<N, T, width>;
  using Group = typename Numbers::Pack;

  // Many derivatives are costly to copy and to clear, so there the groups that are not in use are left unset.
  Slopes()
    requires is_small
  = default;
  Slopes(const Slopes&)
    requires is_small
  = default;
  Slopes& operator=(const Slopes&)
    requires is_small
  = default;
  KALMAN_INLINE Slopes() : used_(0) {}
  KALMAN_INLINE Slopes(const Slopes& other) { *this = other; }
  KALMAN_INLINE Slopes& operator=(const Slopes& other) {  // NOLINT(*-self-assignment,cert-*): that does no harm
    set(other.used_, [&](int g) KALMAN_LAMBDA { return other.group(g); });
    return *this;
  }
  ~Slopes() = default;

  KALMAN_INLINE static Slopes zero() {
    return generate(0, [](int) KALMAN_LAMBDA { return Group(T{0}); });
  }

  /// Those of the input number `index`.
  KALMAN_INLINE static Slopes unit(int index) {
    return generate(one_bit(index / width), [&](int) KALMAN_LAMBDA {
      return Column<width, T, width>::generate([&](int lane) KALMAN_LAMBDA { return T(lane == index % width); })
          .packs[0];
    });
  }

  KALMAN_INLINE T operator[](int i) const {
    if constexpr (width == 1) {
      return has(used_, i) ? group(i) : T{0};
    } else {
      return has(used_, i / width) ? group(i / width)[i % width] : T{0};
    }
  }

  [[nodiscard]] KALMAN_INLINE const Group& group(int g) const { return numbers_.packs[g]; }

  /// Runs `body(g)` for each group in use.
  KALMAN_INLINE void for_groups(const auto& body) const {
    if constexpr (is_small) {
      unrolled_for<Numbers::count, N>([&](int g) KALMAN_LAMBDA {
        if (has(used_, g)) body(g);
      });
    } else {
      for_bits(used_, body);
    }
  }

  KALMAN_INLINE friend Slopes operator*(const Slopes& a, T factor) {
    return generate(a.used_, [&](int g) KALMAN_LAMBDA { return a.group(g) * factor; });
  }

  /// x a + y b
  KALMAN_INLINE friend Slopes combined(const Slopes& a, T x, const Slopes& b, T y) {
    return generate(a.used_ | b.used_, [&](int g) KALMAN_LAMBDA {
      Group total(-T{0});
      if (has(a.used_, g)) total = a.group(g) * x;
      if (has(b.used_, g)) total += b.group(g) * y;
      return total;
    });
  }

 private:
  KALMAN_INLINE static Slopes generate(Bits used, const auto& group) {
    Slopes result;
    result.set(used, group);
    return result;
  }

  KALMAN_INLINE void set(Bits used, const auto& group) {
    used_ = used;
    for_groups([&](int g) KALMAN_LAMBDA { numbers_.packs[g] = group(g); });
  }

  // GCC keeps a const object in memory, and then loses track of its mask, unless a member is mutable.
  mutable Bits used_;
  Numbers numbers_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
