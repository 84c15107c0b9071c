#pragma once

/// The gain of a whole reading, found one component at a time. Each form of uncertainty supplies the update for a
/// single component, in its class `ComponentUpdate`. S is never formed, which would lose R beside a large P.

#include <kalman/equations.hpp>
#include <kalman/linalg/covariance_checks.hpp>
#include <kalman/policies/axes.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A sensor as M components with independent noise: with R = L D Lᵀ, their rows are L⁻¹ H and their variances are D.
/// Components that are not `present` are cut off from the others first. The root of an `extra` noise may add to R.
template <int M, int N, class T, int Width = 1>
struct IndependentComponents {
  Columns<N, M, T, Width> h;
  Symmetric<M, T> LD;

  template <class Noise, class Extra = Absent>
  KALMAN_INLINE IndependentComponents(const auto& H, const Noise& R, Bits present, Checks<T>& checks,
                                      [[maybe_unused]] const Extra& extra = {}) {
    loop<M>(0, M,
            [&](int i) KALMAN_LAMBDA { h[i] = has(present, i) ? row_of<T, Width>(H, i) : Column<N, T, Width>{}; });
    LD = Symmetric<M, T>::generate([&](int i, int j) KALMAN_LAMBDA {
      return has(present, i) && has(present, j) ? (R.is_zero(i, j) ? T{0} : T{R(i, j)}) : T(i == j);
    });
    if constexpr (!is_diagonal(Noise::pattern) || Present<Extra>) {
      Ldl<M, T> factors = check_definiteness(LD, faults_of_R, checks);
      if constexpr (Present<Extra>) factors.add(extra);
      factors.solve_lower(h);
      LD = factors.packed();
    }
  }

  /// L⁻¹ y, the innovations of these components.
  [[nodiscard]] KALMAN_INLINE Column<M, T> independent(const Column<M, T>& y) const {
    return Gain<1, M, T>{{}, LD, {}}.independent(y);
  }
};

/// A gain, with the posterior's uncertainty that came with it.
template <class Factors, class Candidate, class T>
struct GainAndPosterior : Factors {
  Candidate posterior;
  Truth<T> precision_at_risk;
  Truth<T> exact;  ///< whether any component was
};

/// The posterior covariance after a reading with exact components, in each lane that has one. Subtracting from P would
/// leave rounding where a variance should be 0, and nothing could tell that from a real variance that is small.
template <class Form, int M, int N, class T, int Width>
KALMAN_COLD Symmetric<N, T> posterior_by_root(const Form& prior, Columns<N, M, T, Width> rows, Column<M, T> variances) {
  Symmetric<N, T> P = prior.covariance();
  for (int lane = 0; lane < ScalarTraits<T>::lanes; ++lane) {
    PivotedRoot<N, Element<T>> root{lane_of(P, lane)};
    for (int i = 0; i < M; ++i) {
      Column<N, Element<T>> h;
      for (int j = 0; j < N; ++j) h[j] = in_lane(rows[i].at(j), lane);
      root.condition(h, in_lane(variances[i], lane));
    }
    set_lane(P, lane, root.covariance());
  }
  return P;
}

template <class Form, class Jacobian, class Noise, class T>
KALMAN_INLINE auto gain_by_components(const Form& prior, const Jacobian& H, const Noise& R, Bits present,
                                      Checks<T>& checks) {
  constexpr int N = Form::size;
  constexpr int M = Jacobian::rows;
  constexpr Pattern<M, N> pattern = decorrelated(Jacobian::pattern, Noise::pattern);
  constexpr bool sparse = is_small_and_sparse<T>(pattern) || OnAxes<Form>;
  using Update = typename Form::template ComponentUpdate<!sparse || (reads_single_states(pattern) &&
                                                                     !works_on_triangle<T>(pattern))>;
  using Factors = Gain<N, M, T, Update::width, states_moved<Form>(pattern)>;

  IndependentComponents<M, N, T, sparse ? 1 : Update::width> components{H, R, present, checks};
  Update update{prior};
  Factors K;
  Truth<T> exact{};
  const auto for_components = [&](const auto& visit) KALMAN_LAMBDA {
    if constexpr (sparse) {
      static_loop(each_below<M>, [&](auto i) KALMAN_LAMBDA {
        visit(i, sparse_row<pattern, i>(components.h[i]), components.LD(i, i));
      });
    } else {
      for (int i = 0; i < M; ++i) visit(i, components.h[i], components.LD(i, i));
    }
  };
  for_components([&](int i, const auto& h, const T& r) KALMAN_LAMBDA {
    // The earlier components explain a share of this one's innovation, both through the state and through the noise.
    loop<M, sparse ? M : 0>(0, i, [&](int j) KALMAN_LAMBDA {
      K.LD(i, j) = has(present, i) && K.are_coupled(i, j) ? dot(h, K.G[j]) : T{0};
    });
    auto gain =
        has(present, i) ? update.take(h, r, checks) : ComponentGain<Column<N, T, Update::width>, T>{{}, T{1}, T{0}};
    K.G[i] = gain.k;
    K.LD(i, i) = gain.s;
    K.weights[i] = gain.weight;
  });
  if constexpr (requires { update.is_ordinary(); }) {
    if (rarely(!update.is_ordinary() || !all(is_finite(K.pivots())))) {
      for_components([&](int i, const auto& h, const T& r) KALMAN_LAMBDA {
        if (has(present, i)) update.examine(h, r, K.G[i], K.LD(i, i), checks);
      });
      const Column<M, T> variances = components.LD.diagonal();
      exact = !is_above(variances, 0) && checks.passed();
      if (any(exact)) {
        const auto rows = decltype(components.h)::generate([&](int i) KALMAN_LAMBDA { return components.h[i]; });
        update.replace(posterior_by_root(read_anew(prior), rows, variances), exact);
      }
    }
  } else {
    checks.require(is_finite(K.pivots()), Status::non_finite_sensor);
    exact = !is_above(components.LD.diagonal(), 0);
  }
  if constexpr (!is_diagonal(Noise::pattern)) K.LD = unit_lower_product(components.LD, K.LD);
  return GainAndPosterior<Factors, decltype(update.finish(checks)), T>{K, update.finish(checks),
                                                                       update.precision_at_risk(), exact};
}

}  // namespace kalman::inline KALMAN_ABI::detail
