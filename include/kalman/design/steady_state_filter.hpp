#pragma once

#include <kalman/design/steady_state.hpp>
#include <kalman/filters/correction.hpp>
#include <kalman/filters/estimate.hpp>
#include <kalman/filters/health.hpp>

namespace kalman {

/// A filter with the constant gain of a steady state, so that a step updates only x. It is the best filter where
/// predicts and corrects alternate at the designed pace, once its start has been forgotten.
template <class Process, class Sensor>
class SteadyStateFilter {
  static constexpr int N = detail::states_of<Process>;
  static constexpr int M = detail::reading_size<Sensor>;
  static_assert(detail::check_linear_pair<Process, Sensor>());

 public:
  using Scalar = detail::ProcessScalar<Process>;
  using EstimateType = Estimate<N, Scalar, StateSpace<Process>>;

  /// `design` is what `steady_state` gave for these policies. If it failed, so does every step.
  template <MatrixLike State>
  SteadyStateFilter(const Process& process, const Sensor& sensor, const Result<SteadyState<N, M, Scalar>>& design,
                    const State& x)
      : process_(process), sensor_(sensor) {
    record_.process = design ? check_policies(*design) : design.status();
    if (record_.process == Status::ok) {
      design_ = *design;
      innovation_ = detail::Ldl<M, Scalar>{detail::lower_triangle<M, Scalar>(design->innovation_covariance)};
    }
    if (const Outcome start = reset(x); !start) record_.sensor = start.status();
  }

  /// Moves the state one step ahead. It takes `dt`, then u, as the process needs them.
  template <class... Arguments>
  KALMAN_INLINE Outcome predict(const Arguments&... arguments) {
    using namespace detail;
    static_assert(check_predict_arguments<Process, Vector<N, Scalar>, Arguments...>());
    const auto inputs = inputs_from<Scalar>(NoInputs{}, arguments...);
    Verdict<Scalar> verdict;
    verdict.require(record_.process);
    verdict.require(record_.sensor);
    verdict.require(check_inputs(inputs));
    if constexpr (TimedProcess<Process>)
      verdict.require(10 * magnitude(inputs.dt - design_.dt) <= design_.dt, Status::wrong_dt);
    if (!verdict.ok()) return record_.note(verdict.status());

    linearize_process(process_, x_, inputs,
                      [&](Column<N, Scalar> x, const auto& A, const auto& /*Q*/) KALMAN_INLINE_LAMBDA {
                        // With correlated noises, the last innovation also tells of the noise in this step.
                        if (design_.correlated && corrected_)
                          x = x + gain_times(design_.predictor_gain, y_) - A * gain_times(design_.gain, y_);
                        check_pattern(A, Status::non_finite_process, verdict);
                        commit(x, false, Status::non_finite_process, verdict);
                      });
    return record_.note(verdict.status());
  }

  /// Takes in the reading z. A `Gate` may follow it.
  template <class Reading = Vector<M, Scalar>, class... Options>
  KALMAN_INLINE Correction<M, Scalar> correct(const Reading& reading, const Options&... options) {
    using namespace detail;
    static_assert((std::same_as<Options, Gate> && ...),
                  "kalman: a constant gain takes only z and a Gate; for masks or other sensors, use KalmanFilter");
    static_assert(check_correct_arguments<Reading, M, Scalar, Options...>());
    const Column<M, Scalar> z = to_column<Scalar>(reading);
    Verdict<Scalar> verdict;
    verdict.require(record_.process);
    verdict.require(record_.sensor);
    verdict.require(is_finite(z), Status::non_finite_reading);
    (verdict.require(options.valid(), Status::invalid_gate), ...);

    const Column<M, Scalar> y =
        linearize_sensor(sensor_, x_, [&](const auto& expected, const auto& H, const auto& /*R*/) KALMAN_INLINE_LAMBDA {
          check_pattern(H, Status::non_finite_sensor, verdict);
          return ReadingSpace<Sensor, EstimateType>::minus(z, expected);
        });
    const Scalar nis = innovation_.squared_distance(y);
    (verdict.require(options.accepts(nis, M), Status::rejected), ...);

    // x = x⁻ + K (z − H x⁻)  (1.12)
    commit(x_ + gain_times(design_.gain, y), true, Status::non_finite_sensor, verdict);
    if (design_.correlated && verdict.ok()) store(y_, y);
    const Correction<M, Scalar> step{verdict.status(), {y, innovation_.pivots(), nis, M, false}};
    record_.note_correction(step);
    return step;
  }

