#pragma once

#include <kalman/filters/correct_all.hpp>
#include <kalman/filters/health.hpp>
#include <kalman/filters/kept_factors.hpp>
#include <kalman/filters/predicted_measurement.hpp>
#include <kalman/policies/validate.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <int N, int M, class Process, class Sensor, class Belief, class Method>
consteval bool check_filter() {
  KALMAN_REQUIRE(Belief::size == N, "wrong size: the filter's N must be the estimate's number of states")
  if constexpr (!check_process_for<Process, Belief, Method>()) {
    return false;
  } else if constexpr (!check_sensor_for<Sensor, Belief, Method>()) {
    return false;
  } else {
    KALMAN_REQUIRE((size_of_reading<Sensor, Belief> == M),
                   "wrong size: the filter's M must be the size of the sensor's readings")
    return true;
  }
}

template <class... Arguments>
consteval bool check_no_sigma_points() {
  KALMAN_REQUIRE((!Given<SigmaPoints, Arguments...>),
                 "give SigmaPoints to the constructor of an UnscentedKalmanFilter, not to its steps")
  return true;
}

/// Whether the arguments after the first show that the first is a sensor, and not the reading.
template <class First = Gate, class... Rest>
inline constexpr bool starts_with_reading = !CorrectOption<First>;

/// The members that the three filters share. A filter bundles the free `predict` and `correct` with their values, and
/// with a record of what has gone wrong.
template <int N, int M, class Process, class Sensor, class Belief, class Method>
class Filter : public Editable<Filter<N, M, Process, Sensor, Belief, Method>, Belief> {
  static constexpr bool well_formed = check_filter<N, M, Process, Sensor, Belief, Method>();
  static_assert(well_formed || true);  // NOLINT(*-simplify-boolean-expr): this only makes the check speak first

 public:
  /// `float`, `double` or `long double`.
  using Scalar = typename Belief::Scalar;
  /// The type of `estimate()`.
  using EstimateType = EstimateIn<Belief, Process>;

  /// Copies and checks its three parts. An invalid one shows in `health()` at once, and the steps that need it fail
  /// until it is replaced.
  /// @param process How the state moves.
  /// @param sensor What a reading sees.
  /// @param estimate What is known at the start.
  /// @param method The `SigmaPoints` of an unscented filter. The other filters take none.
  Filter(const Process& process, const Sensor& sensor, const EstimateType& estimate, const Method& method = {})
      : estimate_(estimate), process_(process), method_(method), sensor_(sensor) {
    if constexpr (well_formed) {
      clear_record(adopt<Scalar>(process_, faults_of_Q), adopt<Scalar>(sensor_, faults_of_R));
    }
  }

  /// @private This only says why the arguments do not fit a filter whose types were spelled out.
  template <class P, class S, AnyEstimate E>
    requires(!std::convertible_to<P, Process> || !std::convertible_to<S, Sensor> ||
             !std::convertible_to<E, EstimateType>)
  Filter(const P& /*process*/, const S& /*sensor*/, const E& /*estimate*/) : Filter(misfit<P, S, E>()) {}

  /// Moves the estimate one step ahead: x⁻ = A x + B u and P⁻ = A P Aᵀ + Q.
  /// @param arguments What the process needs: nothing, `dt`, u, or `dt` and then u. A lone number is always `dt`, which
  ///   is the time since the last predict and may be 0.
  /// @return It fails for a negative `dt`, for NaN or infinity in any input or result, and for an invalid Q. The
  ///   estimate then stays exactly as it was, and the failure shows in `health()`.
  template <class... Arguments>
  KALMAN_INLINE Outcome predict(const Arguments&... arguments) {
    static_assert(check_no_sigma_points<Arguments...>());
    if constexpr (is_small) {
      return record_.note(checked_predict<true>(estimate_, process_, method_, record_.process, arguments...));
    } else {
      return record_.note(predict_out_of_line(arguments...));
    }
  }

  /// Takes in a reading of the filter's own sensor. It moves x towards the reading, and shrinks P.
  /// @param z The reading: a `Vector<M>`, a number if M is 1, or a quaternion if the sensor gives one.
  /// @param options Any of a `Mask`, a `Gate`, `Huber`, `Consider` and, for the extended filter, `Iterated`.
  /// @return The innovation, the NIS and the likelihood. It is false if a gate rejected the reading, if S is singular,
  ///   or if z, R or an option is invalid. The estimate then stays exactly as it was.
  template <class Reading = ReadingOf<Sensor, Belief>, class... Options>
    requires(!starts_with_reading<Options...> || ReadingLike<Reading>)
  KALMAN_INLINE Correction<M, Scalar> correct(const Reading& z, const Options&... options) {
    static_assert(check_no_sigma_points<Options...>());
    auto step = is_small ? checked_correct<true>(estimate_, sensor_, method_, record_.sensor, z, options...)
                         : correct_out_of_line(z, options...);
    record_.note_correction(step);
    return step;
  }

