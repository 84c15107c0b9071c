#pragma once

/// The robust options as their definitions state them, in `long double`.

#include "support/testing.hpp"

namespace support {

/// χ² with one degree of freedom stays below this with a probability of 0.99.
inline constexpr long double one_in_a_hundred = 6.634896601021214L;

/// z with NaN in each component that `Gate::each(0.99)` drops.
inline Exact screened(const PlainFilter& prior, const Exact& H, const Exact& R, Exact z) {
  const Exact y = z - times(H, prior.x);
  const Exact S = sandwich(H, prior.P) + R;
  for (int i = 0; i < z.rows(); ++i) {
    if (y(i) * y(i) / S(i, i) > one_in_a_hundred) z(i) = std::numeric_limits<long double>::quiet_NaN();
  }
  return z;
}

/// The R with which S counts d / `limit` times, beyond d = √NIS = `limit`.
inline Exact weighted_noise(PlainFilter prior, const Exact& H, const Exact& R, const Exact& z, double limit) {
  const Exact S = sandwich(H, prior.P) + R;
  return R + std::max(0.0L, std::sqrt(prior.correct(H, R, z).nis) / static_cast<long double>(limit) - 1) * S;
}

/// Schmidt's filter, given the whole update: the considered states keep their values and their block of P.
inline PlainFilter considering(const auto& part, const PlainFilter& prior, PlainFilter posterior) {
  for (const int i : part) {
    posterior.x(i) = prior.x(i);
    for (const int j : part) posterior.P(i, j) = prior.P(i, j);
  }
  return posterior;
}

}  // namespace support
