#pragma once

/// The difference between two results of a model, where an angle in it may have gone round many times.

#include <kalman/math/space.hpp>
#include <optional>

namespace kalman::inline KALMAN_ABI::detail {

/// How far each angle in a model's result turns while the state moves from x by δ, if it turns evenly. The move starts
/// tiny and is doubled, and each time the turn so far tells how many whole turns to expect.
template <class Model, int Stored, int N, class T>
KALMAN_NOINLINE auto even_turn_along(const Model& model, const Column<Stored, T>& x, const Column<N, T>& delta) {
  constexpr int doublings = 24;  // enough for millions of turns
  const auto start = model(x);
  std::optional<decltype(Model::Output::minus(start, start))> total{std::in_place};
  for (int k = doublings; k >= 0 && total; --k) {
    auto turn = Model::Output::minus(model(Model::Input::moved(x, delta * std::ldexp(T{1}, -k))), start);
    bool even = true;
    Model::Output::template for_angles<decltype(turn)::count>([&](int i) {
      const T surprise = wrapped(turn[i] - 2 * (*total)[i]);
      turn[i] = 2 * (*total)[i] + surprise;
      even = even && magnitude(surprise) < std::numbers::pi_v<T> / 4;
    });
    total = even ? std::optional{turn} : std::nullopt;
  }
  return total;
}

/// The same for any angle, such as a bearing that swings as the target passes close by. It is found in short steps.
template <class Model, int Stored, int N, class T>
KALMAN_NOINLINE auto turn_along(const Model& model, const Column<Stored, T>& x, const Column<N, T>& delta, T reach) {
  if (const auto turn = even_turn_along(model, x, delta)) return *turn;
  const int steps = 4 + static_cast<int>(smaller(reach, T{60}));
  auto last = model(x);
  decltype(Model::Output::minus(last, last)) total{};
  for (int k = 1; k <= steps; ++k) {
    const auto next = model(Model::Input::moved(x, delta * (static_cast<T>(k) / static_cast<T>(steps))));
    total = total + Model::Output::minus(next, last);
    last = next;
  }
  return total;
}

/// y − centre, where y = model(x ± δ). The two ends cannot tell a jump across the seam at ±π from a turn by more
/// than π, which a large variance makes. So where either is possible, the path between them decides.
template <class Model, int Stored, int N, class T, class Point>
KALMAN_INLINE auto deviation(const Model& model, const Column<Stored, T>& x, const Column<N, T>& delta, T sign,
                             const Point& y, const Point& centre) {
  auto result = Model::Output::difference(y, centre);
  if constexpr (Model::Output::angles != 0) {
    constexpr int M = decltype(result)::count;
    constexpr T pi = std::numbers::pi_v<T>;
    T reach = 0;
    Model::Input::template for_angles<N>([&](int i) KALMAN_LAMBDA { reach = std::max(reach, magnitude(delta[i])); });
    Model::Output::template for_angles<M>([&](int i) KALMAN_LAMBDA { reach = std::max(reach, magnitude(result[i])); });
    if (rarely(reach > pi / 2)) {
      const auto turn = turn_along(model, x, delta * sign, reach);
      Model::Output::template for_angles<M>([&](int i) KALMAN_LAMBDA {
        const T expected = is_finite(turn[i]) ? turn[i] : T{0};
        result[i] += 2 * pi * std::round((expected - result[i]) / (2 * pi));
      });
    }
  }
  return result;
}

}  // namespace kalman::inline KALMAN_ABI::detail
