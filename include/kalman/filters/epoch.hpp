#pragma once

/// The readings of one call of `correct_all`. Each is linearized and judged alone, by the stages of a single step, and
/// then joins a pool. Nothing is kept of a reading, so that their number has no limit; an iteration goes through the
/// ranges again.

#include <kalman/filters/checked_steps.hpp>
#include <kalman/filters/pooling.hpp>
#include <ranges>

namespace kalman::inline KALMAN_ABI::detail {

/// A gate for readings of one size. It is asked only about a NIS beyond the largest that it has accepted.
template <class T>
struct RememberingGate {
  const Gate& gate;
  T& largest_accepted;

  [[nodiscard]] KALMAN_INLINE bool accepts(T nis, int components) const {
    if (usually(is_finite(nis) && nis <= largest_accepted)) return true;
    if (!gate.accepts(nis, components)) return false;
    largest_accepted = nis;
    return true;
  }
};

/// What a pass through the readings has found.
template <class T>
struct EpochTotals {
  Checks<T> checks{};
  std::size_t accepted = 0;
  std::size_t rejected = 0;
  std::size_t components = 0;  ///< that were used
  T nis = 0;
  bool is_weighted = false;  ///< whether Huber's limit held any reading back
  bool precision_at_risk = false;
};

/// The method for all readings of an epoch. If they share the noise of their sigma points, it finds those only once.
template <bool SharesNoise, class States, class Method>
auto method_for_all(const Method& method, [[maybe_unused]] const auto& prior) {
  if constexpr (SharesNoise) {
    return typename Method::Sharing{method, method.template steps_from<States>(prior.x, prior.form.covariance())};
  } else {
    return method;
  }
}

/// Takes the readings of one epoch into a posterior. All that it is made from must outlive it.
template <class Belief, class Method, class Sensors, class Readings, class... Options>
class Epoch {
  using T = typename Belief::Scalar;
  using Form = typename Belief::Form;
  using States = typename Belief::Space;
  using Sensor = std::ranges::range_value_t<Sensors>;
  using Values = ReadingSpace<Sensor, Belief>;
  static constexpr int N = Belief::size;
  static constexpr int M = size_of_reading<Sensor, Belief>;
  using Z = Column<M + Values::extra, T>;

  static constexpr bool is_iterated = Given<Iterated, Options...>;
  static constexpr bool is_judged = ((is_gate<Options> || is_huber<Options>) || ...);
  /// What sigma points find beyond a sensor's line is a noise that all readings share.
  static constexpr bool shares_noise = requires { typename Method::Steps; } && !is_linear_in<Sensor, Belief>;

 public:
  /// Where the readings are linearized, as an offset from the prior's x.
  struct Pass {
    Column<N, T> offset{};
    Sought sought = Sought::move;
    bool weighs = true;  ///< whether Huber's weights count
  };

  struct Solution {
    Posterior<Form, (is_consider<Options> || ...)> posterior;
    Pass pass;
    EpochTotals<T> totals{};
    Progress progress{};
  };

  Epoch(const Belief& prior, const Method& method, Sensors& sensors, Readings& readings, const Options&... options)
      : prior_(moments_of(prior)),
        factors_(in_factors(prior_.form)),
        method_(method_for_all<shares_noise, States>(method, prior_)),
        sensors_(sensors),
        readings_(readings),
        options_(reading_from<Values, Belief>(Z{}, options...)),
        limits_(find_option<Iterated>(options...)) {}
  Epoch(const Epoch&) = delete;
  Epoch& operator=(const Epoch&) = delete;
  ~Epoch() = default;

  /// The posterior after all readings, which is iterated if the options ask for that.
  [[nodiscard]] Solution solve() const {
    Solution found = solve_in({});
    if constexpr (is_iterated) {
      GaussNewton<States, N, T> search{prior_.x, factors_.variances(), limits_};
      while (found.totals.checks.passed() && search.goes_on(found.posterior.delta, found.posterior.form().variances()))
        found = solve_in({search.offset()});
      if (States::extra > 0 && found.totals.checks.passed()) {
        const Column<N, T> settled = found.posterior.delta;
        found = solve_in({search.offset(), Sought::covariance});
        found.posterior.delta = settled;
      }
      found.progress = search.progress();
    }
    return found;
  }

  /// The posterior after one pass.
  [[nodiscard]] Solution solve_in(const Pass& pass) const {
    const auto x = Column<N, T>::generate([&](int i) { return prior_.x[States::place(i)]; });
    Solution found{{factors_, x}, pass};
    found.totals = pass_to(found.posterior, pass);
    found.totals.checks.require(found.posterior.checks);
    found.totals.nis += found.posterior.nis;
    return found;
  }

  /// Gives the accepted readings to `sink.take(h, y, r)`. It stops at the first that is invalid.
  template <class Sink>
  EpochTotals<T> pass_to(Sink& sink, const Pass& pass) const {
    Pool<N, shares_noise ? N : 0, T, Sink> pool{sink, factors_};
    EpochTotals<T> totals;
    T largest_accepted = 0;
    auto z = std::ranges::begin(readings_);
    for (const Sensor& sensor : sensors_) {
      const Status status = add_reading(sensor, to_column<T>(*z), pass, largest_accepted, pool, totals);
      ++z;
      if (usually(status == Status::ok)) continue;
      if (status != Status::rejected) return {status};
      ++totals.rejected;
    }
    totals.nis = pool.finish(totals.checks);
    return totals;
  }

