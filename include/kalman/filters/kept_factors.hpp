#pragma once

/// An estimate that is stored in factors needs those of Q in every predict. Where Q does not depend on `dt` or on x, a
/// filter keeps them, and factors again only if Q has changed.

#include <kalman/methods/linear.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <int N, class T>
class KeptFactors {
 public:
  KALMAN_INLINE const Ldl<N, T>& of(const auto& Q) {
    bool is_same = is_set_;
    for_lower<N>([&](int i, int j) KALMAN_LAMBDA { is_same &= !differ(T{Q(i, j)}, Q_(i, j)); });
    if (rarely(!is_same)) factor(lower_triangle<N, T>(Q));
    return factors_;
  }

 private:
  KALMAN_NOINLINE void factor(const Symmetric<N, T>& Q) {
    Q_ = Q;
    factors_ = Ldl<N, T>{Q};
    is_set_ = true;
  }

  Symmetric<N, T> Q_{};
  Ldl<N, T> factors_{};
  bool is_set_ = false;
};

/// A method whose linearizations hold the factors of Q in place of Q.
template <class Method, int N, class T>
struct WithKeptFactors : Method {
  KeptFactors<N, T>& kept;

  template <class Model>
  KALMAN_INLINE auto linearize(const Model& model, const auto& form, const auto& x, const Checks<T>& checks) const {
    const auto line = Method::linearize(model, form, x, checks);
    return Linearization<Model, decltype(line.value), decltype(line.jacobian), const Ldl<N, T>&, T>{
        line.value, line.jacobian, kept.of(line.noise), line.checks};
  }
};

/// Whether a filter keeps the factors of Q, which takes a factored estimate and a Q that no step changes. That rules
/// out the unscented method, the one with members, since it adds to Q what its sigma points find.
template <class Form, class Process, class Method>
concept KeepsFactors =
    requires(Form form) { form.factors(); } && MatrixLike<result::noise<Process>> && !TimedProcess<Process> &&
    !HasControlNoise<Process> && !named::noise_jacobian<Process> && std::is_empty_v<Method>;

}  // namespace kalman::inline KALMAN_ABI::detail
