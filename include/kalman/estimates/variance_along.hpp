#pragma once

#include <kalman/estimates/moments.hpp>
#include <kalman/linalg/products.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Gives hᵀ P h for one row h after another, with all the digits that the form has. The form must outlive it.
template <class Form, int N = Form::size, class T = typename Form::Scalar>
class VarianceAlong {
  using Wide = Column<N, T, column_width<N, T>>;
  static constexpr bool is_factored = requires(Form form) { form.factors(); };

 public:
  explicit VarianceAlong(const Form& form) : form_(form) {
    if constexpr (is_factored) {
      const Symmetric<N, T> LD = form.factors();
      for (int i = 0; i < N; ++i) rows_[i] = Wide::generate([&](int k) { return k < i ? LD(i, k) : T(k == i); });
      pivots_ = repacked<Wide::width>(LD.diagonal());
    } else {
      rows_ = mirrored(form.covariance());
    }
  }

  /// The finite part of it. The zeros of h cost nothing.
  KALMAN_INLINE T operator()(const Column<N, T>& h) const {
    Wide sums = Wide::zero();
    loop<N>(0, N, [&](int i) KALMAN_LAMBDA {
      if (differ(h[i], T{0})) sums += rows_[i] * h[i];
    });
    if constexpr (is_factored) return term_size(sums, pivots_);
    return magnitude(dot(sums, repacked<Wide::width>(h)));
  }

  /// Whether hᵀ x is not yet determined.
  [[nodiscard]] KALMAN_INLINE bool is_infinite([[maybe_unused]] const Column<N, T>& h) const {
    if constexpr (requires { form_.unknown(); }) {
      if (form_.undetermined() == 0) return false;
      auto unknown = form_.unknown();
      unknown.clear_drift(h);
      return unknown.hide(h);
    }
    return false;
  }

 private:
  const Form& form_;
  Columns<N, N, T> rows_;  ///< of L, where P = L D Lᵀ, or else of P
  Wide pivots_{};          ///< D
};

}  // namespace kalman::inline KALMAN_ABI::detail
