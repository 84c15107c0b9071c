#pragma once

/// Any form of uncertainty as UD factors, and back. Work that takes many readings at once goes through these, and so
/// exists once for all forms.

#include <kalman/estimates/ud_estimate.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <int N, class T>
struct DiffuseForm;

/// Whether a form can say that some states are not yet determined.
template <class Form>
concept HoldsUnknown = requires(const Form& form) { form.unknown(); };

template <class Form, int N = Form::size, class T = typename Form::Scalar>
using FactoredForm = std::conditional_t<HoldsUnknown<Form>, DiffuseForm<N, T>, UdForm<N, T>>;

template <class Form>
KALMAN_INLINE FactoredForm<Form> in_factors(const Form& form) {
  FactoredForm<Form> factored{{factors_of(form)}};
  if constexpr (HoldsUnknown<Form>) factored.B = form.unknown();
  return factored;
}

template <class Form, class T>
Form out_of_factors(const FactoredForm<Form>& factored, [[maybe_unused]] Checks<T>& checks) {
  if constexpr (std::same_as<Form, FactoredForm<Form>>) {
    return factored;
  } else if constexpr (HoldsUnknown<Form>) {
    return Form::from_diffuse(factored, checks);
  } else {
    return Form::from_covariance(factored.covariance(), checks);
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
