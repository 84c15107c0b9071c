#pragma once

#include <kalman/filters/any_filter.hpp>
#include <kalman/fusion/blend.hpp>
#include <kalman/fusion/fuse.hpp>
#include <kalman/tracking/predicted_mixture.hpp>
#include <tuple>

namespace kalman::inline KALMAN_ABI {

namespace detail {

template <class... Filters>
consteval bool check_models() {
  if constexpr ((check_single_model<Filters>() && ...)) {
    KALMAN_REQUIRE((!OnAxes<typename Filters::EstimateType::Form> && ...),
                   "mixing the models couples the axes; use Estimate in place of AxesEstimate")
    return check_alike<typename Filters::EstimateType...>();
  }
  return false;
}

template <class First, class... Others>
struct MixtureOf {
  using Estimate = CommonEstimate<typename First::EstimateType, typename Others::EstimateType...>;
};

template <class... Options>
consteval bool check_mixture_options() {
  KALMAN_REQUIRE((!Given<ComponentGate, Options...>),
                 "under Gate::each the models would use different components, and their likelihoods could not be "
                 "compared; use Gate::probability, Huber or a Mask")
  KALMAN_REQUIRE((!is_consider<Options> && ...),
                 "a reading changes the models' probabilities, and so moves every part of their blend; Consider needs "
                 "a filter with one model")
  return true;
}

/// Each filter takes every reading whose NIS is finite, and the gate judges them together.
template <class Option>
Option ungated([[maybe_unused]] const Option& option) {
  if constexpr (std::same_as<Option, Gate>) {
    return Gate::probability(1.0F);
  } else {
    return option;
  }
}

}  // namespace detail

/// Several filters of one state, for a target that switches between their models at random. This is the interacting
/// multiple model (IMM) filter. A step that fails in any of the filters changes none, and an edit is made in each.
template <AnyFilter... Filters>
class InteractingModels
    : public detail::Editable<InteractingModels<Filters...>, typename detail::MixtureOf<Filters...>::Estimate> {
  static_assert(sizeof...(Filters) >= 2, "kalman: InteractingModels needs at least two filters");
  static_assert(detail::check_models<Filters...>() && detail::check_assignable<Filters...>());
  static constexpr std::size_t K = sizeof...(Filters);
  using First = std::tuple_element_t<0, std::tuple<Filters...>>;

 public:
  /// The type of `estimate()`.
  using EstimateType = typename detail::MixtureOf<Filters...>::Estimate;
  /// `float`, `double` or `long double`.
  using Scalar = typename EstimateType::Scalar;
  /// The number of filters.
  static constexpr int models = K;

  /// Copies the filters. If probabilities do not sum to 1, `health()` and every step give `Status::invalid_switching`.
  /// @param switching Entry (i, j) is the probability of going from model i to model j in one predict. Each row sums to
  ///   1.
  /// @param probabilities That of each model at the start.
  /// @param filters Two or more filters, whose states are determined.
  template <MatrixLike Switching, MatrixLike Probabilities>
  InteractingModels(const Switching& switching, const Probabilities& probabilities, const Filters&... filters)
      : filters_(filters...) {
    static_assert(detail::Sized<Switching, models, models> && detail::Sized<Probabilities, models, 1>,
                  "kalman: wrong size: K filters need a K x K switching matrix and K probabilities");
    const auto rows = detail::matrix_argument<models, models, Scalar>(switching);
    detail::Checks<Scalar> checks;
    (checks.require(validity_of(filters)), ...);
    first_weights_ = weights_ = checked(detail::matrix_argument<models, 1, Scalar>(probabilities), checks);
    for (std::size_t i = 0; i < K; ++i) switching_[i] = checked(rows.row(static_cast<int>(i)).transpose(), checks);
    record_.process = record_.note(checks.status());
  }

  /// Mixes the filters' estimates, and moves each one step ahead.
  /// @param arguments `dt` and then u, which all models must take alike.
  template <class... Arguments>
  Outcome predict(const Arguments&... arguments) {
    if (record_.process != Status::ok) return record_.process;
    const std::array<EstimateType, K> estimates = plain_estimates();
    auto next = filters_;
    Weights weights;
    detail::Checks<Scalar> checks;
    for_each(next, [&](std::size_t j, auto& filter) {
      // Model j starts from the estimates of the models that the truth may have come from.
      Weights origins;
      for (std::size_t i = 0; i < K; ++i) origins.logs[i] = switching_[i].logs[j] + weights_.logs[i];
      weights.logs[j] = origins.normalize();
      checks.require(restart(filter, detail::blend(estimates, origins.plain())));
      checks.require(filter.predict(arguments...).status());
    });
    if (checks.passed()) {
      filters_ = next;
      weights_ = weights;
      for_each(next, [&](std::size_t /*j*/, auto& filter) {
        record_.precision_at_risk |= filter.health().precision_at_risk();
      });
    }
    return record_.note(checks.status());
  }

  /// Takes a reading into each filter, with its own sensor, and updates the models' probabilities.
  /// @param z The reading.
  /// @param options Those of a filter's `correct`, except `Gate::each` and `Consider`. A gate rejects the reading only
  ///   if it would for every model.
  /// @return The innovation and the NIS of the model with the least NIS, and the likelihood of all models together.
  template <ReadingLike Reading = detail::ReadingOf<detail::SensorOf<First>, EstimateType>>
  Correction<detail::own_reading_size<First>, Scalar> correct(const Reading& z, const CorrectOption auto&... options) {
    return correct_each<detail::own_reading_size<First>>(std::tie(z), options...);
  }

  /// Takes in a reading of another sensor.
  /// @param sensor The sensor, which all filters then use.
  /// @param z Its reading.
  /// @param options As for the filters' own sensors.
  template <class Sensor, ReadingLike Reading = detail::ReadingOf<Sensor, EstimateType>>
    requires(!ReadingLike<Sensor>)
  Correction<detail::size_of_reading<Sensor, EstimateType>, Scalar> correct(const Sensor& sensor, const Reading& z,
                                                                            const CorrectOption auto&... options) {
    return correct_each<detail::size_of_reading<Sensor, EstimateType>>(std::tie(sensor, z), options...);
  }

  /// @cond
  // A call of what follows is a mistake, and gets a compile error that says what to write instead.
  template <class... Arguments>
  void correct_all(const Arguments&... /*arguments*/) {
    static_assert(detail::never<Arguments...>,
                  "kalman: correct_all judges each reading for one model; give InteractingModels the readings one by "
                  "one, with correct(sensor, z)");
  }
  /// @endcond

  /// What a sensor should read next, as a `PredictedMixture`. It changes nothing.
  /// @param arguments Optionally a sensor other than the filters' own, and then optionally a `Mask`.
  [[nodiscard]] auto predict_measurement(const auto&... arguments) const {
    using Prediction = decltype(filter<0>().predict_measurement(arguments...));
    const auto predictions = std::apply(
        [&](const auto&... each) { return std::array<Prediction, K>{each.predict_measurement(arguments...)...}; },
        filters_);
    const std::array<EstimateType, K> estimates = plain_estimates();
    const EstimateType blend = detail::blend(estimates, weights_.plain());
    detail::Checks<Scalar> checks{record_.process};
    std::array<Vector<EstimateType::size, Scalar>, K> offsets;
    for (std::size_t j = 0; j < K; ++j) {
      checks.require(predictions[j].status());
      offsets[j] = to_vector(EstimateType::Space::minus(moments_of(estimates[j]).x, moments_of(blend).x));
    }
    return PredictedMixture<Prediction, K>{checks.status(), predictions, weights_, offsets};
  }

  /// Starts every filter again, with the first probabilities and a clear health record.
  /// @param estimate The new start. An invalid one is refused.
  Outcome reset(const EstimateType& estimate) {
    auto next = filters_;
    detail::Checks<Scalar> checks;
    checks.require(record_.process);
    for_each(next, [&](std::size_t /*j*/, auto& filter) { checks.require(restart(filter, estimate)); });
    if (!checks.passed()) return record_.note(checks.status());
    filters_ = next;
    weights_ = first_weights_;
    record_ = {};
    return Status::ok;
  }

  /// The probability of each model, given the readings so far.
  [[nodiscard]] Vector<models, Scalar> probabilities() const { return Vector<models, Scalar>{weights_.plain().data()}; }

  /// The blend of the filters' estimates. Its P includes how far they disagree.
  [[nodiscard]] EstimateType estimate() const { return detail::blend(plain_estimates(), weights_.plain()); }
  /// A copy of the blend's state x.
  [[nodiscard]] typename EstimateType::State state() const { return estimate().state(); }
  /// A copy of the blend's covariance P.
  [[nodiscard]] Matrix<EstimateType::size, EstimateType::size, Scalar> covariance() const {
    return estimate().covariance();
  }

  /// The block of that P which belongs to one member of a named state.
  /// @param member A pointer such as `&Car<double>::heading`.
  template <class Member, std::same_as<typename EstimateType::State> Named>
  [[nodiscard]] detail::BlockFor<Named, Member> covariance(Member Named::*member) const {
    return detail::block_of(covariance(), member);
  }

  /// The filter with this index, as in `filter<0>()`.
  template <std::size_t Index>
  [[nodiscard]] const std::tuple_element_t<Index, std::tuple<Filters...>>& filter() const {
    return std::get<Index>(filters_);
  }
  /// The sensor of the first filter.
  [[nodiscard]] const detail::SensorOf<First>& sensor() const { return filter<0>().sensor(); }
  /// What has gone wrong since it was made or reset.
  [[nodiscard]] Health health() const { return Health{record_}; }

  friend Status validity_of(const InteractingModels& mixture) { return mixture.record_.process; }
  template <class Edit>
  friend Status apply_edit(InteractingModels& mixture, const Edit& edit) {
    auto next = mixture.filters_;
    detail::Checks<Scalar> checks{mixture.record_.process};
    for_each(next, [&](std::size_t /*j*/, auto& filter) { checks.require(apply_edit(filter, edit)); });
    if (checks.passed()) mixture.filters_ = next;
    return mixture.record_.note(checks.status());
  }

 private:
  using Weights = detail::LogWeights<K, Scalar>;

  template <class Visit>
  static void for_each(std::tuple<Filters...>& filters, const Visit& visit) {
    detail::static_loop(detail::each_below<models>, [&](auto j) { visit(std::size_t{j}, std::get<j>(filters)); });
  }

  template <class Filter>
  static Status restart(Filter& filter, const EstimateType& estimate) {
    using Own = typename Filter::EstimateType;
    return filter.reset(Own{detail::PlainOf<Own>{estimate}}).status();
  }

  static Weights checked(const Vector<models, Scalar>& probabilities, detail::Checks<Scalar>& checks) {
    checks.require(detail::all_finite<Scalar>(probabilities) && probabilities.minCoeff() >= 0 &&
                       detail::magnitude(probabilities.sum() - 1) <= detail::rounding<models, Scalar>,
                   Status::invalid_switching);
    Weights weights;
    std::transform(probabilities.begin(), probabilities.end(), weights.logs.begin(), Weights::log_of);
    return weights;
  }

  [[nodiscard]] std::array<EstimateType, K> plain_estimates() const {
    return std::apply([](const auto&... each) { return std::array{EstimateType{detail::plain(each.estimate())}...}; },
                      filters_);
  }

  template <int M, class... Options>
  Correction<M, Scalar> correct_each(const auto& reading, const Options&... options) {
    static_assert(detail::check_mixture_options<Options...>());
    detail::Checks<Scalar> checks;
    checks.require(record_.process);
    checks.require(detail::check_options(options...));
    auto next = filters_;
    Weights weights = weights_;
    std::optional<Correction<M, Scalar>> closest;
    bool at_risk = false;
    for_each(next, [&](std::size_t j, auto& filter) {
      const auto correct = [&](const auto&... arguments) { return filter.correct(arguments...); };
      const Correction<M, Scalar> step =
          std::apply(correct, std::tuple_cat(reading, std::tuple{detail::ungated(options)...}));
      checks.require(step.status());
      at_risk |= step.precision_at_risk();
      if (weights.logs[j] > Weights::never && (!closest || step.nis() < closest->nis())) closest = step;
      weights.logs[j] += std::max(Weights::never, step.log_likelihood());
    });
    if (!closest || (!checks.passed() && checks.status() != Status::rejected))
      return Correction<M, Scalar>{record_.note(checks.status())};

    auto statistics = statistics_of(*closest);
    statistics.precision_at_risk = at_risk;
    statistics.log_offset = weights.normalize() - std::max(Weights::never, closest->log_likelihood());
    if constexpr (detail::Given<Gate, Options...>) {
      const Gate gate = detail::find_option<Gate>(options...);
      checks.require(closest->components() == 0 || gate.accepts(closest->nis(), closest->components()),
                     Status::rejected);
    }
    const Correction<M, Scalar> step{checks.status(), statistics};
    if (step && step.components() > 0) {
      filters_ = next;
      weights_ = weights;
    }
    record_.note_correction(step);
    return step;
  }

  std::tuple<Filters...> filters_;
  std::array<Weights, K> switching_;
  Weights first_weights_;
  Weights weights_;
  detail::Record record_;  // `process` holds the status of what it was made from
};

template <MatrixLike Switching, MatrixLike Probabilities, AnyFilter... Filters>
InteractingModels(Switching, Probabilities, Filters...) -> InteractingModels<Filters...>;

}  // namespace kalman::inline KALMAN_ABI
