#pragma once

/// One SIMD register as a number. It holds either a piece of a matrix column, or one value from each of several
/// filters.

#include <kalman/core/pattern.hpp>
#include <kalman/linalg/register.hpp>
#include <kalman/linalg/tolerances.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// One truth per lane, as a bit each.
template <int Width>
struct LaneTruth {
  static constexpr unsigned every = (1U << Width) - 1;

  unsigned bits;

  KALMAN_INLINE bool operator[](int lane) const { return ((bits >> lane) & 1U) != 0; }
  KALMAN_INLINE friend LaneTruth operator&&(LaneTruth a, LaneTruth b) { return {a.bits & b.bits}; }
  KALMAN_INLINE friend LaneTruth operator||(LaneTruth a, LaneTruth b) { return {a.bits | b.bits}; }
  KALMAN_INLINE LaneTruth& operator|=(LaneTruth other) { return *this = *this || other; }
  KALMAN_INLINE friend LaneTruth operator!(LaneTruth a) { return {a.bits ^ every}; }
  KALMAN_INLINE friend bool all(LaneTruth a) { return a.bits == every; }
  KALMAN_INLINE friend bool any(LaneTruth a) { return a.bits != 0; }
};

template <std::floating_point T, int Width>
struct Lanes {
  static constexpr int width = Width;
  using Simd = Register<T, Width>;
  using Raw = typename Simd::Raw;
  using Truth = LaneTruth<Width>;

  Raw raw;

  Lanes() = default;
  KALMAN_INLINE Lanes(T value) : raw(Simd::broadcast(value)) {}
  KALMAN_INLINE explicit Lanes(const Raw& values) : raw(values) {}

  /// Lane i holds `value(i)`.
  KALMAN_INLINE static Lanes generate(const auto& value) { return Lanes(Simd::generate(value)); }

  /// `Count` numbers from memory, and then zeros. It may read a number of others `before` or `after` them.
  template <int Count>
  KALMAN_INLINE static Lanes load(const T* numbers, int before, int after) {
    if constexpr (Count == Width) {
      return Lanes(Simd::load(numbers));
    } else {
      if (Count > 1 && Count + after >= Width) return blend(first_bits(Count), Lanes(Simd::load(numbers)), T{0});
      if (Count > 1 && Count + before >= Width)
        return Lanes(Simd::template shuffle<later_lane<Width - Count>>(Simd::load(numbers + Count - Width), Raw{},
                                                                       each_below<Width>));
      return generate([&](int lane) KALMAN_LAMBDA { return lane < Count ? numbers[lane] : T{0}; });
    }
  }

  /// Lane i holds number `First + Stride i` of those in memory. Whole registers are loaded, and then shuffled.
  template <int Stride, int First>
  KALMAN_INLINE static Lanes load_every(const void* numbers) {
    Raw result{};
    static_loop(each_below<Stride>, [&](auto part) KALMAN_LAMBDA {
      const Raw next = Simd::load(static_cast<const char*>(numbers) + part * sizeof(Raw));
      result =
          Simd::template shuffle<source_lane<Stride, First, part>>(part == 0 ? next : result, next, each_below<Width>);
    });
    return Lanes(result);
  }

  /// Writes the first `count` lanes.
  KALMAN_INLINE void store(T* numbers, int count) const {
    const Raw copy = raw;
    std::memcpy(numbers, &copy, static_cast<std::size_t>(count) * sizeof(T));
  }

  KALMAN_INLINE T operator[](int lane) const {
    const Raw copy = raw;  // GCC would keep in memory the whole of any object whose register has a subscript
    return copy[lane];
  }
  KALMAN_INLINE T& at(int lane) { return const_cast<T&>(Simd::number(this, lane)); }

  KALMAN_INLINE friend T& in_lane(Lanes& value, int lane) { return value.at(lane); }

  KALMAN_INLINE friend Lanes operator-(Lanes a) { return Lanes(-a.raw); }
  KALMAN_INLINE friend Lanes operator+(Lanes a, Lanes b) { return Lanes(a.raw + b.raw); }
  KALMAN_INLINE friend Lanes operator-(Lanes a, Lanes b) { return Lanes(a.raw - b.raw); }
  KALMAN_INLINE friend Lanes operator*(Lanes a, Lanes b) { return Lanes(a.raw * b.raw); }
  KALMAN_INLINE friend Lanes operator/(Lanes a, Lanes b) { return Lanes(a.raw / b.raw); }
  KALMAN_INLINE void operator+=(Lanes other) { raw = raw + other.raw; }
  KALMAN_INLINE void operator-=(Lanes other) { raw = raw - other.raw; }