  /// Takes in a reading of another sensor, of any size. This is also how R changes from one reading to the next.
  /// @param sensor The sensor, which is checked in each call.
  /// @param z Its reading.
  /// @param options As for the filter's own sensor.
  template <class Other, class Reading = ReadingOf<Other, Belief>, class... Options>
    requires(!ReadingLike<Other> && !CorrectOption<Reading>)
  Correction<size_of_reading<Other, Belief>, Scalar> correct(const Other& sensor, const Reading& z,
                                                             const Options&... options) {
    static_assert(check_no_sigma_points<Options...>());
    auto step = checked_correct(estimate_, sensor, method_, own_check(sensor), z, options...);
    record_.note_correction(step);
    return step;
  }

  /// Takes in any number of readings at once, as if they were one reading with independent noise. It uses no heap.
  /// @param sensors A range of sensors of one type.
  /// @param readings A range with one reading for each sensor.
  /// @param options Those of `correct`. They judge each reading alone, at the estimate before the call.
  /// @return It fails, and changes nothing, if the ranges differ in length or if any sensor or reading is invalid.
  template <class Sensors, class Readings, class... Options>
  Corrections<Scalar> correct_all(Sensors&& sensors, Readings&& readings, const Options&... options) {
    static_assert(check_no_sigma_points<Options...>());
    const Corrections<Scalar> all = checked_correct_all(estimate_, method_, sensors, readings, options...);
    record_.note_correction(all);
    return all;
  }

  /// What the filter's own sensor should read next, with its covariance S and the gain K. It changes nothing.
  /// @param mask Optionally a `Mask` of the components to expect.
  template <CorrectOption... Masks>
  [[nodiscard]] PredictionFor<Belief, Sensor> predict_measurement(const Masks&... mask) const {
    static_assert(check_no_sigma_points<Masks...>());
    return predicted_measurement(estimate_, sensor_, method_, record_.sensor, mask...);
  }

  /// What another sensor should read next. It changes nothing.
  /// @param sensor The sensor.
  /// @param mask Optionally a `Mask` of the components to expect.
  template <class Other, CorrectOption... Masks>
    requires(!CorrectOption<Other>)
  [[nodiscard]] PredictionFor<Belief, Other> predict_measurement(const Other& sensor, const Masks&... mask) const {
    static_assert(check_no_sigma_points<Masks...>());
    return predicted_measurement(estimate_, sensor, method_, own_check(sensor), mask...);
  }

  /// A copy of the state x.
  ///
  /// Since it is a copy, `auto p = filter.state().head<2>()` would dangle. Name the type, as in `Vector<2> p`.
  [[nodiscard]] typename Belief::State state() const { return estimate_.state(); }
  /// A copy of the covariance P. The square roots of its diagonal are the standard deviations of the states.
  [[nodiscard]] Matrix<N, N, Scalar> covariance() const { return estimate_.covariance(); }

  /// The block of P that belongs to one member of a named state.
  /// @param member A pointer such as `&Car<double>::heading`.
  template <class Member, std::same_as<typename Belief::State> Named>
  [[nodiscard]] BlockFor<Named, Member> covariance(Member Named::*member) const {
    return estimate_.covariance(member);
  }
  /// x and P as one value, which the next step changes.
  [[nodiscard]] const EstimateType& estimate() const { return estimate_; }
  /// The filter's copy of its process.
  [[nodiscard]] const Process& process() const { return process_; }
  /// The filter's copy of its sensor.
  [[nodiscard]] const Sensor& sensor() const { return sensor_; }
  /// What has gone wrong since the filter was made or reset. With it, you need not test the result of every step.
  [[nodiscard]] Health health() const {
    Record record = record_;
    record.precision_at_risk |= estimate_.precision_at_risk();
    return Health{record};
  }

  /// Starts again, with a clear health record.
  /// @param estimate The new start. An invalid one is refused, and the filter then keeps what it had.
  Outcome reset(const EstimateType& estimate) {
    if (!estimate) return record_.note(estimate.status());
    estimate_ = estimate;
    start_watch(moments_of(estimate_));
    clear_record(record_.process, record_.sensor);
    return Status::ok;
  }

