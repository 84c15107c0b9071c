#pragma once

#include <array>
#include <kalman/filters/predicted_measurement.hpp>
#include <kalman/math/log_weights.hpp>

namespace kalman::inline KALMAN_ABI {

/// @private
template <class Prediction, std::size_t K>
class PredictedMixture;

/// What a sensor should read next under K `InteractingModels`. It has the members of a `PredictedMeasurement`. If it is
/// false, all its numbers are NaN.
template <int N, int M, class Scalar, class Space, std::size_t K>
class PredictedMixture<PredictedMeasurement<N, M, Scalar, Space>, K> : public Outcome {
  using Prediction = PredictedMeasurement<N, M, Scalar, Space>;
  using Point = typename Space::template Point<M, Scalar>;
  using Weights = detail::LogWeights<K, Scalar>;

 public:
  /// @private `offsets` holds each model's state less the blend of them all.
  PredictedMixture(Status status, const std::array<Prediction, K>& models, const Weights& weights,
                   const std::array<Vector<N, Scalar>, K>& offsets)
      : Outcome(status), models_(models), weights_(weights), offsets_(offsets) {}

  /// The mean of the models' predictions, weighted by their probabilities.
  [[nodiscard]] Point mean() const { return Point{detail::nan_if_failed(*this, detail::to_vector(centre()))}; }

  /// The covariance of the mixture, which includes how far the models disagree.
  [[nodiscard]] Matrix<M, M, Scalar> covariance() const {
    return average<M>([&](std::size_t j, const Vector<M, Scalar>& apart) {
      return Matrix<M, M, Scalar>{models_[j].covariance() + apart.lazyProduct(apart.transpose())};
    });
  }

  /// The best linear gain for the blended state. Each model has its own, and `correct` uses those.
  [[nodiscard]] Matrix<N, M, Scalar> gain() const {
    Matrix<N, M, Scalar> result = average<N>([&](std::size_t j, const Vector<M, Scalar>& apart) {
      return Matrix<N, M, Scalar>{models_[j].gain().lazyProduct(models_[j].covariance()) +
                                  offsets_[j].lazyProduct(apart.transpose())};
    });
    if (!*this) return result;
    const detail::Ldl<M, Scalar> S{detail::lower_triangle<M, Scalar>(covariance())};
    for (int i = 0; i < N; ++i)
      result.row(i) = detail::to_vector(S.solve(detail::to_column<Scalar>(result.row(i).transpose()))).transpose();
    return result;
  }

  /// The NIS that `correct` would give a reading, which is the least of any model's.
  /// @param z The reading.
  template <class Reading = Point>
  [[nodiscard]] Scalar nis(const Reading& z) const {
    auto least = detail::not_a_number<Scalar>();
    for (std::size_t j = 0; j < K && *this; ++j) {
      const Scalar own = models_[j].nis(z);
      if (weights_.logs[j] > Weights::never && (detail::is_nan(least) || own < least)) least = own;
    }
    return least;
  }

  /// The log-likelihood that `correct` would give a reading, which is that of all models together.
  /// @param z The reading.
  template <class Reading = Point>
  [[nodiscard]] Scalar log_likelihood(const Reading& z) const {
    if (detail::is_nan(nis(z))) return detail::not_a_number<Scalar>();
    Weights terms = weights_;
    for (std::size_t j = 0; j < K; ++j) terms.logs[j] += std::max(Weights::never, models_[j].log_likelihood(z));
    return terms.normalize();
  }

 private:
  [[nodiscard]] auto mean_of(std::size_t j) const { return detail::to_column<Scalar>(models_[j].mean()); }

  /// Angles are averaged as turns away from the most likely model's.
  [[nodiscard]] detail::Column<M + Space::extra, Scalar> centre() const {
    const std::array<Scalar, K> weights = weights_.plain();
    const auto from = mean_of(static_cast<std::size_t>(std::ranges::max_element(weights) - weights.begin()));
    detail::Column<M, Scalar> shift{};
    for (std::size_t j = 0; j < K; ++j) shift += Space::minus(mean_of(j), from) * weights[j];
    return Space::plus(from, shift);
  }

  /// The weighted sum of `term(j, apart)`, where model j's prediction is so far apart from the mean.
  template <int Rows>
  [[nodiscard]] Matrix<Rows, M, Scalar> average(const auto& term) const {
    const auto mean = centre();
    Matrix<Rows, M, Scalar> total = Matrix<Rows, M, Scalar>::Zero();
    for (std::size_t j = 0; const Scalar weight : weights_.plain()) {
      total += weight * term(j, detail::to_vector(Space::minus(mean_of(j), mean)));
      ++j;
    }
    return detail::nan_if_failed(*this, total);
  }

  std::array<Prediction, K> models_;
  Weights weights_;
  std::array<Vector<N, Scalar>, K> offsets_;
};

}  // namespace kalman::inline KALMAN_ABI
