#pragma once

#include "support/testing.hpp"

namespace support {

/// A bank, and a lone estimate for each of its tracks.
template <class Bank>
struct Twins {
  using Lone = Estimate<Bank::EstimateType::size, typename Bank::Scalar, typename Bank::EstimateType::Space>;

  Bank bank;
  std::vector<Lone> lone{};
  std::vector<Track> tracks{};

  void add(const Lone& estimate) {
    lone.push_back(estimate);
    tracks.push_back(bank.add(estimate));
  }

  /// Takes `step` on lone estimate k, and compares the track with it. `before` is the bank before its own step.
  void follow(std::size_t k, const Bank& before, double tolerance, const auto& step) {
    CAPTURE(k);
    const auto expected = step(lone[k]);
    REQUIRE(bank.status(tracks[k]) == expected.status());
    REQUIRE(estimate_error(bank.estimate(tracks[k]), lone[k].state(), lone[k].covariance()) < tolerance);
    if (!expected) REQUIRE(bits(bank.estimate(tracks[k])) == bits(before.estimate(tracks[k])));
    if constexpr (requires { expected.nis(); }) {
      const auto nis = bank.nis(tracks[k]);
      REQUIRE((std::isnan(expected.nis()) ? std::isnan(nis) : error(nis, expected.nis()) < tolerance));
    }
  }
};

template <class Bank>
Twins(Bank) -> Twins<Bank>;

}  // namespace support
