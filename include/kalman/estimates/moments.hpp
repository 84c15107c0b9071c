#pragma once

/// What an estimate is made of, whichever form it stores its uncertainty in.

#include <kalman/linalg/ldl.hpp>
#include <kalman/policies/axes.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// What an estimate keeps while it tests its predicts for lost digits; see `filters/precision.hpp`.
template <int N>
struct Watch {
  /// The effect of a vague start, or of an exact reading, has spread through the states after about this many predicts.
  static constexpr std::uint8_t length = N + 16;

  std::uint8_t predicts_left : 7 = length;
  bool has_read_exactly : 1 = false;
};

/// The same for an estimate that can wait with its warning until the loss matters.
template <int N>
struct PatientWatch : Watch<N> {
  bool has_lost : 1 = false;  ///< whether one of the predicts has lost a thin direction of P
  bool is_at_start : 1 = false;
  std::int16_t exponents[std::size_t{N}]{};  ///< of the variances at the start, or of the largest at such a loss

  /// Raises each exponent to that of its variance. Before a loss, it replaces them.
  template <class T>
  KALMAN_COLD void note_variances(const Symmetric<N, T>& P) {
    for (int i = 0; i < N; ++i) {
      const auto exponent =
          static_cast<std::int16_t>(P(i, i) > 0 ? exponent_of(P(i, i)) : std::numeric_limits<std::int16_t>::min());
      exponents[i] = has_lost ? std::max(exponents[i], exponent) : exponent;
    }
  }
};

/// What every estimate is made of: its mean x, and its covariance in some form.
template <class Form, int Stored = Form::size>
struct Moments {
  StoredColumn<Stored, typename Form::Scalar, requires { requires Form::is_wide; }> x;
  Form form;
  Status status;                   ///< of the values that it was made from; no step accepts an estimate that is not ok
  std::uint8_t predicts = 0;       ///< counts towards the next flush of denormals, and the next full check of Q
  bool precision_at_risk = false;  ///< whether any step that led to it may have been spoiled by rounding
  /// An estimate on axes is chosen for being small, so it warns at once.
  std::conditional_t<OnAxes<Form>, Watch<Form::size>, PatientWatch<Form::size>> watch{};
};

/// Watches an estimate as one that no step has led to.
template <class Form, int Stored>
void start_watch(Moments<Form, Stored>& estimate) {
  estimate.precision_at_risk = false;
  estimate.watch = {};
  if constexpr (!OnAxes<Form> && !requires { estimate.form.factors(); }) {
    estimate.watch.is_at_start = true;
    estimate.watch.note_variances(estimate.form.covariance());
  }
}

/// Watches the next predicts after an edit, which like a start may be vague or exact.
template <class Form, int Stored>
void renew_watch(Moments<Form, Stored>& estimate) {
  auto& watch = estimate.watch;
  watch.predicts_left = watch.length;
  if constexpr (!OnAxes<Form>) {
    if (watch.is_at_start || watch.has_lost) watch.note_variances(estimate.form.covariance());
  }
}

/// The diagonal of a form's covariance.
template <class Form>
Column<Form::size, typename Form::Scalar> variances_in(const Form& form) {
  if constexpr (requires { form.variances(); }) {
    return form.variances();
  } else {
    return form.covariance().diagonal();
  }
}

/// The factors L D Lᵀ of a form's covariance, with all the digits that the form has.
template <class Form>
KALMAN_INLINE Symmetric<Form::size, typename Form::Scalar> factors_of(const Form& form) {
  if constexpr (requires { form.factors(); }) {
    return form.factors();
  } else {
    return Ldl<Form::size, typename Form::Scalar>{form.covariance()}.packed();
  }
}

/// A covariance that decays, and the state with it, would end as a denormal number that rounding keeps from reaching 0.
/// So denormals are flushed after this many predicts: soon enough to go unnoticed, and rarely enough to cost nothing.
inline constexpr int flush_period = 64;

KALMAN_NOINLINE void flush_denormals(auto& estimate) {
  for (auto& value : estimate.x.packs) flush_denormal(value);
  estimate.form.flush_denormals();
}

/// Follows each predict that has succeeded.
KALMAN_INLINE void count_predict(auto& estimate) {
  if (rarely(++estimate.predicts % flush_period == 0)) flush_denormals(estimate);
}

}  // namespace kalman::inline KALMAN_ABI::detail
