#pragma once

#include <kalman/linalg/patterned.hpp>
#include <kalman/linalg/stored_column.hpp>
#include <kalman/math/named.hpp>
#include <kalman/math/rotation.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Where a state or a reading lives: it defines x + δ and a − b.
///
/// `Angles` are the components that wrap. `Quaternions` are where unit quaternions begin. Each takes four numbers in
/// a point and three in a difference, which is a rotation vector in the body's frame: q + δ = q ⊗ exp(δ).
/// `Struct` is the type in which users see a point, if that is no vector: a named state, or a quaternion.
template <Bits Angles = 0, Bits Quaternions = 0, class Struct = void>
struct Space {
  using Named = Struct;
  static constexpr Bits angles = Angles;
  static constexpr Bits quaternions = Quaternions;
  /// How many more numbers a point has than a difference.
  static constexpr int extra = std::popcount(Quaternions);

  template <Bits More>
  using With = Space<Angles | More, Quaternions, Struct>;

  /// A point as users see it, where a difference has N components.
  template <int N, class T>
  using Point = std::conditional_t<std::is_void_v<Struct>, Vector<N + extra, T>, Struct>;

  /// Where in a point the component i of a difference belongs.
  KALMAN_INLINE static constexpr int place(int i) {
    for (Bits rest = Quaternions; rest != 0; rest &= rest - 1) i += i >= std::countr_zero(rest) + 3;
    return i;
  }

  /// The reverse, for a number that is in no quaternion or begins one.
  KALMAN_INLINE static constexpr int row(int i) { return i - std::popcount(Quaternions & first_bits(i)); }

  /// Where the quaternion begins that number i of a point is in, or −1.
  KALMAN_INLINE static constexpr int quaternion_around(int i) {
    return has(15 * Quaternions, i) ? static_cast<int>(std::bit_width(Quaternions & first_bits(i + 1))) - 1 : -1;
  }

  /// Whether x is a point of this space, to the few digits that people type.
  template <int Stored, class T>
  static bool contains(const Column<Stored, T>& x) {
    bool unit = true;
    for_quaternions([&](auto at, int) { unit = unit && 500 * magnitude(dot(part<4>(x, at), part<4>(x, at)) - 1) < 1; });
    return unit;
  }

  /// x with the origin in place of what is not `present`, which counts the components of a difference. A quaternion
  /// stays if any of its three does.
  template <int Stored, class T>
  KALMAN_INLINE static Column<Stored, T> only(Bits present, const Column<Stored, T>& x) {
    Column<Stored, T> result;
    loop<Stored>(0, Stored - extra, [&](int i) KALMAN_LAMBDA { result[place(i)] = has(present, i) ? x[place(i)] : 0; });
    for_quaternions([&](int at, int i) KALMAN_LAMBDA {
      set_part(result, at, (present >> i) % 8 != 0 ? part<4>(x, at) : Quaternion<T>{T{0}, T{0}, T{0}, T{1}});
    });
    return result;
  }

  /// The components of a difference for which x holds no NaN.
  template <int Stored, class T>
  KALMAN_INLINE static Bits not_nan(const Column<Stored, T>& x) {
    Bits known = 0;
    for (int i = 0; i < Stored - extra; ++i) known |= is_nan(x[place(i)]) ? 0 : one_bit(i);
    for_quaternions([&](int at, int i) KALMAN_LAMBDA {
      if ((known >> i) % 8 != 7 || is_nan(x[at + 3])) known &= ~(Bits{7} << i);
    });
    return known;
  }

  /// Whether δ turns each quaternion by less than π, beyond which (x + δ) − x is no longer δ.
  template <int N, class T>
  KALMAN_INLINE static bool is_short(const Column<N, T>& delta) {
    bool within = true;
    for_quaternions([&](int, auto i) {
      within = within && !(root(dot(part<3>(delta, i), part<3>(delta, i))) >= std::numbers::pi_v<T>);
    });
    return within;
  }

  template <int Stored, class T>
  KALMAN_INLINE static Column<Stored, T> normalized(Column<Stored, T> x) {
    for_angles<Stored - extra>([&](auto i) KALMAN_LAMBDA { x[place(i)] = wrapped(x[place(i)]); });
    for_quaternions([&](auto at, int) KALMAN_LAMBDA {
      const auto q = part<4>(x, at);
      using std::sqrt;
      set_part(x, at, q / sqrt(dot(q, q)));
    });
    return x;
  }

  /// x + δ, with angles not yet wrapped.
  template <int N, class T>
  KALMAN_INLINE static Column<N + extra, T> moved(const Column<N + extra, T>& x, const Column<N, T>& delta) {
    Column<N + extra, T> result;
    loop<N>(0, N, [&](int i) KALMAN_LAMBDA { result[place(i)] = x[place(i)] + delta[i]; });
    for_quaternions([&](auto at, int i) KALMAN_LAMBDA {
      set_part(result, at, compose(part<4>(x, at), quaternion_from(part<3>(delta, i))));
    });
    return result;
  }

