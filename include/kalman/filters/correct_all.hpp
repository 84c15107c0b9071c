#pragma once

#include <kalman/filters/epoch.hpp>

namespace kalman::inline KALMAN_ABI {

/// What `correct_all` returns. Its status is `rejected` only if the gate rejected every reading.
template <class Scalar = double>
class Corrections : public Outcome {
 public:
  /// @private
  Corrections(const detail::EpochTotals<Scalar>& totals, detail::Progress progress)
      : Outcome(totals.checks.status()), totals_(totals), progress_(progress) {}
  /// @private
  explicit Corrections(Status failure) : Corrections({failure}, {}) {}

  /// How many readings went into the estimate, in whole or in part. It is 0 after a failure.
  [[nodiscard]] std::size_t accepted() const { return totals_.accepted; }
  /// How many readings the gate rejected. It is 0 after a failure.
  [[nodiscard]] std::size_t rejected() const { return totals_.rejected; }

  /// The NIS of the accepted readings, taken as one. In a well tuned filter its mean is `components()`. It is NaN after
  /// a failure.
  [[nodiscard]] Scalar nis() const { return was_judged() ? totals_.nis : detail::not_a_number<Scalar>(); }

  /// How many components were used, in all readings together.
  [[nodiscard]] std::size_t components() const { return totals_.components; }

  /// Whether the readings were so much more precise than the estimate that rounding may have spoiled P.
  [[nodiscard]] bool precision_at_risk() const { return totals_.precision_at_risk; }

  /// How often an `Iterated` call linearized the sensors.
  [[nodiscard]] int iterations() const { return progress_.iterations; }
  /// Whether that iteration settled before its cap.
  [[nodiscard]] bool converged() const { return was_judged() && progress_.converged; }

 private:
  [[nodiscard]] bool was_judged() const { return *this || status() == Status::rejected; }

  detail::EpochTotals<Scalar> totals_;
  detail::Progress progress_;
};

namespace detail {

template <class Belief, class Method, class Sensors, class Readings, class... Options>
consteval bool check_correct_all() {
  KALMAN_REQUIRE(std::ranges::forward_range<Sensors> && std::ranges::forward_range<Readings>,
                 "correct_all takes a range of sensors and a range of their readings, such as two std::vector")
  return check_correct<Belief, std::ranges::range_value_t<Sensors>, Method, std::ranges::range_value_t<Readings>,
                       Options...>();
}

/// The next estimate, from the posterior of an epoch.
template <class Space, class Form, int Stored, class T>
auto update_from(const Moments<Form, Stored>& prior, auto& posterior, const Part& considered, Checks<T> checks) {
  const Form form = out_of_factors<Form>(posterior.form(), checks);
  checks.require(posterior.checks);
  return held_back<Space>(prior, form, posterior.reduction(), posterior.delta, Judgement<T>{checks, 1, considered});
}

template <class Belief, class Method, class Sensors, class Readings, class... Options>
Corrections<typename Belief::Scalar> checked_correct_all(Belief& estimate, const Method& method, Sensors& sensors,
                                                         Readings& readings, const Options&... options) {
  using T = typename Belief::Scalar;
  if constexpr (!check_correct_all<Belief, Method, Sensors, Readings, Options...>()) {
    return Corrections<T>{Status::ok};
  } else {
    auto& moments = moments_of(estimate);
    const Restraint<T> restraint = restraint_among<Belief>(options...);
    Checks<T> checks{moments.status};
    checks.require(check_options(options...));
    checks.require(check_restraint(restraint, moments.form.undetermined()));
    checks.require(std::ranges::distance(sensors) == std::ranges::distance(readings), Status::unequal_lengths);
    if (!checks.passed()) return Corrections<T>{checks.status()};

    const Epoch<Belief, Method, Sensors, Readings, Options...> epoch{estimate, method, sensors, readings, options...};
    auto found = epoch.solve();
    EpochTotals<T> totals = found.totals;
    if (totals.checks.passed() && totals.accepted == 0) {
      totals.checks.require(totals.rejected == 0, Status::rejected);
      return {totals, found.progress};
    }
    if (totals.checks.passed() && totals.is_weighted) {
      // The NIS is that of the readings without their weights.
      const EpochTotals<T> unweighted =
          epoch.solve_in({.offset = found.pass.offset, .sought = found.pass.sought, .weighs = false}).totals;
      totals.checks = unweighted.checks;
      totals.nis = unweighted.nis;
    }

    using Space = typename Belief::Space;
    checks = commit(moments, update_from<Space>(moments, found.posterior, restraint.considered, totals.checks));
    if (!checks.passed()) return Corrections<T>{checks.status()};
    totals.precision_at_risk |= found.posterior.precision_at_risk();
    note_correction(moments, found.posterior, totals.precision_at_risk);
    return {totals, found.progress};
  }
}

}  // namespace detail

/// Takes any number of readings into a bare estimate, as a filter's `correct_all` does.
/// @param estimate The estimate to change. It stays exactly as it was if the call fails.
/// @param sensors A range of sensors of one type, whose noises are independent.
/// @param readings A range with one reading for each sensor.
/// @param options Those of `correct`. They judge each reading alone, at the estimate before the call.
template <AnyEstimate Belief, class Sensors, class Readings, class... Options>
Corrections<typename Belief::Scalar> correct_all(Belief& estimate, Sensors&& sensors, Readings&& readings,
                                                 const Options&... options) {
  constexpr bool is_linear = requires { requires detail::is_linear_in<std::ranges::range_value_t<Sensors>, Belief>; };
  return detail::checked_correct_all(estimate, detail::method_from<Belief, is_linear>(options...), sensors, readings,
                                     options...);
}

}  // namespace kalman::inline KALMAN_ABI
