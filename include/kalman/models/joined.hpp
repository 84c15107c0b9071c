#pragma once

#include <algorithm>
#include <kalman/models/structural.hpp>
#include <kalman/policies/adapter.hpp>

namespace kalman::inline KALMAN_ABI {

/// Two linear processes side by side, which do not affect each other. `join` makes one. The state is the first one's
/// followed by the second one's, and so is u. Its predict takes `dt` if either process does.
template <class First, class Second>
class Joined {
  static_assert(LinearProcessPolicy<First> && LinearProcessPolicy<Second>, "kalman: join takes only linear processes");
  using Scalar = detail::ProcessScalar<First>;
  static_assert(std::same_as<Scalar, detail::ProcessScalar<Second>>,
                "kalman: mixed scalar types: joined processes must all be float or all be double");

  template <class Process>
  static constexpr int states = detail::rows_of<typename detail::MatricesOf<Process>::A>;
  template <class Process>
  static constexpr int controls = detail::cols_of<typename detail::MatricesOf<Process>::B>;
  static constexpr int split = states<First>;
  static constexpr int N = split + states<Second>;
  static constexpr int U = controls<First> + controls<Second>;
  static constexpr int time_arguments = TimedProcess<First> || TimedProcess<Second> ? 1 : 0;
  static_assert(N <= max_size, "kalman: too large: the limit is 64 states");

  static consteval Pattern<N> side_by_side(const auto& first, const auto& second) {
    return Pattern<N>{[&](int i, int j) {
      return (i < split) != (j < split) ? Entry::zero : i < split ? first(i, j) : second(i - split, j - split);
    }};
  }

 public:
  /// The two processes' patterns, along the diagonal of A.
  static constexpr Pattern<N> transition_pattern =
      side_by_side(detail::transition_pattern_of<First, split, split>(),
                   detail::transition_pattern_of<Second, N - split, N - split>());
  /// The two processes' patterns, along the diagonal of Q.
  static constexpr Pattern<N> noise_pattern =
      side_by_side(detail::whole_noise_pattern<detail::DiscreteOf<First>, split>(),
                   detail::whole_noise_pattern<detail::DiscreteOf<Second>, N - split>());
  /// The zeros and ones of `loading()`.
  static constexpr auto loading_pattern = [] {
    if constexpr (SeriesPart<First> && SeriesPart<Second>) {
      return Pattern<1, N>{
          [](int, int j) { return j < split ? First::loading_pattern(0, j) : Second::loading_pattern(0, j - split); }};
    } else {
      return Pattern<1, N>::full();
    }
  }();
  /// The states of either process that wrap at ±π.
  static constexpr auto angles = [] {
    constexpr detail::Bits set = detail::angles_of<First>() | (detail::angles_of<Second>() << split);
    std::array<int, std::size_t{std::popcount(set)}> indices{};
    for (detail::Bits rest = set; int& index : indices) {
      index = std::countr_zero(rest);
      rest &= rest - 1;
    }
    return indices;
  }();

  /// Whether a part takes u to have noise in each sample, so that a step cannot be cut in two.
  static constexpr bool has_sampled_noise = detail::HasSampledNoise<First> || detail::HasSampledNoise<Second>;

  /// Copies the two processes.
  /// @param first, second Linear processes with the same scalar type.
  Joined(const First& first, const Second& second) : first_(first), second_(second) {}

  /// The transition matrix A.
  /// @param dt The length of the step, if either process takes one.
  template <std::floating_point... Dt>
    requires(sizeof...(Dt) == time_arguments)
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> transition(Dt... dt) const {
    return blocks<N, split>(at(first_, dt...).matrix(), at(second_, dt...).matrix());
  }

  /// The process noise Q.
  /// @param dt The length of the step, if either process takes one.
  template <std::floating_point... Dt>
    requires(sizeof...(Dt) == time_arguments)
  [[nodiscard]] KALMAN_INLINE Matrix<N, N, Scalar> noise(Dt... dt) const {
    return blocks<N, split>(at(first_, dt...).noise(), at(second_, dt...).noise());
  }

  /// The control matrix B, if either process has one.
  /// @param dt The length of the step, if either process takes one.
  template <std::floating_point... Dt>
    requires(sizeof...(Dt) == time_arguments && U > 0)
  [[nodiscard]] Matrix<N, U, Scalar> control(Dt... dt) const {
    const auto of = [&]<class Process>(const Process& process) {
      if constexpr (controls<Process> > 0) {
        return to_matrix(at(process, dt...).control());
      } else {
        return [](int, int) { return Scalar{0}; };
      }
    };
    return blocks<U, controls<First>>(of(first_), of(second_));
  }

  /// The row by which the state adds to a reading, if both are parts of a series.
  [[nodiscard]] Matrix<1, N, Scalar> loading() const
    requires(SeriesPart<First> && SeriesPart<Second>)
  {
    return detail::tabulate<1, N, Scalar>(
        [&](int, int j) { return j < split ? first_.loading()(j) : second_.loading()(j - split); });
  }

  /// Passes on the first fault that either process finds in itself.
  [[nodiscard]] Status validate() const {
    return detail::own_check(first_) != Status::ok ? detail::own_check(first_) : detail::own_check(second_);
  }

 private:
  KALMAN_INLINE static auto at(const auto& process, auto... dt) {
    return detail::adapt_process(process, detail::inputs_from<Scalar>(detail::NoInputs{}, dt...));
  }

  /// Two blocks along the diagonal. The first has `Width` columns.
  template <int Cols, int Width>
  KALMAN_INLINE static Matrix<N, Cols, Scalar> blocks(const auto& first, const auto& second) {
    return detail::tabulate<N, Cols, Scalar>([&](int i, int j) KALMAN_LAMBDA {
      return (i < split) != (j < Width) ? Scalar{0} : i < split ? first(i, j) : second(i - split, j - Width);
    });
  }

  First first_;
  Second second_;
};

template <class First, class Second>
inline constexpr bool detail::may_lack_control<Joined<First, Second>> = true;

template <class First, class Second>
inline constexpr detail::Bits detail::decaying_states<Joined<First, Second>> =
    detail::decaying_states<First> | detail::decaying_states<Second> << detail::states_of<First>;

/// Puts any number of linear processes side by side in one state.
/// @param first, second, rest The processes, in the order of their states. They may have 64 states in all.
template <class First, class Second, class... Rest>
auto join(const First& first, const Second& second, const Rest&... rest) {
  if constexpr (sizeof...(Rest) == 0) {
    return Joined<First, Second>{first, second};
  } else {
    return join(Joined<First, Second>{first, second}, rest...);
  }
}

}  // namespace kalman::inline KALMAN_ABI
