#pragma once

/// The future of a filter: its distribution, and seeded draws from it.

#include <kalman/series/history.hpp>
#include <random>
#include <vector>

namespace kalman::inline KALMAN_ABI {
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

/// The estimate of a filter's reading. Its space has the reading's quaternions.
template <class Filter, class Space = ReadingSpace<SensorOf<Filter>, typename Filter::EstimateType>>
using ReadingEstimate = Estimate<own_reading_size<Filter>, typename Filter::Scalar,
                                 detail::Space<0, Space::quaternions, typename Space::Named>>;

}  // namespace detail

/// What is expected at one future step. `confidence_interval` takes either part.
template <AnyFilter Filter>
struct Forecast {
  detail::SmoothedOf<typename Filter::EstimateType> state;
  detail::ReadingEstimate<Filter> reading;  ///< with the sensor's noise
};

/// The next `steps` steps without readings. After that number come `dt`, then u, as the process needs them.
template <AnyFilter Filter, class... Arguments>
SeriesResult<std::vector<Forecast<Filter>>> forecast(Filter filter, std::int64_t steps, const Arguments&... arguments) {
  static_assert(detail::check_single_model<Filter>());
  using T = typename Filter::Scalar;
  using Reading = detail::ReadingEstimate<Filter>;
  constexpr int M = Reading::size;
  if (steps < 0 || steps > max_count) return Status::invalid_index;
  std::vector<Forecast<Filter>> future;
  for (int k = 0; k < steps; ++k) {
    if (const Outcome step = filter.predict(arguments...); !step) return {step.status(), future.size()};
    const auto expected = filter.predict_measurement();
    if (!expected) return {expected.status(), future.size()};
    const detail::Moments<detail::CovarianceForm<M, T>, Reading::stored> reading{
        detail::to_column<T>(expected.mean()), {detail::lower_triangle<M, T>(expected.covariance())}, Status::ok};
    future.push_back({detail::for_smoothing(filter.estimate()), Reading{reading}});
  }
  return {std::move(future), detail::risk_of(filter)};
}

template <AnyFilter Filter>
struct Simulation {
  std::vector<typename Filter::EstimateType::State> states;
  std::vector<detail::ReadingOf<detail::SensorOf<Filter>, typename Filter::EstimateType>> readings;
};

/// Draws a state from the filter's estimate, and takes it through `steps` steps of the model, with a reading after
/// each. After the seed come `dt`, then u, as the process needs them. With one C++ library, a seed always gives one
/// result.
template <AnyFilter Filter, class... Arguments>
SeriesResult<Simulation<Filter>> simulate(const Filter& filter, std::int64_t steps, std::uint64_t seed,
                                          const Arguments&... arguments) {
  using namespace detail;
  static_assert(check_single_model<Filter>());
  using T = typename Filter::Scalar;
  using Belief = PlainOf<typename Filter::EstimateType>;
  using Process = std::remove_cvref_t<decltype(filter.process())>;
  static_assert(check_predict_arguments<Process, ProcessArgument<Process, Belief>, Arguments...>());
  const auto inputs = inputs_from<T>(NoInputs{}, arguments...);
  Belief truth{filter.estimate()};
  Checks<T> checks;
  for (const Status status : {validity_of(filter), truth.status(), check_inputs(inputs)}) checks.require(status);
  checks.require(steps >= 0 && steps <= max_count, Status::invalid_index);
  if (!checks.passed()) return checks.status();

  std::mt19937_64 engine{seed};
  const auto disturbed = [&]<class Model>(const Model& model, const auto& x) {
    const auto noise = model.noise_at(x, checks);
    check_entries(noise, Model::faults, checks);
    const auto factors = check_definiteness(lower_triangle<decltype(noise)::rows, T>(noise), Model::faults, checks);
    const auto result = Model::Output::plus(mean_of(model, x), draw(factors.packed(), engine));
    checks.require(is_finite(result), Model::faults.non_finite);
    return result;
  };
  auto& x = moments_of(truth).x;
  x = Belief::Space::plus(x, draw(factors_of(moments_of(filter.estimate()).form), engine));
  Simulation<Filter> simulation;
  for (int k = 0; k < steps; ++k) {
    x = disturbed(adapt_process<Belief>(filter.process(), inputs), x);
    const auto z = disturbed(adapt_sensor<Belief>(filter.sensor()), x);
    if (!checks.passed()) return {checks.status(), simulation.states.size()};
    simulation.states.push_back(from_column<typename Belief::State>(x));
    simulation.readings.push_back(from_column<ReadingOf<SensorOf<Filter>, Belief>>(z));
  }
  return simulation;
}

}  // namespace kalman::inline KALMAN_ABI
