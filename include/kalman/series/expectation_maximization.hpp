#pragma once

#include <kalman/filters/kalman_filter.hpp>
#include <kalman/fusion/conditioned.hpp>
#include <kalman/series/smooth.hpp>

namespace kalman::inline KALMAN_ABI {

/// What `expectation_maximization` may do with a covariance.
enum class NoiseForm : std::uint8_t {
  full,      ///< It finds every entry.
  diagonal,  ///< It finds the variances, and the covariances are 0 from the start.
  fixed      ///< It keeps the filter's own.
};

/// The settings of `expectation_maximization`.
struct EmOptions {
  /// The most iterations.
  int iterations = 500;
  /// It stops when an iteration gains less log-likelihood than this. With 0 it runs all iterations.
  double tolerance = 1e-5;
  /// What may be done with Q.
  NoiseForm Q = NoiseForm::full;
  /// What may be done with R.
  NoiseForm R = NoiseForm::full;
};

/// What `expectation_maximization` returns.
template <int N, int M, class Scalar = double>
struct NoiseFit {
  /// The process noise that was found.
  Matrix<N, N, Scalar> Q;
  /// The sensor noise that was found.
  Matrix<M, M, Scalar> R;
  /// The log-likelihood of the series under this Q and R.
  double log_likelihood;
  /// False if it stopped at the cap on iterations.
  bool converged;
  /// How many iterations it took.
  int iterations;
};

namespace detail {

/// A linear policy with another noise.
template <class Policy, int Size, class T>
struct WithNoise {
  static constexpr auto angles = listed_angles<Policy>();

  Policy policy;
  Matrix<Size, Size, T> covariance;

