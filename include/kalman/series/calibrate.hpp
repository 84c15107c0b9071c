#pragma once

#include <kalman/linalg/symmetric.hpp>
#include <kalman/math/space.hpp>
#include <kalman/series/series.hpp>

namespace kalman::inline KALMAN_ABI {

/// What `calibrate` returns, for readings of M components.
template <int M, class Scalar = double>
struct Calibration {
  /// The mean of the samples. That of errors is the sensor's bias.
  Vector<M, Scalar> mean;
  /// Their unbiased covariance, which serves as R.
  Matrix<M, M, Scalar> covariance;
  /// How many samples were used.
  std::size_t count;
};

namespace detail {

template <int M, class Scalar>
SeriesResult<Calibration<M, Scalar>> calibration_of(const Series auto& samples) {
  using T = std::common_type_t<Scalar, double>;
  // Welford's update, which a large mean does not disturb.
  Column<M, T> mean{};
  Symmetric<M, T> scatter{};
  std::size_t count = 0;
  const auto walk = for_rows<M, Scalar>(samples, [&](const auto& sample) {
    const Column<M, T> z = to_column<T>(evaluated<Scalar>(sample).template cast<T>());
    if (Space<>::not_nan(z) != first_bits(M)) return Status::ok;
    const Column<M, T> before = z - mean;
    mean = mean + before / static_cast<T>(++count);
    scatter.subtract_outer(before, mean - z);
    return is_finite(z) ? Status::ok : Status::non_finite_reading;
  });
  if (!walk) return SeriesResult<Calibration<M, Scalar>>::failed(walk);
  if (count < 2) return Status::no_data;
  return Calibration<M, Scalar>{to_vector(mean).template cast<Scalar>(),
                                (to_matrix(scatter) / static_cast<T>(count - 1)).template cast<Scalar>(), count};
}

/// A sample of a series as a number or a vector. A matrix that is one row or one column holds single numbers.
template <Series Samples>
auto sample_in(const Samples& samples) {
  if constexpr (MatrixLike<Samples>) {
    constexpr int M = rows_of<Samples> == 1 ? 1 : cols_of<Samples>;
    static_assert(M > 0, "kalman: say how many columns this matrix has, as in calibrate<3>(samples)");
    return Vector<M, ScalarOf<Samples>>{};
  } else {
    using Sample = std::ranges::range_value_t<Samples>;
    if constexpr (array_size<Sample> > 0) {
      return Vector<array_size<Sample>, ScalarOf<std::ranges::range_value_t<Sample>>>{};
    } else {
      return Sample{*std::ranges::begin(samples)};
    }
  }
}

}  // namespace detail

/// Measures a sensor's noise.
/// @param samples Readings of something that stands still, or errors against a known truth. Those with NaN are left
///   out.
/// @return `Status::no_data` for fewer than two samples, and `Status::non_finite_reading` for infinity.
template <Series Samples, MatrixLike Sample = decltype(detail::sample_in(std::declval<const Samples&>()))>
SeriesResult<Calibration<detail::rows_of<Sample>, detail::ScalarOf<Sample>>> calibrate(const Samples& samples) {
  return detail::calibration_of<detail::rows_of<Sample>, detail::ScalarOf<Sample>>(samples);
}

/// Measures a sensor's noise from a matrix whose M columns are not fixed at compile time, as in
/// `calibrate<3>(samples)`.
/// @param samples A row for each sample. Another number of columns gives `Status::wrong_columns`.
template <int M, MatrixLike Samples>
SeriesResult<Calibration<M, detail::ScalarOf<Samples>>> calibrate(const Samples& samples) {
  return detail::calibration_of<M, detail::ScalarOf<Samples>>(samples);
}

}  // namespace kalman::inline KALMAN_ABI
