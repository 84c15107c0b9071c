#pragma once

#include <kalman/design/steady_state.hpp>
#include <kalman/estimates/estimate.hpp>
#include <kalman/filters/health.hpp>
#include <kalman/filters/predicted_measurement.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// A steady state as a form of uncertainty. It is its own gain, and no step changes it.
template <int N, int M, class T>
struct ConstantGain {
  static constexpr int size = N;
  using Scalar = T;

  SteadyState<N, M, T> design{Matrix<N, M, T>::Zero(), Matrix<N, M, T>::Zero(), Matrix<N, N, T>::Zero(),
                              Matrix<N, N, T>::Zero(), Matrix<M, M, T>::Zero()};
  Gain<1, M, T> S{};  ///< only its factors of S are used

  ConstantGain() = default;
  explicit ConstantGain(const SteadyState<N, M, T>& steady) : design(steady) {
    const DefiniteLdl factors{lower_triangle<M, T>(steady.innovation_covariance)};
    S = {{}, factors.LD, factors.reciprocals};
  }

  [[nodiscard]] KALMAN_INLINE const ConstantGain& constant_gain() const { return *this; }
  KALMAN_INLINE Column<N, T> operator*(const Column<M, T>& y) const { return view(design.gain) * y; }
  [[nodiscard]] KALMAN_INLINE T nis(const Column<M, T>& y) const { return S.nis(y); }
  [[nodiscard]] KALMAN_INLINE Column<M, T> pivots() const { return S.pivots(); }

  KALMAN_INLINE static Absent predicted(const auto&... /*model*/) { return {}; }
  KALMAN_INLINE static Absent corrected(const auto&... /*gain*/) { return {}; }
  KALMAN_INLINE static void commit(Absent /*next*/) {}
  static void flush_denormals() {}
};

/// A constant gain has no use for Q and R.
template <class Model>
struct WithoutNoise : Model {
  KALMAN_INLINE static Absent noise() { return {}; }
};

/// The method of a predict whose noise may be correlated with that of the last reading. Its innovation y then also
/// tells of this step, and adds (L − A K) y to the state.
template <int M, class T>
struct AfterInnovation {
  const Column<M, T>* y;  ///< null if there is nothing to add

  KALMAN_INLINE auto linearize(const auto& process, const auto& form, const auto& x, const Checks<T>& checks) const {
    auto model = Linear::linearize(process, form, x, checks);
    if (y != nullptr) model.value = model.value + view(form.design.predictor_gain) * *y - model.jacobian * (form * *y);
    return model;
  }
};

}  // namespace detail