  [[nodiscard]] Vector<N, Scalar> state() const { return detail::to_vector(x_); }
  /// The steady state's posterior after a correct, and its prior otherwise.
  [[nodiscard]] Matrix<N, N, Scalar> covariance() const {
    return corrected_ ? design_.posterior_covariance : design_.prior_covariance;
  }
  [[nodiscard]] const Process& process() const { return process_; }
  [[nodiscard]] const Sensor& sensor() const { return sensor_; }
  [[nodiscard]] Health health() const { return Health{record_}; }

  /// Starts again from the state x, with a clear health record.
  template <MatrixLike State>
  Outcome reset(const State& x) {
    const auto start = detail::to_column<Scalar>(detail::matrix_argument<N, 1, Scalar>(x));
    if (!is_finite(start)) return record_.note(Status::non_finite_estimate);
    x_ = Space::normalized(start);
    corrected_ = false;
    record_ = {.first_failure = record_.process, .process = record_.process};
    return Status::ok;
  }

 private:
  using Space = detail::SpaceOf<Process>;

  /// The policies must be valid, and the gain must be one for this H: K S = P⁻ Hᵀ.
  [[nodiscard]] Status check_policies(const SteadyState<N, M, Scalar>& design) const {
    using namespace detail;
    Verdict<Scalar> verdict;
    verdict.require(validate<Scalar>(process_, faults_of_Q));
    verdict.require(validate<Scalar>(sensor_, faults_of_R));
    const Matrix<N, M, Scalar> gap =
        design.gain.lazyProduct(design.innovation_covariance) -
        design.prior_covariance.lazyProduct(evaluated<Scalar>(sensor_.observation()).transpose());
    for_entries<N, M>([&](int i, int j) {
      verdict.require(
          100 * magnitude(gap(i, j)) <= root(design.prior_covariance(i, i)) * root(design.innovation_covariance(j, j)),
          Status::wrong_design);
    });
    return verdict.status();
  }

  KALMAN_INLINE static detail::Column<N, Scalar> gain_times(const Matrix<N, M, Scalar>& K,
                                                            const detail::Column<M, Scalar>& y) {
    return detail::with_pattern<Pattern<N, M>::full(), Scalar>([&]() -> decltype(auto) { return K; }) * y;
  }

  KALMAN_INLINE void commit(const detail::Column<N, Scalar>& next, bool corrected, Status non_finite,
                            detail::Verdict<Scalar>& verdict) {
    verdict.require(is_finite(next), non_finite);
    if (!verdict.ok()) return;
    store(x_, Space::normalized(next));
    corrected_ = corrected;
  }

  Process process_;
  Sensor sensor_;
  SteadyState<N, M, Scalar> design_{decltype(design_.gain)::Zero(), decltype(design_.gain)::Zero(),
                                    Matrix<N, N, Scalar>::Zero(), Matrix<N, N, Scalar>::Zero(),
                                    Matrix<M, M, Scalar>::Zero()};
  detail::Ldl<M, Scalar> innovation_{};
  detail::Column<N, Scalar> x_{};
  detail::Column<M, Scalar> y_{};
  detail::Record record_;  // `process` holds the design's status, and `sensor` that of the first x
  bool corrected_ = false;
};

template <class Process, class Sensor, class Design, MatrixLike State>
SteadyStateFilter(Process, Sensor, Design, State) -> SteadyStateFilter<Process, Sensor>;

}  // namespace kalman
