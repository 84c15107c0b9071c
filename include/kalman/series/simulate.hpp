#pragma once

/// Seeded draws of states and readings from a filter's model.

#include <kalman/series/forecast.hpp>
#include <random>

namespace kalman::inline KALMAN_ABI {

/// What `simulate` returns.
template <AnyFilter Filter>
struct Simulation {
  /// The true state after each step.
  std::vector<typename Filter::EstimateType::State> states;
  /// The noisy reading of each of those states.
  std::vector<detail::ReadingOf<detail::SensorOf<Filter>, typename Filter::EstimateType>> readings;
};

namespace detail {

/// x⁻ or h(x), without noise.
template <class Model, int Stored, class T>
auto mean_of(const Model& model, const Column<Stored, T>& x) {
  if constexpr (Model::linear) {
    return Linear::linearize(Trusted<Model>{model}, Absent{}, x, {}).value;
  } else {
    return model(x);
  }
}

/// A draw from the normal distribution with mean 0 and the covariance L D Lᵀ.
template <int N, class T>
Column<N, T> draw(const Symmetric<N, T>& LD, auto& engine) {
  std::normal_distribution<T> normal;
  Column<N, T> result{};
  for (int j = 0; j < N; ++j) {
    const T value = root(LD(j, j)) * normal(engine);
    for (int i = j; i < N; ++i) result[i] += i == j ? value : LD(i, j) * value;
  }
  return result;
}

/// Takes a true state through the steps of a filter's model. The filter must outlive it.
template <class Filter>
class Simulator {
  static_assert(check_single_model<Filter>());
  using T = typename Filter::Scalar;
  using Belief = PlainOf<typename Filter::EstimateType>;

 public:
  Simulation<Filter> simulation;
  Checks<T> checks;

  /// Draws the first state from the filter's estimate.
  Simulator(const Filter& filter, std::uint64_t seed) : filter_(filter), engine_(seed) {
    const Belief start{filter.estimate()};
    checks.require(validity_of(filter));
    checks.require(start.status());
    if (checks.passed())
      x_ = Belief::Space::plus(moments_of(start).x, draw(factors_of(moments_of(filter.estimate()).form), engine_));
  }

  /// Adds the state and the reading of one more step. After the row come `dt`, then u.
  template <class Row>
  Status step(const Row& row, const auto&... arguments) {
    static_assert(check_future_row<Filter, Row>());
    if constexpr (HasRowProcess<Row>) {
      checks.require(own_check(row.process));
      move(row.process, arguments...);
    } else {
      move(filter_.process(), arguments...);
    }
    const auto& sensor = sensor_for<Belief>(filter_.sensor(), row);
    checks.require(own_check(sensor));
    const auto z = disturbed(adapt_sensor<Belief>(sensor));
    simulation.states.push_back(from_column<typename Belief::State>(x_));
    simulation.readings.push_back(from_column<ReadingOf<SensorOf<Filter>, Belief>>(z));
    return checks.status();
  }

 private:
  template <class Process, class... Arguments>
  void move(const Process& process, const Arguments&... arguments) {
    static_assert(check_predict_arguments<Process, ProcessArgument<Process, Belief>, Arguments...>());
    const auto inputs = inputs_from<T>(NoInputs{}, arguments...);
    checks.require(check_inputs(inputs));
    if (checks.passed()) x_ = disturbed(adapt_process<Belief>(process, inputs));
  }

  /// What a model makes of the state, with a draw of its noise.
  template <class Model>
  auto disturbed(const Model& model) {
    const auto noise = model.noise_at(x_, checks);
    check_entries(noise, Model::faults, checks);
    const auto factors = check_definiteness(lower_triangle<decltype(noise)::rows, T>(noise), Model::faults, checks);
    const auto result = Model::Output::plus(mean_of(model, x_), draw(factors.packed(), engine_));
    checks.require(is_finite(result), Model::faults.non_finite);
    return result;
  }

  const Filter& filter_;
  std::mt19937_64 engine_;
  Column<Belief::stored, T> x_{};
};

}  // namespace detail

/// Draws a true state from a filter's estimate, and takes it through steps of the filter's model, with a reading after
/// each.
/// @param filter A valid filter whose state is determined.
/// @param steps How many steps. Outside 0 to `max_count` it gives `Status::invalid_index`.
/// @param seed The same seed gives the same draws, but only with the same C++ standard library: each has its own
///   `std::normal_distribution`.
/// @param arguments `dt` and then u, as the process needs them.
template <AnyFilter Filter, class... Arguments>
SeriesResult<Simulation<Filter>> simulate(const Filter& filter, std::int64_t steps, std::uint64_t seed,
                                          const Arguments&... arguments) {
  detail::Simulator simulator{filter, seed};
  simulator.checks.require(
      detail::check_inputs(detail::inputs_from<typename Filter::Scalar>(detail::NoInputs{}, arguments...)));
  simulator.checks.require(steps >= 0 && steps <= max_count, Status::invalid_index);
  if (!simulator.checks.passed()) return simulator.checks.status();
  for (std::size_t k = 0; std::cmp_less(k, steps); ++k) {
    if (const Status status = simulator.step(detail::Absent{}, arguments...); status != Status::ok) return {status, k};
  }
  return std::move(simulator.simulation);
}

/// Simulates one step for each row of inputs. If a step fails, the result names its row.
/// @param filter A valid filter whose state is determined.
/// @param rows As for `forecast`.
/// @param seed The seed of the draws.
/// @param dt The length of a step, if the process takes it and the rows have none.
template <AnyFilter Filter>
SeriesResult<Simulation<Filter>> simulate(const Filter& filter, const Series auto& rows, std::uint64_t seed,
                                          Number auto... dt) {
  detail::Simulator simulator{filter, seed};
  if (!simulator.checks.passed()) return simulator.checks.status();
  const auto walk = detail::for_rows<1, typename Filter::Scalar>(rows, [&](const auto& row) {
    return std::apply([&](const auto&... inputs) { return simulator.step(row, inputs...); },
                      detail::inputs_of(row, dt...));
  });
  if (!walk) return SeriesResult<Simulation<Filter>>::failed(walk);
  return std::move(simulator.simulation);
}

}  // namespace kalman::inline KALMAN_ABI
