#pragma once

/// What a row of a series says of its step. The filter gives whatever the row leaves out.

#include <kalman/filters/any_filter.hpp>
#include <kalman/series/series.hpp>
#include <tuple>

namespace kalman::inline KALMAN_ABI::detail {

template <class T, class Row>
decltype(auto) reading_of(const Row& row) {
  if constexpr (ReadingLike<Row>) {
    return (row);
  } else {
    static_assert(
        requires { row.z; },
        "kalman: a series holds readings (numbers, Vector<M> or std::array), or structs with the reading z and, as "
        "needed, dt, u, process, H, R and sensor");
    return unless_array<T>(row.z);
  }
}

auto number_among(const auto& first, const auto&... rest) {
  if constexpr (Number<decltype(first)>) {
    return first;
  } else {
    return number_among(rest...);
  }
}

/// The row's u in a tuple, which is empty if the row has none.
template <class Row>
auto control_in([[maybe_unused]] const Row& row) {
  if constexpr (requires { row.u; }) {
    return std::tuple{evaluated<ScalarOf<decltype(row.u)>>(row.u)};
  } else {
    return std::tuple{};
  }
}

/// The arguments of the predict that leads into a row: `dt`, from the row or the options, and then the row's u.
template <class Row>
auto inputs_of(const Row& row, const auto&... options) {
  constexpr int numbers = (0 + ... + Number<decltype(options)>);
  constexpr bool own_dt = requires { row.dt; };
  static_assert(numbers + own_dt <= 1, "kalman: give dt once: in the rows, or after the readings");
  if constexpr (own_dt) {
    return std::tuple_cat(std::tuple{row.dt}, control_in(row));
  } else if constexpr (numbers == 1) {
    return std::tuple_cat(std::tuple{number_among(options...)}, control_in(row));
  } else {
    return control_in(row);
  }
}

/// A member with one of these names counts only if its type fits, since a row may hold any other data too.
template <class Row, class Process = std::remove_cvref_t<decltype(Row::process)>>
consteval bool is_process_in() {
  return LinearProcessPolicy<Process> || NonlinearProcess<Process>;
}
template <class Row>
concept HasRowProcess = requires { requires is_process_in<Row>(); };

template <class Row, int Rows, int Cols>
concept HasRowH = requires(const Row& row) { requires !Number<decltype(row.H)> && Sized<decltype(row.H), Rows, Cols>; };

/// Whether a row's H was surely meant for one of this size: it is transposed, dynamic, or an array of as many numbers.
template <class Row, int Rows, int Cols>
concept HasMisshapenH = HasRowH<Row, Cols, Rows> || requires(const Row& row) {
  requires(MatrixLike<decltype(row.H)> && !FixedSize<decltype(row.H)>) ||
              array_size<std::remove_cv_t<decltype(row.H)>> == Rows* Cols;
};

template <class Row>
concept HasRowR = requires(const Row& row) { row.R; };

template <class Row>
concept HasRowSensor = requires(const Row& row) { row.sensor; };

/// Predicts with these inputs, by the row's process if it has one.
template <class Target, class Row>
Outcome predict_to(Target& target, [[maybe_unused]] const Row& row, const auto& inputs) {
  static_assert(
      !requires { row.Q; }, "kalman: a row's Q would be ignored; give Q as part of the row's process");
  return std::apply(
      [&](const auto&... each) -> Outcome {
        if constexpr (!HasRowProcess<Row>) {
          return target.predict(each...);
        } else if constexpr (requires { predict_by(target, row.process); }) {
          return predict_by(target, row.process, each...);
        } else {
          static_assert(never<Row>, "kalman: a row's process needs a filter with one model");
          return Status::ok;
        }
      },
      inputs);
}

/// The list of a policy's angles, which may be empty.
template <class Policy>
consteval auto listed_angles() {
  if constexpr (HasAngles<Policy>) {
    return Policy::angles;
  } else {
    return std::array<int, 0>{};
  }
}

/// A linear sensor of N numbers, with the H or the R of a row in place of its own.
template <class Sensor, class Row, int N, int M = reading_size<Sensor>>
struct RowSensor {
  static constexpr auto angles = listed_angles<Sensor>();
  static constexpr Pattern<M, N> observation_pattern =
      HasRowH<Row, M, N> ? Pattern<M, N>::full() : observation_pattern_of<Sensor, M, N>();
  static constexpr Pattern<M> noise_pattern = HasRowR<Row> ? Pattern<M>::full() : noise_pattern_of<Sensor, M, M>();

  const Sensor& sensor;
  const Row& row;

  [[nodiscard]] decltype(auto) observation() const {
    if constexpr (HasRowH<Row, M, N>) {
      return (row.H);
    } else {
      return sensor.observation();
    }
  }

  [[nodiscard]] decltype(auto) noise() const {
    if constexpr (HasRowR<Row>) {
      return (row.R);
    } else {
      return sensor.noise();
    }
  }
};

// Programs with such rows have always compiled, so this is a warning and not an error.
template <class Row>
[[deprecated(
    "kalman: this row's H is ignored; it counts only as a Matrix<M, N>, for a linear sensor and with no sensor in the "
    "row")]] constexpr void
warn_of_ignored_H() {}

/// The sensor that reads a row. It is a reference to the filter's own, or to the row's, unless the row has an H or an
/// R.
template <class Belief, class Sensor, class Row>
decltype(auto) sensor_for(const Sensor& own, const Row& row) {
  constexpr int M = size_of_reading<Sensor, Belief>;
  constexpr int N = Belief::stored;
  constexpr bool takes_matrices = !HasRowSensor<Row> && !NonlinearSensor<Sensor> && !HasQuaternions<Sensor>;
  static_assert(
      takes_matrices || !HasRowR<Row>,
      "kalman: a row's R needs a linear sensor, and no sensor in the row; give R as part of the row's sensor");
  if constexpr (HasRowH<Row, M, N> ? !takes_matrices : HasMisshapenH<Row, M, N>) warn_of_ignored_H<Row>();

  if constexpr (HasRowSensor<Row>) {
    return (row.sensor);
  } else if constexpr (takes_matrices && (HasRowH<Row, M, N> || HasRowR<Row>)) {
    return RowSensor<Sensor, Row, N>{own, row};
  } else {
    return (own);
  }
}

/// Whether that is the filter's own.
template <class Belief, class Sensor, class Row>
concept UsesOwnSensor = !HasRowSensor<Row> &&
                        std::is_reference_v<decltype(sensor_for<Belief>(std::declval<Sensor>(), std::declval<Row>()))>;

}  // namespace kalman::inline KALMAN_ABI::detail