 private:
  KALMAN_INLINE Status add_reading(const Sensor& sensor, const Z& z, const Pass& pass, T& largest_accepted, auto& pool,
                                   EpochTotals<T>& totals) const {
    const auto given = with_options(z, largest_accepted);
    const auto adapted = adapt_sensor<Belief, Given<Mask<M>, Options...>>(sensor, given.present);
    Checks<T> checks{unless_masked(own_check(sensor), adapted)};
    checks.require(check_reading<Values>(given.z));
    checks.require(is_finite(given.z), Status::non_finite_reading);
    if (rarely(!checks.passed() || given.present == 0)) return checks.status();

    const auto model = method_.linearize(adapted, prior_.form, prior_.x, checks);
    if (rarely(!model.checks.passed())) return model.checks.status();
    if constexpr (is_judged) {
      const auto reading = screened_if_asked(model, given);
      const auto innovation = innovate_alone(model, reading);
      const auto judged = judge(innovation, reading.gate, std::popcount(Bits{reading.present}), reading.restraint);
      if (const Status status = status_in(judged); rarely(status != Status::ok)) return status;
      totals.is_weighted |= weight_in(judged) < 1;
      if constexpr ((is_huber<Options> || ...)) {
        const auto extra = noise_for(pass.weighs ? judged.weight : 1, innovation);
        return add_components(line_for(pass, adapted, model), reading, extra, pool, totals);
      } else {
        return add_components(line_for(pass, adapted, model), reading, Absent{}, pool, totals);
      }
    } else {
      return add_components(line_for(pass, adapted, model), given, Absent{}, pool, totals);
    }
  }

  /// z as a `Reading` with the options of the call.
  KALMAN_INLINE auto with_options(const Z& z, [[maybe_unused]] T& largest_accepted) const {
    using Components = decltype(options_.present);
    using Restrained = decltype(options_.restraint);
    if constexpr ((is_gate<Options> || ...)) {
      return Reading<Z::count, T, Components, RememberingGate<T>, Restrained>{
          Values::only(options_.present, z), options_.present, {options_.gate, largest_accepted}, options_.restraint};
    } else {
      return Reading<Z::count, T, Components, Absent, Restrained>{
          Values::only(options_.present, z), options_.present, {}, options_.restraint};
    }
  }

  KALMAN_INLINE auto screened_if_asked([[maybe_unused]] const auto& model, const auto& reading) const {
    if constexpr (Given<ComponentGate, Options...> && M > 1) {
      return screened(variance_along_, model, reading);
    } else {
      return reading;
    }
  }

  /// y and S of one reading at the prior. For a single component they need no gain.
  KALMAN_INLINE auto innovate_alone(const auto& model, const auto& reading) const {
    if constexpr (M > 1) {
      return innovate(factors_, model, reading.z, reading.present);
    } else {
      const Column<N, T> h = row_of<T>(model.jacobian, 0);
      Innovation<Gain<1, 1, T>, 1, T> innovation{{}, model.checks, model.innovation(reading.z), 0};
      const T S = innovation.gain.LD(0, 0) = variance_along_(h) + model.noise(0, 0);
      innovation.checks.require(is_finite(S), Status::non_finite_sensor);
      innovation.gain.weights[0] = variance_along_.is_infinite(h) ? 0 : reciprocal_or_zero(S);
      innovation.nis = innovation.gain.nis(innovation.y);
      return innovation;
    }
  }

  /// The sensor's line where this pass wants it, given that at the prior.
  KALMAN_INLINE decltype(auto) line_for([[maybe_unused]] const Pass& pass, [[maybe_unused]] const auto& sensor,
                                        [[maybe_unused]] const auto& at_prior) const {
    if constexpr (is_iterated) {
      return reframed(linearize_at<Method>(pass.offset, sensor, prior_.form, prior_.x, Checks<T>{}), pass.offset,
                      pass.sought);
    } else {
      return at_prior;
    }
  }

  /// Adds the components of an accepted reading to the pool. `extra` is the noise that stands for Huber's weight.
  KALMAN_INLINE static Status add_components(const auto& model, const auto& reading, const auto& extra, auto& pool,
                                             EpochTotals<T>& totals) {
    Checks<T> checks = model.checks;
    const auto independent = [&](const auto& rows) KALMAN_LAMBDA {
      if constexpr (shares_noise) {
        return IndependentComponents<M, N, T>{rows, model.own_noise, reading.present, checks, extra};
      } else {
        return IndependentComponents<M, N, T>{rows, model.noise, reading.present, checks, extra};
      }
    };
    const auto components = independent(model.jacobian);
    const Column<M, T> y = components.independent(only(reading.present, model.innovation(reading.z)));
    if (rarely(!checks.passed())) return checks.status();
    const auto add_with = [&](const auto& shared) KALMAN_LAMBDA {
      for (int i = 0; i < M; ++i) {
        if (has(reading.present, i)) pool.add(components.h[i], y[i], components.LD(i, i), shared(i));
      }
    };
    if constexpr (shares_noise) {
      add_with([f = independent(view(model.shared_noise)).h](int i) { return f[i]; });
    } else {
      add_with([](int /*i*/) KALMAN_LAMBDA { return Absent{}; });
    }
    ++totals.accepted;
    totals.components += static_cast<std::size_t>(std::popcount(Bits{reading.present}));
    totals.precision_at_risk |= is_in_doubt(model);
    return Status::ok;
  }

  const Moments<Form, Belief::stored>& prior_;
  FactoredForm<Form> factors_;
  VarianceAlong<FactoredForm<Form>> variance_along_{factors_};
  decltype(method_for_all<shares_noise, States>(std::declval<Method>(), prior_)) method_;
  Sensors& sensors_;
  Readings& readings_;
  decltype(reading_from<Values, Belief>(Z{}, std::declval<const Options&>()...)) options_;  ///< with no z
  decltype(find_option<Iterated>(std::declval<const Options&>()...)) limits_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
