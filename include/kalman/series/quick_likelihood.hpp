#pragma once

/// A `DiffuseEstimate` works in factors and guards each decision on rank, which a search cannot afford hundreds of
/// times over. De Jong's augmented filter gives the same likelihood from a plain covariance, without those guards. So
/// `fit` searches with it, and checks the result against the filter itself.
///
/// The state is x + X δ, where δ is the unknown start. Each column of X takes the same steps as x, and each innovation
/// is one row of a regression on δ. Once that pins δ down, δ goes into x and P, and an ordinary filter is left.

#include <kalman/estimates/diffuse_estimate.hpp>
#include <kalman/series/run.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// With fewer states, the filter's own steps are about as quick.
template <class Filter, class Belief = typename Filter::EstimateType>
concept HasQuickLikelihood =
    std::same_as<Belief, DiffuseEstimate<Belief::size>> && Belief::size >= 4 && requires(const Filter& filter) {
      { method_of(filter) } -> std::same_as<const Linear&>;
    };

/// Stands in for a filter, which must outlive it, and sums up the log-likelihood.
template <HasQuickLikelihood Filter>
class QuickLikelihood {
  static constexpr int N = Filter::EstimateType::size;

 public:
  using EstimateType = Estimate<N>;

  explicit QuickLikelihood(const Filter& filter)
      : filter_(filter),
        known_{moments_of(filter.estimate()).x, {moments_of(filter.estimate()).form.covariance()}},
        unknown_(moments_of(filter.estimate()).form.undetermined()) {
    for_bits(unknown_, [&](int j) { X_[j][j] = 1; });
  }

  friend Status validity_of(const QuickLikelihood& quick) { return validity_of(quick.filter_); }
  [[nodiscard]] const SensorOf<Filter>& sensor() const { return filter_.sensor(); }

  Outcome predict(const auto&... arguments) {
    const auto model = adapted(filter_.process(), arguments...);
    return move(trusted<true>(model));
  }
  template <class Other, class... Arguments>
  friend Status predict_by(QuickLikelihood& quick, const Other& process, const Arguments&... arguments) {
    return quick.move(adapted(process, arguments...));
  }

  auto correct(const auto& z, const auto& mask) { return correct(sensor(), z, mask); }

  template <int M>
  Correction<M> correct(const auto& other, const auto& z, const Mask<M>& mask) {
    const Bits present = bits_of(mask);
    if (present == 0) return Correction<M>{Status::ok};
    const auto model = adapt_sensor<EstimateType, (M > 1)>(other, present);
    const auto H = model.matrix();
    if constexpr (M == 1) {
      return Correction<M>{take(H, model.noise(), to_column<double>(z), present)};
    } else {
      const auto rows = tabulate<M, N, double>([&](int i, int j) { return has(present, i) ? H(i, j) : 0; });
      return Correction<M>{take(view(rows), model.noise(), only(present, to_column<double>(z)), present)};
    }
  }

  /// The log-likelihood after the last reading. It is not finite if the steps have broken down.
  [[nodiscard]] double finish() {
    if (unknown_ == 0) return total_;
    reflect();
    return total_ + likelihood_of_regression();
  }

 private:
  static auto adapted(const auto& process, const auto&... arguments) {
    return adapt_process<EstimateType>(process, inputs_from<double>(NoInputs{}, arguments...));
  }

  Status move(const auto& process) {
    const Checks<double> checks = predict_step(known_, process, Linear{}, Checks<double>{});
    // As in the filter, the start is that at the first reading.
    if (rarely(unknown_ != 0) && rows_ > 0) {
      const auto A = process.matrix();
      for_bits(unknown_, [&](int j) { X_[j] = A * X_[j]; });
    }
    return checks.status();
  }

  /// It always takes the short form of (1.13).
  template <int M>
  Status take(const auto& H, const auto& R, const Column<M, double>& z, Bits present) {
    const auto K = kalman_gain<double>(known_.form.P, H, R, Absent{});
    if (rarely(!K.definite)) return Status::singular_innovation;
    const Column<M, double> y = z - H * known_.x;
    known_.x += repacked<1>(K * y);
    Checks<double> unheeded;
    known_.form.commit(known_.form.corrected(K, H, R, unheeded));
    total_ += normal_log_density(K.pivots(), unknown_ == 0 ? K.nis(y) : 0, std::popcount(present));
    if (rarely(unknown_ != 0)) regress(H, K, y, present);
    return Status::ok;
  }

  /// Corrects the columns of X, and adds a row to the regression for each component of the reading.
  template <int M>
  KALMAN_NOINLINE void regress(const auto& H, const auto& K, const Column<M, double>& y, Bits present) {
    Column<M, double> seen[std::size_t{N + 1}]{};
    seen[N] = K.independent(y);
    for_bits(unknown_, [&](int j) {
      const Column<M, double> read = H * X_[j];
      X_[j] = X_[j] - repacked<1>(K * read);
      seen[j] = K.independent(read);
    });
    for_bits(present, [&](int i) {
      const double scale = root(K.weights[i]);
      regression_.add([&](int j) { return seen[j][i] * scale; });
      if (regression_.is_full()) regression_.reflect();
      ++rows_;
    });
    if (rows_ >= next_test_) collapse_if_pinned();
  }

  void reflect() {
    regression_.pad();
    regression_.reflect();
  }

  /// A state that no reading has seen adds nothing.
  [[nodiscard]] double likelihood_of_regression() const {
    double total = -regression_(N, N) * regression_(N, N) / 2;
    for (int j = 0; j < N; ++j) total -= regression_(j, j) > 0 ? std::log(regression_(j, j)) : 0;
    return regression_.is_finite_throughout() ? total : not_a_number<double>();
  }

  /// With the regression's triangle (U, u), δ has the mean U⁻¹ u and the covariance U⁻¹ U⁻ᵀ. A plain P can hold that
  /// only if each column of U has a fair share that those before it do not explain.
  KALMAN_NOINLINE void collapse_if_pinned() {
    constexpr double least_share = 1e-3;
    next_test_ *= 2;
    reflect();
    Column<N, double> W[std::size_t{N}]{};  // X U⁻¹
    for (int j = 0; j < N; ++j) {
      if (!has(unknown_, j)) continue;
      double squares = 0;
      W[j] = X_[j];
      for (int i = 0; i < j; ++i) {
        squares += regression_(i, j) * regression_(i, j);
        W[j] += W[i] * -regression_(i, j);
      }
      if (!(regression_(j, j) * regression_(j, j) > least_share * squares)) return;
      W[j] = W[j] / regression_(j, j);
    }

    Symmetric<N, double> P = known_.form.covariance();
    for_bits(std::exchange(unknown_, 0), [&](int j) {
      known_.x += W[j] * regression_(j, N);
      P.subtract_outer(W[j] * -1.0, W[j]);
    });
    known_.form = {P};
    total_ += likelihood_of_regression();
  }

  const Filter& filter_;
  /// The estimate, if δ were 0.
  struct {
    Column<N, double> x;
    CovarianceForm<N, double> form;
  } known_;
  Bits unknown_;  ///< the states whose start is in δ
  Column<N, double> X_[std::size_t{N}]{};
  RowCompressor<N + 1, double> regression_;
  std::int64_t rows_ = 0;
  std::int64_t next_test_ = std::popcount(unknown_);
  double total_ = 0;
};

}  // namespace kalman::inline KALMAN_ABI::detail
