#pragma once

/// The correct step on a linear model, for any form of uncertainty and for numbers or lanes. It changes none of its
/// arguments but the verdict.

#include <kalman/core/axes.hpp>
#include <kalman/filters/equations.hpp>
#include <kalman/math/covariance_checks.hpp>

namespace kalman::detail {

/// The cheap checks of (A, Q) or (H, R), which come before either step.
template <class T>
KALMAN_INLINE void check_model(const auto& jacobian, const auto& noise, Faults faults, Verdict<T>& verdict) {
  check_entries(noise, faults, verdict);
  check_pattern(jacobian, faults.non_finite, verdict);
}

/// A reading as M scalar measurements with independent noise: with R = L D Lᵀ, they are L⁻¹ z = L⁻¹ H x, with the
/// variances D. Components that are not `present` are cut off from the others first.
template <int M, int N, class T, int Width>
struct ScalarMeasurements {
  Column<N, T, Width> h[std::size_t{M}];
  Column<M, T> y;
  Column<M, T> r;

  template <class Noise>
  KALMAN_INLINE ScalarMeasurements(const auto& H, const Noise& R, const Column<M, T>& innovation, Bits present,
                                   auto& verdict, [[maybe_unused]] auto&... observer)
      : y(innovation) {
    loop<M>(0, M, [&](int i) KALMAN_INLINE_LAMBDA {
      h[i] = row_of<T, Width>(H, i);
      r[i] = R(i, i);
    });
    if constexpr (M > 1 && Noise::pattern != Pattern<M>::diagonal()) {
      loop<M>(0, M, [&](int i) KALMAN_INLINE_LAMBDA {
        if (!has(present, i)) h[i] = {};
      });
      const auto kept = Symmetric<M, T>::generate([&](int i, int j) KALMAN_INLINE_LAMBDA {
        return has(present, i) && has(present, j) && !R.is_zero(i, j) ? T{R(i, j)} : T(i == j);
      });
      const Ldl<M, T> factors = check_definiteness(kept, faults_of_R, verdict);
      factors.solve_lower(h);
      factors.solve_lower(y);
      r = factors.pivots();
      (observer.note_noise(factors), ...);
    }
  }
};

template <class Form, int M, class T>
struct Assimilated {
  typename Form::Candidate form;
  Column<Form::size, T> delta;  ///< x − x⁻
  Column<M, T> innovation;
  T nis;
  Column<M, T> pivots;  ///< their product is det S
  Truth<T> precision_at_risk;
};

/// Takes in a reading whose innovation z − H x⁻ is y. Components of y that are not `present` must be 0.
/// An observer is shown the factors of a correlated R and every scalar measurement, and may have one left out.
template <class Form, class Jacobian, class Noise, int M, class T>
KALMAN_INLINE Assimilated<Form, M, T> assimilate(const Form& prior, const Jacobian& H, const Noise& R,
                                                 const Column<M, T>& y, Bits present, auto& verdict,
                                                 auto&... observer) {
  constexpr int N = Form::size;
  constexpr Pattern<M, N> pattern = decorrelated(Jacobian::pattern, Noise::pattern);
  constexpr bool sparse = is_sparse(pattern) || OnAxes<Form>;
  using Update = typename Form::template Update<sparse>;

  const ScalarMeasurements<M, N, T, Update::width> scalars{H, R, y, present, verdict, observer...};
  Update update{prior};
  auto delta = Column<N, T, Update::width>::zero();
  auto pivots = Column<M, T>::generate([](int) KALMAN_INLINE_LAMBDA { return T{1}; });
  T nis{-Element<T>{0}};

  const auto take = [&](int i, const auto& h) KALMAN_INLINE_LAMBDA {
    if (!has(present, i) || (observer.skips(update, i, h, scalars.r[i]) || ...)) return;
    const auto gain = update.absorb(h, scalars.r[i], verdict);
    const T innovation = update_state(delta, gain.k, h, scalars.y[i]);
    nis += innovation * gain.weight * innovation;
    pivots[i] = gain.s;
    (observer.note(i, gain), ...);
  };
  if constexpr (sparse) {
    static_loop<M>([&](auto i) KALMAN_INLINE_LAMBDA { take(i, sparse_row<pattern, i>(scalars.h[i])); });
  } else {
    for (int i = 0; i < M; ++i) take(i, scalars.h[i]);
  }
  verdict.require_finite(pivots, Status::non_finite_sensor);
  return {update.finish(verdict), repacked<1>(delta), y, nis, pivots, update.precision_at_risk()};
}

}  // namespace kalman::detail