/// A filter with the constant gain of a steady state, whose steps update only x. Once its start has been forgotten, it
/// equals the `KalmanFilter` for as long as predicts and corrects alternate at the designed pace. It takes no edits.
template <class Process, class Sensor>
class SteadyStateFilter
    : public detail::Editable<SteadyStateFilter<Process, Sensor>,
                              Estimate<detail::states_of<Process>, detail::ProcessScalar<Process>>> {
  static constexpr int N = detail::states_of<Process>;
  static constexpr int M = detail::reading_size<Sensor>;
  static_assert(detail::check_linear_pair<Process, Sensor>());

 public:
  /// `float`, `double` or `long double`.
  using Scalar = detail::ProcessScalar<Process>;
  /// The type of `estimate()`.
  using EstimateType = Estimate<N, Scalar, StateSpace<Process>>;

  /// Makes the filter. An invalid argument shows in `health()`, and every step then fails.
  /// @param process, sensor Linear policies.
  /// @param design What `steady_state` returned for those policies.
  /// @param x The state at the start.
  template <MatrixLike State>
  SteadyStateFilter(const Process& process, const Sensor& sensor, const Result<SteadyState<N, M, Scalar>>& design,
                    const State& x)
      : process_(process), sensor_(sensor) {
    detail::Checks<Scalar> checks{design.status()};
    checks.require(detail::adopt<Scalar>(process_, detail::faults_of_Q));
    checks.require(detail::adopt<Scalar>(sensor_, detail::faults_of_R));
    if (design) checks.require(fits_sensor(*design), Status::wrong_design);
    record_.process = checks.status();
    if (record_.process == Status::ok) estimate_.form = detail::ConstantGain<N, M, Scalar>{*design};
    if (const Outcome start = reset(x); !start) record_.sensor = start.status();
  }

  /// Moves the state one step ahead.
  /// @param arguments `dt` and then u, as the process needs them. A `dt` more than 10 % from the design's gives
  ///   `Status::wrong_dt`.
  template <class... Arguments>
  KALMAN_INLINE Outcome predict(const Arguments&... arguments) {
    using namespace detail;
    static_assert(check_predict_arguments<Process, Vector<N, Scalar>, Arguments...>());
    const auto inputs = inputs_from<Scalar>(NoInputs{}, arguments...);
    Checks<Scalar> checks;
    checks.require(record_.process);
    checks.require(record_.sensor);
    checks.require(check_inputs(inputs));
    if constexpr (TimedProcess<Process>)
      checks.require(10 * magnitude(inputs.dt - design().dt) <= design().dt, Status::wrong_dt);
    if (!checks.passed()) return record_.note(checks.status());

    auto process = adapt_process(process_, inputs);
    AfterInnovation<M, Scalar> method{design().correlated && corrected_ ? &y_ : nullptr};
    checks = predict_step(estimate_, without_noise(process), method, Checks<Scalar>{});
    if (checks.passed()) {
      corrected_ = false;
      count_predict(estimate_);
    }
    return record_.note(checks.status());
  }

  /// Takes in a reading. If it is not finite or is rejected, the state stays as it was.
  /// @param reading The whole reading.
  /// @param options Optionally a `Gate`.
  template <class Reading = Vector<M, Scalar>, class... Options>
  KALMAN_INLINE Correction<M, Scalar> correct(const Reading& reading, const Options&... options) {
    using namespace detail;
    static_assert(
        (std::same_as<Options, Gate> && ...),
        "kalman: a constant gain takes only z and a Gate; for masks, other options or other sensors, use KalmanFilter");
    static_assert(check_correct_arguments<Reading, Vector<M, Scalar>, M, Options...>());
    auto whole = reading_from(to_column<Scalar>(reading), options...);
    Checks<Scalar> checks{record_.process};
    checks.require(record_.sensor);
    checks.require(check_options(options...));

    auto step = correct_step(estimate_, without_noise(adapt_sensor<EstimateType>(sensor_)), Linear{}, whole, checks);
    if (step) {
      corrected_ = true;
      if (design().correlated) store(y_, statistics_of(step).innovation);
    }
    record_.note_correction(step);
    return step;
  }

  /// What the sensor should read next, with the constant S and gain. It changes nothing.
  /// @param others Nothing. Any argument gives a compile error that says what to use instead.
  [[nodiscard]] detail::PredictionFor<EstimateType, Sensor> predict_measurement(const auto&... others) const {
    static_assert(
        sizeof...(others) == 0,
        "kalman: a constant gain is for the whole reading of one sensor; for masks or other sensors, use KalmanFilter");
    return kalman::predict_measurement(estimate_with(design().prior_covariance), sensor_);
  }

  /// A copy of the state x.
  [[nodiscard]] Vector<N, Scalar> state() const { return detail::to_vector(estimate_.x); }
  /// The steady state's P after a correct, and its P⁻ otherwise.
  [[nodiscard]] Matrix<N, N, Scalar> covariance() const {
    return corrected_ ? design().posterior_covariance : design().prior_covariance;
  }
  /// x and P as one value. It is false if the design or the start was invalid.
  [[nodiscard]] EstimateType estimate() const { return estimate_with(covariance()); }
  /// The filter's copy of its process.
  [[nodiscard]] const Process& process() const { return process_; }
  /// The filter's copy of its sensor.
  [[nodiscard]] const Sensor& sensor() const { return sensor_; }
  /// What has gone wrong since the filter was made or reset.
  [[nodiscard]] Health health() const { return Health{record_}; }

  /// Starts again, with a clear health record.
  /// @param x The new state. One that is not finite is refused.
  template <MatrixLike State>
  Outcome reset(const State& x) {
    const auto start = detail::to_column<Scalar>(detail::matrix_argument<N, 1, Scalar>(x));
    if (!is_finite(start)) return record_.note(Status::non_finite_estimate);
    estimate_.x = Space::normalized(start);
    corrected_ = false;
    record_ = {.first_failure = record_.process, .process = record_.process};
    return Status::ok;
  }

  /// @cond
  // A call of what follows is a mistake, and gets a compile error that says what to write instead.
  template <class Edit>
  friend Status apply_edit(SteadyStateFilter& /*filter*/, const Edit& /*edit*/) {
    static_assert(detail::never<Edit>,
                  "kalman: a constant gain has a constant P, which no edit can change; use reset(x), or KalmanFilter");
    return Status::ok;
  }
  template <class... Arguments>
  void correct_all(const Arguments&... /*arguments*/) {
    static_assert(detail::never<Arguments...>,
                  "kalman: a constant gain is for one reading of one sensor; for correct_all, use KalmanFilter");
  }
  /// @endcond

 private:
  using Space = detail::SpaceOf<Process>;

  [[nodiscard]] EstimateType estimate_with(const Matrix<N, N, Scalar>& P) const {
    const Status status = record_.process != Status::ok ? record_.process : record_.sensor;
    return EstimateType{
        detail::Moments<typename EstimateType::Form>{estimate_.x, {detail::lower_triangle<N, Scalar>(P)}, status}};
  }

  /// Whether the gain is one for this H: K S = P⁻ Hᵀ.
  [[nodiscard]] bool fits_sensor(const SteadyState<N, M, Scalar>& design) const {
    using namespace detail;
    const Matrix<N, M, Scalar> gap =
        design.gain.lazyProduct(design.innovation_covariance) -
        design.prior_covariance.lazyProduct(evaluated<Scalar>(sensor_.observation()).transpose());
    bool fits = true;
    for_entries<N, M>([&](int i, int j) {
      fits &=
          100 * magnitude(gap(i, j)) <= root(design.prior_covariance(i, i)) * root(design.innovation_covariance(j, j));
    });
    return fits;
  }

  [[nodiscard]] const SteadyState<N, M, Scalar>& design() const { return estimate_.form.design; }

  KALMAN_INLINE static auto without_noise(const auto& model) {
    return detail::WithoutNoise<std::remove_cvref_t<decltype(detail::trusted<true>(model))>>{
        detail::trusted<true>(model)};
  }

  Process process_;
  Sensor sensor_;
  detail::Moments<detail::ConstantGain<N, M, Scalar>, N> estimate_{};
  detail::Column<M, Scalar> y_{};
  detail::Record record_;  // `process` holds the design's status, and `sensor` that of the first x
  bool corrected_ = false;
};

template <class Process, class Sensor, class Design, MatrixLike State>
SteadyStateFilter(Process, Sensor, Design, State) -> SteadyStateFilter<Process, Sensor>;

}  // namespace kalman::inline KALMAN_ABI