  KALMAN_INLINE friend Truth operator<(Lanes a, Lanes b) { return {Simd::template less<false>(a.raw, b.raw)}; }
  KALMAN_INLINE friend Truth operator<=(Lanes a, Lanes b) { return {Simd::template less<true>(a.raw, b.raw)}; }
  KALMAN_INLINE friend Truth operator>(Lanes a, Lanes b) { return b < a; }
  KALMAN_INLINE friend Truth operator>=(Lanes a, Lanes b) { return b <= a; }

  KALMAN_INLINE friend Lanes select(Truth condition, Lanes a, Lanes b) {
    return Lanes(Simd::select(condition.bits, a.raw, b.raw));
  }
  /// a in the lanes whose bit is set, and b in the others. It is fast only for bits that the optimizer knows.
  KALMAN_INLINE friend Lanes blend(Bits lanes, Lanes a, Lanes b) {
    return Lanes(Simd::blend(static_cast<unsigned>(lanes), a.raw, b.raw));
  }

  /// Transposes a square block. Each round swaps the off-diagonal quarters of all blocks of twice its `Size`.
  template <int Size = 1>
  KALMAN_INLINE static void transpose(Lanes (&block)[std::size_t{Width}]) {
    KALMAN_UNROLL
    for (int k = 0; k < Width; ++k) {
      if ((k & Size) != 0) continue;
      const Raw a = block[k].raw;
      const Raw b = block[k + Size].raw;
      block[k].raw = Simd::template shuffle<swapped_lane<Size, 0>>(a, b, each_below<Width>);
      block[k + Size].raw = Simd::template shuffle<swapped_lane<Size, Size>>(a, b, each_below<Width>);
    }
    if constexpr (2 * Size < Width) transpose<2 * Size>(block);
    if constexpr (Size == 1 && interleaves) {
      loop<Width / 4>(0, Width / 4,
                      [&](int k) KALMAN_LAMBDA { std::swap(block[4 * k + 1].raw, block[4 * k + 2].raw); });
    }
  }

  KALMAN_INLINE friend Lanes smaller(Lanes a, Lanes b) { return Lanes(Simd::smaller(a.raw, b.raw)); }
  KALMAN_INLINE friend Lanes magnitude(Lanes a) { return Lanes(Simd::magnitude(a.raw)); }
  KALMAN_INLINE friend Truth is_finite(Lanes a) {
    if constexpr (!assumes_finite) return magnitude(a) <= Lanes{std::numeric_limits<T>::max()};
    Truth finite{};
    for (int lane = 0; lane < Width; ++lane) finite.bits |= unsigned{is_finite(a[lane])} << lane;
    return finite;
  }

 private:
  template <int Shift>
  static constexpr int later_lane(int lane) {
    return lane + Shift;
  }

  /// x86 has no one instruction that swaps single floats. So their first round interleaves them, which leaves the
  /// middle two of every four registers exchanged.
  static constexpr bool interleaves = sizeof(T) == 4 && Width >= 4;

  template <int Size, int Offset>
  static constexpr int swapped_lane(int lane) {
    if (Size == 1 && interleaves) return (lane & 1) * Width + (lane & ~3) + 2 * Offset + (lane & 2) / 2;
    return Offset + ((lane & Size) != 0 ? Width + lane - Size : lane);
  }

  /// A lane keeps what it has, unless its number is in the register number `Part` in memory.
  template <int Stride, int First, int Part>
  static constexpr int source_lane(int lane) {
    return (First + Stride * lane) / Width == Part ? Width + (First + Stride * lane) % Width : lane;
  }
};

template <class T, int Width>
struct ScalarTraits<Lanes<T, Width>> {
  using Element = T;
  using Truth = typename Lanes<T, Width>::Truth;
  static constexpr int lanes = Width;
};

}  // namespace kalman::inline KALMAN_ABI::detail
