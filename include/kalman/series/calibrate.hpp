#pragma once

#include <kalman/series/rows.hpp>

namespace kalman::inline KALMAN_ABI {

template <int M, class Scalar = double>
struct Calibration {
  Vector<M, Scalar> mean;
  Matrix<M, M, Scalar> covariance;  ///< R
  std::size_t count;                ///< of the samples that were used
};

/// The mean and the unbiased covariance of readings of something that stands still, or of errors against a known
/// truth. Samples with a missing component are left out.
template <Series Samples, MatrixLike Sample = std::ranges::range_value_t<Samples>>
SeriesResult<Calibration<detail::rows_of<Sample>, detail::ScalarOf<Sample>>> calibrate(const Samples& samples) {
  using namespace detail;
  using Scalar = ScalarOf<Sample>;
  using T = std::common_type_t<Scalar, double>;
  constexpr int M = rows_of<Sample>;
  // Welford's update, which a large mean does not disturb.
  Column<M, T> mean{};
  Symmetric<M, T> scatter{};
  std::size_t count = 0;
  for (std::size_t index = 0; const auto& sample : samples) {
    const Column<M, T> z = to_column<T>(evaluated<Scalar>(sample).template cast<T>());
    if (bits_of(Mask<M>::not_nan(sample)) == first_bits(M)) {
      if (!is_finite(z)) return {Status::non_finite_reading, index};
      const Column<M, T> before = z - mean;
      mean = mean + before / static_cast<T>(++count);
      scatter.subtract_outer(before, mean - z);
    }
    ++index;
  }
  if (count < 2) return Status::no_data;
  return Calibration<M, Scalar>{to_vector(mean).template cast<Scalar>(),
                                (to_matrix(scatter) / static_cast<T>(count - 1)).template cast<Scalar>(), count};
}

}  // namespace kalman::inline KALMAN_ABI
