#pragma once

/// The future of a filter: its distribution, and seeded draws from it.

#include <kalman/series/history.hpp>
#include <random>
#include <vector>

namespace kalman {
namespace detail {

/// A method that only evaluates a model and its noise.
struct Pointwise {
  auto linearize(const auto& model, const auto& /*form*/, const auto& x, auto& verdict, const auto& use) const {
    return use(model(x), Absent{}, model.noise(x, verdict));
  }
};

/// A draw from the normal distribution with mean 0 and the covariance L D Lᵀ.
template <int N, class T>
Column<N, T> draw(const Ldl<N, T>& factors, auto& engine) {
  std::normal_distribution<T> normal;
  Column<N, T> result{};
  for (int j = 0; j < N; ++j) {
    const T value = root(factors.pivot(j)) * normal(engine);
    for (int i = j; i < N; ++i) result[i] += i == j ? value : factors.lower(i, j) * value;
  }
  return result;
}

}  // namespace detail

/// What is expected at one future step. `confidence_interval` takes either part.
template <AnyFilter Filter>
struct Forecast {
  detail::SmoothedOf<typename Filter::EstimateType> state;
  Estimate<detail::own_reading_size<Filter>, typename Filter::Scalar> reading;  ///< with the sensor's noise
};

/// The next `steps` steps without readings. After that number come `dt`, then u, as the process needs them.
template <AnyFilter Filter, class... Arguments>
SeriesResult<std::vector<Forecast<Filter>>> forecast(Filter filter, int steps, const Arguments&... arguments) {
  static_assert(detail::check_single_model<Filter>());
  using T = typename Filter::Scalar;
  constexpr int M = detail::own_reading_size<Filter>;
  if (steps < 0) return Status::invalid_index;
  std::vector<Forecast<Filter>> future;
  for (int k = 0; k < steps; ++k) {
    if (const Outcome step = filter.predict(arguments...); !step) return {step.status(), future.size()};
    const auto expected = filter.predict_measurement();
    if (!expected) return {expected.status(), future.size()};
    const detail::Parts<detail::CovarianceForm<M, T>> reading{
        detail::to_column<T>(expected.mean()), {detail::lower_triangle<M, T>(expected.covariance())}, Status::ok};
    future.push_back({detail::for_smoothing(filter.estimate()), Estimate<M, T>{reading}});
  }
  return future;
}

template <AnyFilter Filter>
struct Simulation {
  std::vector<typename Filter::EstimateType::StateVector> states;
  std::vector<Vector<detail::own_reading_size<Filter>, typename Filter::Scalar>> readings;
};

/// Draws a state from the filter's estimate, and takes it through `steps` steps of the model, with a reading after
/// each. After the seed come `dt`, then u, as the process needs them. With one C++ library, a seed always gives one
/// result.
template <AnyFilter Filter, class... Arguments>
SeriesResult<Simulation<Filter>> simulate(const Filter& filter, int steps, std::uint64_t seed,
                                          const Arguments&... arguments) {
  using namespace detail;
  static_assert(check_single_model<Filter>());
  using T = typename Filter::Scalar;
  using State = PlainOf<typename Filter::EstimateType>;
  constexpr int N = State::size;
  constexpr int M = own_reading_size<Filter>;
  static_assert(check_predict_arguments<std::remove_cvref_t<decltype(filter.process())>, typename State::StateVector,
                                        Arguments...>());
  const auto inputs = inputs_from<T>(NoInputs{}, arguments...);
  State truth{filter.estimate()};
  Verdict<T> verdict;
  for (const Status status : {fitness_of(filter), truth.status(), check_inputs(inputs)}) verdict.require(status);
  verdict.require(steps >= 0, Status::invalid_index);
  if (!verdict.ok()) return verdict.status();

  std::mt19937_64 engine{seed};
  const auto disturbed = [&]<int Size, class Space>(const auto& value, const auto& noise, Faults faults) {
    check_entries(noise, faults, verdict);
    const auto result =
        Space::plus(value, draw(check_definiteness(lower_triangle<Size, T>(noise), faults, verdict), engine));
    verdict.require(is_finite(result), faults.non_finite);
    return result;
  };
  auto& x = parts_of(truth).x;
  x = State::Space::plus(x, draw(Ldl<N, T>{parts_of(truth).form.P}, engine));
  Simulation<Filter> simulation;
  for (int k = 0; k < steps; ++k) {
    x = project(Pointwise{}, filter.process(), truth, inputs, verdict,
                [&](const auto& next, const auto& /*A*/, const auto& Q) {
                  return disturbed.template operator()<N, typename State::Space>(next, Q, faults_of_Q);
                });
    const auto z = sense(Pointwise{}, filter.sensor(), truth, x, first_bits(M), verdict,
                         [&](const auto& expected, const auto& /*H*/, const auto& R) {
                           return disturbed.template operator()<M, ReadingSpace<SensorOf<Filter>, State>>(expected, R,
                                                                                                          faults_of_R);
                         });
    if (!verdict.ok()) return {verdict.status(), simulation.states.size()};
    simulation.states.push_back(to_vector(x));
    simulation.readings.push_back(to_vector(z));
  }
  return simulation;
}

}  // namespace kalman