  /// Replaces the process by another of the same type.
  /// @param process The new process. An invalid one is refused, and the filter then keeps what it had.
  Outcome set_process(const Process& process) {
    if constexpr (!stays_valid<Process>) moments_of(estimate_).predicts = 0;
    return replace(process_, record_.process, process, faults_of_Q);
  }

  /// Replaces the sensor by another of the same type.
  /// @param sensor The new sensor. An invalid one is refused, and the filter then keeps what it had.
  Outcome set_sensor(const Sensor& sensor) { return replace(sensor_, record_.sensor, sensor, faults_of_R); }

  // The library's wrappers reach a filter through these friends, which are internal.
  friend const Method& method_of(const Filter& filter) { return filter.method_; }
  template <class Edit>
  friend Status apply_edit(Filter& filter, const Edit& edit) {
    return filter.record_.note(apply_edit(filter.estimate_, edit));
  }
  /// A predict by another process, which is checked in full.
  template <class Other, class... Arguments>
  friend Status predict_by(Filter& filter, Other process, const Arguments&... arguments) {
    const Status status = adopt<Scalar>(process, faults_of_Q);
    moments_of(filter.estimate_).predicts = 0;
    return filter.record_.note(checked_predict<true>(filter.estimate_, process, filter.method_, status, arguments...));
  }
  /// Whether its parts are valid now, whatever has failed before.
  friend Status validity_of(const Filter& filter) {
    Record record;
    filter.note_parts(record);
    return record.first_failure;
  }

  /// @cond
  // A call of what follows is a mistake, and gets a compile error that says what to write instead.
  template <class Other>
    requires(!std::convertible_to<Other, EstimateType>)
  Outcome reset(const Other& /*estimate*/) {
    return wrong_type<Other>();
  }
  template <class Other>
    requires(!std::convertible_to<Other, Process>)
  Outcome set_process(const Other& /*process*/) {
    return wrong_type<Other>();
  }
  template <class Other>
    requires(!std::convertible_to<Other, Sensor>)
  Outcome set_sensor(const Other& /*sensor*/) {
    return wrong_type<Other>();
  }
  /// @endcond

 private:
  /// The steps of a small linear filter are compiled into their caller, because a call would add a tenth to their time.
  static constexpr bool is_small = std::same_as<Method, Linear> && requires(typename Belief::Form form) {
    form.P;
  } && register_width<Scalar> > 1 && !optimizes_size && std::max(N, M) <= std::clamp(register_width<Scalar>, 4, 8);

  static constexpr bool keeps_factors = KeepsFactors<typename Belief::Form, Process, Method>;

  Status predict_out_of_line(const auto&... arguments) {
    if constexpr (keeps_factors) {
      const WithKeptFactors<Method, N, Scalar> method{method_, factors_of_Q_};
      return checked_predict<true>(estimate_, process_, method, record_.process, arguments...);
    } else {
      return checked_predict<true>(estimate_, process_, method_, record_.process, arguments...);
    }
  }
  Correction<M, Scalar> correct_out_of_line(const auto& z, const auto&... options) {
    return checked_correct<true>(estimate_, sensor_, method_, record_.sensor, z, options...);
  }

  template <class Other>
  static Status wrong_type() {
    static_assert(sizeof(Other) == 0,
                  "kalman: wrong size or type: reset, set_process and set_sensor take the type that the "
                  "filter was made with; another sensor goes to correct(sensor, z)");
    return Status::ok;
  }

  template <class P, class S, class E>
  static Filter misfit() {
    static_assert(!check_filter<N, M, P, S, E, Method>(),
                  "kalman: these are not the policy and estimate types that the filter names; leave out its template "
                  "arguments and let the compiler deduce them");
    trap();
  }

  void clear_record(Status process, Status sensor) {
    record_ = {.process = process, .sensor = sensor};
    note_parts(record_);
    moments_of(estimate_).predicts = 0;
  }

  void note_parts(Record& record) const {
    for (const Status status : {record_.process, record_.sensor, estimate_.status(), method_.status()})
      record.note(status);
  }

  template <class Policy>
  Status replace(Policy& policy, Status& policy_status, const Policy& replacement, Faults faults) {
    Policy adopted = replacement;
    const Status status = adopt<Scalar>(adopted, faults);
    if (status == Status::ok) {
      policy = adopted;
      policy_status = status;
    }
    return record_.note(status);
  }

  // In this order, aligned parts cause the least padding.
  EstimateType estimate_;
  Process process_;
  [[no_unique_address]] Method method_;
  [[no_unique_address]] std::conditional_t<keeps_factors, KeptFactors<N, Scalar>, Absent> factors_of_Q_;
  Record record_;
  Sensor sensor_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