  template <class P = Policy>
  auto transition() const -> decltype(std::declval<const P&>().transition()) {
    return policy.transition();
  }
  template <class P = Policy>
  auto control() const -> decltype(std::declval<const P&>().control()) {
    return policy.control();
  }
  template <class P = Policy>
  auto observation() const -> decltype(std::declval<const P&>().observation()) {
    return policy.observation();
  }
  const Matrix<Size, Size, T>& noise() const { return covariance; }
};

template <class Policy, int Size, class T>
inline constexpr bool may_lack_control<WithNoise<Policy, Size, T>> = true;

/// The expected v vᵀ of a reading's noise, given that for its `present` components. The others follow them through R.
template <int M, class T>
Matrix<M, M, T> completed(const Matrix<M, M, T>& moments, Bits present, const Matrix<M, M, T>& R) {
  if (present == first_bits(M)) return moments;
  Conditioned<M, M, T> given{PivotedRoot<M, T>{lower_triangle<M, T>(R)}};
  for (int i = 0; i < M; ++i) {
    if (has(present, i)) given.take(i, unit_column<M, T>(i), 0);
  }
  return to_matrix(congruence(dense(given.gain), lower_triangle<M, T>(moments)) +
                   dense(to_matrix(given.rest.covariance())));
}

/// The expected v vᵀ of the noise in the reading z, given the smoothed estimate.
template <class Belief, class Sensor, int M, class T>
Matrix<M, M, T> expected_squares(const Belief& estimate, const Sensor& sensor, const auto& z,
                                 const Matrix<M, M, T>& R) {
  const Bits present = bits_of(Mask<M>::not_nan(z));
  const auto H = dense(evaluated<T>(sensor.observation()));
  const auto& moments = moments_of(estimate);
  const auto v = to_vector(only(present, ReadingSpace<Sensor, Belief>::minus(to_column<T>(z), H * moments.x)));
  // As a sum of squares, H P Hᵀ cannot round to an indefinite matrix.
  Matrix<M, M, T> squares = v.lazyProduct(v.transpose());
  const Root<Belief::size, T> P = root_of(factors_of(moments.form));
  for (int k = 0; k < Belief::size; ++k) {
    const auto spread = to_vector(only(present, H * P.columns[k]));
    squares += P.weights[k] * spread.lazyProduct(spread.transpose());
  }
  return completed<M, T>(squares, present, R);
}

/// The covariance of this form that comes nearest to the one that was `found`.
template <class Square>
Square in_form(NoiseForm form, const Square& found, const Square& before) {
  return form == NoiseForm::full ? found : form == NoiseForm::fixed ? before : Square{found.diagonal().asDiagonal()};
}

/// Where a variance is far too small, an iteration gains next to nothing, and that looks like convergence. So this
/// raises each of C's by factors of 10, and keeps the first that makes `score()` better than `best`.
template <class Square>
bool raise_stalled_variance(Square& C, double best, double tolerance, const auto& score) {
  const Square stalled = C;
  for (int i = 0; i < C.rows(); ++i) {
    double value = best;
    for (int k = 0; k < 30 && C(i, i) > 0 && value > best - tolerance; ++k) {
      C(i, i) *= 10;
      value = score();
      if (value > best + tolerance) return true;
    }
    C = stalled;
  }
  return false;
}

}  // namespace detail

/// Finds Q and R from a series, by expectation maximization. Each iteration makes the readings more likely.
/// @param filter A linear filter whose process takes no `dt`. Its own Q and R are the first guess.
/// @param readings The series, whose rows may carry `u` and `H`.
/// @param options Optionally a `Start` and `EmOptions`.
/// @return It fails as `smooth` does, and with `Status::no_data` if nothing was read.
template <AnyFilter Filter, Series Rows>
SeriesResult<NoiseFit<Filter::EstimateType::size, detail::own_reading_size<Filter>, typename Filter::Scalar>>
expectation_maximization(const Filter& filter, const Rows& readings,
                         const detail::SeriesOption<EmOptions> auto&... options) {
  using namespace detail;
  static_assert(check_single_model<Filter>());
  using T = typename Filter::Scalar;
  using Belief = typename Filter::EstimateType;
  using Process = std::remove_cvref_t<decltype(filter.process())>;
  using Sensor = SensorOf<Filter>;
  constexpr int N = Belief::size;
  constexpr int M = own_reading_size<Filter>;
  static_assert(
      !NonlinearProcess<Process> && !NonlinearSensor<Sensor> && !TimedProcess<Process>,
      "kalman: expectation_maximization finds one Q and one R, for one linear sensor and a linear process without dt; "
      "use fit otherwise");
  static_assert(!HasControlNoise<Process>,
                "kalman: expectation_maximization finds all of Q, and cannot tell it from control_noise; use fit");
  using Outcomes = SeriesResult<NoiseFit<N, M, T>>;
  if (const Status status = validity_of(filter); status != Status::ok) return status;
  const EmOptions limits = option_or(EmOptions{}, options...);
  NoiseFit<N, M, T> result{noise_matrix<N, T, typename Belief::State>(filter.process().noise()),
                           noise_matrix<M, T>(filter.sensor().noise()), 0, false, 0};
  result.Q = in_form(limits.Q, result.Q, result.Q);
  result.R = in_form(limits.R, result.R, result.R);

  const auto current = [&] {
    return KalmanFilter{WithNoise<Process, N, T>{filter.process(), result.Q},
                        WithNoise<Sensor, M, T>{filter.sensor(), result.R}, filter.estimate()};
  };
  const auto rescore = [&] {
    const auto total = log_likelihood(current(), readings, option_or(Start::predict, options...));
    return total ? *total : std::numeric_limits<double>::lowest();
  };

  bool at_risk = false;  // in the last smoothing
  for (;; ++result.iterations) {
    Recorder recorder{current()};
    const auto run = detail::score(recorder, readings, options...);
    if (!run) return Outcomes::failed(run);
    const double total = run->log_likelihood;
    if (run->components == 0 || recorder.steps() == 0) return Status::no_data;
    result.converged = result.iterations > 0 && magnitude(total - result.log_likelihood) < limits.tolerance;
    result.log_likelihood = total;
    if (result.converged &&
        ((limits.Q != NoiseForm::fixed && raise_stalled_variance(result.Q, total, limits.tolerance, rescore)) ||
         (limits.R != NoiseForm::fixed && raise_stalled_variance(result.R, total, limits.tolerance, rescore))))
      continue;
    if (result.converged || result.iterations >= limits.iterations)
      return {result, PrecisionAtRisk{at_risk || recorder.filter().health().precision_at_risk()}};

    // Q and R become the mean of the expected w wᵀ and v vᵀ.
    Matrix<N, N, T> Q = Matrix<N, N, T>::Zero();
    std::vector smoothed{for_smoothing(recorder.filter().estimate())};
    BackwardPass pass{recorder};
    for (std::size_t k = 0; k < recorder.steps(); ++k) {
      if (const Status status = pass.step_back(); status != Status::ok) return status;
      Q += to_matrix(pass.noise_moments());
      if (smoothed.size() < run->rows) smoothed.push_back(pass.smoothed());
      if (!smoothed.back()) return smoothed.back().status();
    }

    at_risk = std::ranges::any_of(smoothed, [](const auto& estimate) { return estimate.precision_at_risk(); });

    Matrix<M, M, T> R = Matrix<M, M, T>::Zero();
    auto estimate = smoothed.rbegin();
    const auto walk = for_rows<M, T>(readings, [&]<class Row>(const Row& row) {
      static_assert(
          !HasRowSensor<Row> && !HasRowProcess<Row> && !HasRowR<Row>,
          "kalman: expectation_maximization finds one Q and one R, so a row can have no process, R or sensor; use fit");
      if (!estimate->determined()) return Status::undetermined;
      R += expected_squares(*estimate++, sensor_for<Belief>(filter.sensor(), row), reading_of<T>(row), result.R);
      return Status::ok;
    });
    if (!walk) return walk.status();
    result.Q = in_form<Matrix<N, N, T>>(limits.Q, Q / static_cast<T>(recorder.steps()), result.Q);
    // All that an exact component has gathered is rounding.
    const Vector<M, T> noisy = (result.R.diagonal().array() > 0).template cast<T>();
    result.R = in_form<Matrix<M, M, T>>(
        limits.R, noisy.asDiagonal() * R * noisy.asDiagonal() / static_cast<T>(run->rows), result.R);
  }
}

}  // namespace kalman::inline KALMAN_ABI
