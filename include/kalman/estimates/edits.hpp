#pragma once

/// An edit changes an estimate by hand. Each is a predict, x ← A x + t and P ← A P Aᵀ + Q, which is why it works on any
/// form of uncertainty and can be smoothed over.
///
/// An edit is a value that holds the `status` of the arguments that it was made from. It gives the next x and the next
/// form, and only `apply_to` stores them.

#include <kalman/estimates/moments.hpp>
#include <kalman/linalg/rescaling.hpp>
#include <kalman/math/part.hpp>
#include <kalman/policies/noise.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// `set`: A drops the part, t is its new value, and Q is its new covariance.
template <int N, int Stored, class T>
struct Restart {
  Status status;
  Part part{};
  Column<Stored, T> x{};  ///< only the part's numbers count
  Rescaling<N, T, N> rescaling{};

  template <class Space>
  [[nodiscard]] Column<Stored, T> state_after(const Column<Stored, T>& before) const {
    return with_part_of(Space::normalized(with_part_of(x, part, before)), part, before);
  }
  template <class Form>
  [[nodiscard]] Form form_after(const Form& form, Checks<T>& checks) const {
    return form.rescaled(rescaling, checks);
  }
};

/// `limit`: A scales down each standard deviation that is too large.
template <int N, class T>
struct Limit {
  Status status;
  Bits rows = 0;
  Column<N, T> variances{};  ///< the largest that those rows may have

  template <class Form>
  [[nodiscard]] Form form_after(const Form& form, Checks<T>& checks) const {
    checks.require((form.undetermined() & rows) == 0, Status::undetermined);
    const Column<N, T> before = variances_in(form);
    Rescaling<N, T> rescaling;
    for_bits(rows, [&](int i) {
      if (before[i] > variances[i]) rescaling.scales[i] = root(variances[i]) / root(before[i]);
    });
    return minimum(rescaling.scales) < 1 ? form.rescaled(rescaling, checks) : form;
  }
};

/// `inflate`: P times a factor. For the filter A = √factor does that, and a smoother takes it as Q = (factor − 1) P.
template <class T>
struct Inflation {
  Status status;
  T factor;

  template <class Form>
  [[nodiscard]] Form form_after(const Form& form, Checks<T>& checks) const {
    const auto scales = Column<Form::size, T>::generate([&](int) { return root(factor); });
    return form.rescaled(Rescaling<Form::size, T>{scales}, checks);
  }
};

/// `transform`: A is W, and there is no noise.
template <int N, class T>
struct Transformation {
  Status status;
  Matrix<N, N, T> W;
  Column<N, T> t;

  template <class Space>
  [[nodiscard]] Column<N, T> state_after(const Column<N, T>& before) const {
    return Space::normalized(view(W) * before + t);
  }

  template <class Form>
  [[nodiscard]] Form form_after(Form form, Checks<T>& checks) const {
    // Before its first reading a diffuse form passes over predicts, but a singular W does determine some states.
    if constexpr (requires { form.unread; }) form.unread = false;
    checks.require(fits<Form>(), Status::coupled_axes);
    Checks<T> own;
    const Patterned<N, N, storable_pattern<Form>(), const Matrix<N, N, T>&> A{W};
    form.commit(form.predicted(A, NoNoise<N, T>{}, own));
    checks.require(own.status() == Status::non_finite_process ? Status::non_finite_edit : own.status());
    return form;
  }

  /// Whether W couples only states whose covariance this form can store.
  template <class Form>
  [[nodiscard]] bool fits() const {
    Checks<T> checks;
    check_pattern(Patterned<N, N, storable_pattern<Form>(), const Matrix<N, N, T>&>{W}, Status::non_finite_edit,
                  checks);
    return checks.passed();
  }
};

/// Makes the edit, or leaves the estimate bit for bit as it was.
template <class Space, class Form, int Stored, class Edit>
Status apply_to(Moments<Form, Stored>& estimate, const Edit& edit) {
  using T = typename Form::Scalar;
  Checks<T> checks{estimate.status};
  checks.require(edit.status);
  if (!checks.passed()) return checks.status();

  constexpr bool moves = requires { edit.template state_after<Space>(estimate.x); };
  Column<Stored, T> x = estimate.x;
  if constexpr (moves) x = edit.template state_after<Space>(x);
  const Form form = edit.form_after(estimate.form, checks);
  checks.require(is_finite(x) && is_finite(variances_in(form)), Status::non_finite_edit);
  if (!checks.passed()) return checks.status();

  estimate.x = x;
  estimate.form = form;
  if constexpr (requires { form.in_doubt(); }) estimate.precision_at_risk |= form.in_doubt();
  if constexpr (moves) renew_watch(estimate);
  return Status::ok;
}

}  // namespace kalman::inline KALMAN_ABI::detail
