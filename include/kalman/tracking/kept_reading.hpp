#pragma once

#include <kalman/filters/options.hpp>
#include <optional>

namespace kalman::inline KALMAN_ABI::detail {

/// A reading with all that `correct` was given.
template <class Sensor, class Point, int M>
struct KeptReading {
  using Scalar = ScalarOf<Point>;

  std::optional<Sensor> sensor;  ///< unless it is the filter's own
  Column<rows_of<Point>, Scalar> z;
  Mask<M> mask;
  std::optional<Gate> gate;
  Iterated iterated;

  KALMAN_INLINE KeptReading(const auto& other, const Vector<rows_of<Point>, Scalar>& reading, const auto&... options)
      : sensor(other), z(to_column<Scalar>(reading)) {
    (keep(options), ...);
  }

  void keep(const Mask<M>& option) { mask = option; }
  void keep(const Gate& option) { gate = option; }
  void keep(const Iterated& option) { iterated = option; }

  const Sensor& get(const Sensor* /*which*/) const { return *sensor; }  // NOLINT(*-optional-access)
  std::nullopt_t get(const std::nullopt_t* /*which*/) const { return std::nullopt; }
  const Mask<M>& get(const Mask<M>* /*which*/) const { return mask; }
  const Gate& get(const Gate* /*which*/) const { return *gate; }  // NOLINT(*-optional-access)
  const Iterated& get(const Iterated* /*which*/) const { return iterated; }
};

}  // namespace kalman::inline KALMAN_ABI::detail