  /// a − b, with angles not yet wrapped.
  template <int Stored, class T>
  KALMAN_INLINE static Column<Stored - extra, T> difference(const Column<Stored, T>& a, const Column<Stored, T>& b) {
    auto result = Column<Stored - extra, T>::generate([&](int i) KALMAN_LAMBDA { return a[place(i)] - b[place(i)]; });
    for_quaternions([&](auto at, int i) KALMAN_LAMBDA {
      const Quaternion<T> back{-b[at], -b[at + 1], -b[at + 2], b[at + 3]};
      set_part(result, i, rotation_vector_from(compose(back, part<4>(a, at))));
    });
    return result;
  }

  /// x + δ. A δ in SIMD registers stays in them, where nothing wraps or turns.
  template <int N, class T, int Width>
  KALMAN_INLINE static auto plus(const auto& x, const Column<N, T, Width>& delta) {
    if constexpr (Width > 1 && Angles == 0 && Quaternions == 0) {
      return in_registers<Width>(x) + delta;
    } else {
      return normalized(moved(x, repacked<1>(delta)));
    }
  }

  template <int Stored, class T>
  KALMAN_INLINE static Column<Stored - extra, T> minus(const Column<Stored, T>& a, const Column<Stored, T>& b) {
    Column<Stored - extra, T> result = difference(a, b);
    for_angles<Stored - extra>([&](auto i) KALMAN_LAMBDA { result[i] = wrapped(result[i]); });
    return result;
  }

  /// The one move that does what `first` and then `second` do. Its angles do not wrap.
  template <int N, class T>
  KALMAN_INLINE static Column<N, T> composed(const Column<N, T>& first, const Column<N, T>& second) {
    Column<N, T> result = first + second;
    for_quaternions([&](int, int i) KALMAN_LAMBDA {
      const auto both = compose(quaternion_from(part<3>(first, i)), quaternion_from(part<3>(second, i)));
      set_part(result, i, rotation_vector_from(both));
    });
    return result;
  }

  /// The matrix that takes an error about x to the frames of x + δ. It keeps the error fixed in the world's frame.
  template <int N, class T>
  KALMAN_INLINE static auto turn(const Column<N, T>& delta) {
    return in_blocks(delta, [](const Column<3, T>& v) KALMAN_LAMBDA { return frame_change(v); });
  }

  /// The derivative of x + δ by δ, in the frames of x + δ.
  template <int N, class T>
  static auto jacobian_of_plus(const Column<N, T>& delta) {
    return in_blocks(delta, [](const Column<3, T>& v) { return right_jacobian(v); });
  }

  /// The components of a difference that belong to quaternions.
  static constexpr Bits attitudes() {
    Bits rows = 0;
    for (Bits rest = Quaternions; rest != 0; rest &= rest - 1)
      rows |= Bits{7} << (std::countr_zero(rest) - (extra - std::popcount(rest)));
    return rows;
  }

  /// Runs `body(i)` for each component i of a difference that is an angle.
  template <int N>
  KALMAN_INLINE static void for_angles([[maybe_unused]] const auto& body) {
    if constexpr (Angles != 0) {
      loop<N>(0, N, [&](int i) KALMAN_LAMBDA {
        if (has(Angles, place(i))) body(i);
      });
    }
  }

 private:
  /// The identity, but for `block(v)` at each rotation vector v in δ.
  template <int N, class T>
  KALMAN_INLINE static auto in_blocks(const Column<N, T>& delta, const auto& block) {
    constexpr Pattern<N> pattern{[](int i, int j) {
      if (has(attitudes(), i) && has(attitudes(), j) && place(i) - i == place(j) - j) return Entry::any;
      return i == j ? Entry::one : Entry::zero;
    }};
    Patterned<N, N, pattern, Matrix<N, N, T>> W{Matrix<N, N, T>::Identity()};
    for_quaternions([&](int, int i) KALMAN_LAMBDA { W.values.template block<3, 3>(i, i) = block(part<3>(delta, i)); });
    return W;
  }

  /// Runs `body` with the start of each quaternion in a point, and in a difference.
  template <Bits Rest = Quaternions>
  KALMAN_INLINE static void for_quaternions([[maybe_unused]] const auto& body) {
    if constexpr (Rest != 0) {
      body(std::countr_zero(Rest), std::countr_zero(Rest) - (extra - std::popcount(Rest)));
      for_quaternions<(Rest & (Rest - 1))>(body);
    }
  }

  template <int Count, int N, class T>
  KALMAN_INLINE static Column<Count, T> part(const Column<N, T>& v, int start) {
    return Column<Count, T>::generate([&](int i) KALMAN_LAMBDA { return v[start + i]; });
  }

  template <int Count, int N, class T>
  KALMAN_INLINE static void set_part(Column<N, T>& v, int start, const Column<Count, T>& values) {
    loop<Count>(0, Count, [&](int i) KALMAN_LAMBDA { v[start + i] = values[i]; });
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
