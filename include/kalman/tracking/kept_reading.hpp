#pragma once

#include <kalman/filters/options.hpp>
#include <optional>

namespace kalman::inline KALMAN_ABI::detail {

/// An option in the type that a timeline keeps it in, whichever type it came in.
template <class Belief, class Option>
KALMAN_INLINE auto kept_option(const Option& option) {
  if constexpr (is_huber<Option>) {
    return Huber<typename Belief::Scalar>{static_cast<typename Belief::Scalar>(option.limit)};
  } else if constexpr (is_consider<Option>) {
    return Consider<Part>{part_from<Belief>(option.part)};
  } else {
    return option;
  }
}

/// A reading with all that `correct` was given.
template <class Sensor, class Point, int M>
struct KeptReading {
  using Scalar = ScalarOf<Point>;

  std::optional<Sensor> sensor;  ///< unless it is the filter's own
  Column<rows_of<Point>, Scalar> z;
  Mask<M> mask;
  std::optional<Gate> gate;
  Iterated iterated;
  Restraint<Scalar> restraint;

  KALMAN_INLINE KeptReading(const auto& other, const Vector<rows_of<Point>, Scalar>& reading, const auto&... options)
      : sensor(other), z(to_column<Scalar>(reading)) {
    (keep(options), ...);
  }

  void keep(const Mask<M>& option) { mask = option; }
  void keep(const Gate& option) { gate = option; }
  void keep(const ComponentGate& option) { gate = option.gate(); }
  void keep(const Iterated& option) { iterated = option; }
  void keep(const Huber<Scalar>& option) { restraint.limit = option.limit; }
  void keep(const Consider<Part>& option) { restraint.considered = restraint.considered | option.part; }

  // NOLINTBEGIN(*-optional-access)
  const Sensor& get(const Sensor* /*which*/) const { return *sensor; }
  std::nullopt_t get(const std::nullopt_t* /*which*/) const { return std::nullopt; }
  const Mask<M>& get(const Mask<M>* /*which*/) const { return mask; }
  const Gate& get(const Gate* /*which*/) const { return *gate; }
  ComponentGate get(const ComponentGate* /*which*/) const { return ComponentGate{*gate}; }
  const Iterated& get(const Iterated* /*which*/) const { return iterated; }
  Huber<Scalar> get(const Huber<Scalar>* /*which*/) const { return {restraint.limit}; }
  Consider<Part> get(const Consider<Part>* /*which*/) const { return {restraint.considered}; }
  // NOLINTEND(*-optional-access)
};

}  // namespace kalman::inline KALMAN_ABI::detail
