#pragma once

/// The full checks that a filter makes once, when it is given a policy.

#include <kalman/policies/noise.hpp>
#include <kalman/policies/prepared.hpp>
#include <kalman/policies/signature_checks.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The policy's own check, then those of its constant matrices.
template <class Scalar, class Policy>
Status validate(const Policy& policy, Faults faults) {
  Checks<Scalar> checks;
  checks.require(own_check(policy));
  if constexpr (!TimedProcess<Policy>) {
    if constexpr (LinearProcessPolicy<Policy>)
      checks.require(all_finite<Scalar>(policy.transition()), faults.non_finite);
    if constexpr (HasControl<Policy>) checks.require(all_finite<Scalar>(policy.control()), faults.non_finite);
    if constexpr (LinearMeasurementPolicy<Policy>)
      checks.require(all_finite<Scalar>(policy.observation()), faults.non_finite);
  }
  using Given = result::noise<Policy>;
  if constexpr (Noise<Given>) {
    checks.require(check_given_noise<Scalar>(policy.noise(), faults));
  } else if constexpr (MatrixLike<Given> && !TimedProcess<Policy>) {
    // Only the library's own policies are sure to be true to their patterns.
    constexpr int size = rows_of<Given>;
    constexpr auto pattern = stays_valid<Policy> ? noise_pattern_of<Policy, size, size>() : Pattern<size>::full();
    const auto noise = evaluated<Scalar>(policy.noise());
    checks.require(check_covariance(Patterned<size, size, pattern, const decltype(noise)&>{noise}, faults));
  }
  return checks.status();
}

/// The same for a filter's own copy of a policy, which it also prepares for the steps.
template <class Scalar, class Policy>
Status adopt(Policy& policy, Faults faults) {
  if constexpr (Preparable<Policy>) Preparer::prepare(policy);
  return validate<Scalar>(policy, faults);
}

}  // namespace kalman::inline KALMAN_ABI::detail
