#pragma once

/// Turns the noise that a policy or a user gives, as a matrix or in a unit, into a covariance.

#include <kalman/core/arguments.hpp>
#include <kalman/linalg/covariance_checks.hpp>
#include <kalman/linalg/products.hpp>
#include <kalman/policies/concepts.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Whether a unit holds one number for each member of a named state.
template <class Unit, class State>
concept PerMember = NamedState<State> && count_of<Unit> == MembersOf<State>::places.size();

template <class Unit, int N, class State = void>
consteval bool check_count() {
  KALMAN_REQUIRE((count_of<Unit> == 1 || count_of<Unit> == N || PerMember<Unit, State>),
                 "wrong size: a unit of noise holds one number, one for each row of its covariance (three for a "
                 "quaternion), or for P and Q one for each member of a named state")
  return true;
}

/// The variance or density of each of N rows. `State` is the named state that they belong to, if there is one.
template <int N, class T, class State = void, class Unit>
KALMAN_INLINE Column<N, T> per_row(const Unit& noise) {
  Column<N, T> levels;
  if constexpr (!check_count<Unit, N, State>()) {
    return levels;
  } else if constexpr (PerMember<Unit, State>) {
    const Column<count_of<Unit>, T> amounts = per_row<count_of<Unit>, T>(noise);
    static_loop(each_below<count_of<Unit>>, [&](auto k) KALMAN_LAMBDA {
      constexpr MemberPlace place = MembersOf<State>::places[k];
      loop<place.rows>(0, place.rows, [&](int i) KALMAN_LAMBDA { levels[place.first_row + i] = amounts[k]; });
    });
    return levels;
  } else {
    return Column<N, T>::generate([&](int i) KALMAN_LAMBDA { return level_of<T>(noise, i); });
  }
}

/// A noise of N rows, with its pattern. A density is left as it is.
template <int N, class T, class State = void, class Value>
KALMAN_INLINE auto patterned_noise(const Value& noise) {
  if constexpr (Noise<Value>) {
    return diagonal(per_row<N, T, State>(noise));
  } else {
    return dense(matrix_argument<N, N, T>(noise));
  }
}

/// The same as a plain matrix.
template <int N, class T, class State = void>
Matrix<N, N, T> noise_matrix(const auto& noise) {
  return to_matrix(patterned_noise<N, T, State>(noise));
}

/// R with the variance 1, and no covariances, in the components that are not `present`.
template <class Whole, int M = Whole::rows>
KALMAN_INLINE auto masked_noise(const Whole& whole, Bits present) {
  using T = decltype(whole(0, 0));
  Patterned<M, M, Whole::pattern, Matrix<M, M, T>> R{to_matrix(whole)};
  for_bits(~present & first_bits(M), [&](int i) KALMAN_LAMBDA {
    for (int j = 0; j < M; ++j) R.values(i, j) = R.values(j, i) = T(R.is_one(i, j) || (i == j && !R.is_zero(i, i)));
  });
  return R;
}

/// The full check of a noise. That of a unit needs no size.
template <class T, class Value>
KALMAN_INLINE Status check_given_noise(const Value& noise, Faults faults) {
  if constexpr (Noise<Value>) {
    return check_variances(per_row<count_of<Value>, T>(noise), faults);
  } else {
    return check_covariance<rows_of<Value>>(evaluated<T>(noise), faults);
  }
}

template <class Policy>
KALMAN_INLINE Status check_control_noise([[maybe_unused]] const Policy& policy) {
  if constexpr (HasControlNoise<Policy>)
    return check_given_noise<NoiseScalar<result::control_noise<Policy>>>(policy.control_noise(), faults_of_Q);
  return Status::ok;
}

/// The checks of a policy that its matrices cannot show: its own `validate`, and that of the noise of u.
template <class Policy>
KALMAN_INLINE Status own_check(const Policy& policy) {
  if constexpr (HasValidate<Policy>) {
    if (const Status status = policy.validate(); status != Status::ok) return status;
  }
  return check_control_noise(policy);
}

/// W C Wᵀ. A small W is mostly zeros. The optimizer knows them, but may not drop a product with 0 unless told to.
template <class T, class Values, class Covariance>
KALMAN_INLINE Symmetric<Values::rows, T> noise_product(const Values& W, const Covariance& C) {
  constexpr int N = Values::rows;
  constexpr int L = Values::cols;
  // Beyond this many entries, a test of each costs more than the products that it saves.
  constexpr int most_tested = 36;
  if constexpr (N * L > most_tested) {
    return congruence(W, lower_triangle<L, T>(C));
  } else {
    const auto WC = tabulate<N, L, T>([&](int i, int j) KALMAN_LAMBDA {
      T total = -T{0};
      loop<L>(0, L, [&](int k) KALMAN_LAMBDA {
        if (!C.is_zero(k, j) && W(i, k) != 0) total += W(i, k) * C(std::max(k, j), std::min(k, j));
      });
      return total;
    });
    return Symmetric<N, T>::generate([&](int i, int j) KALMAN_LAMBDA {
      T total = -T{0};
      loop<L>(0, L, [&](int k) KALMAN_LAMBDA {
        if (W(j, k) != 0) total += WC.coeff(i, k) * W(j, k);
      });
      return total;
    });
  }
}

/// The same with a check. Where C is singular, rounding may take a variance that should be 0 to below it.
template <class Values, class T>
KALMAN_INLINE auto mapped_noise(const Values& W, const auto& C, Faults faults, Checks<T>& checks) {
  constexpr int N = Values::rows;
  auto mapped = noise_product<T>(W, C);
  if (rarely(minimum(mapped.diagonal()) < 0)) {
    check_definiteness(lower_triangle<Values::cols, T>(C), faults, checks);
    loop<N>(0, N, [&](int i) KALMAN_LAMBDA { mapped(i, i) = magnitude(mapped(i, i)); });
  }
  return mapped;
}

/// Q + W C Wᵀ with its nonzeros, at a cost that follows the rows which W reaches.
template <int N, int L, class T>
auto plus_sparse_product(const auto& Q, const Matrix<N, L, T>& W, const auto& C) {
  Bits reached = 0;
  for (int k = 0; k < L; ++k) reached |= nonzeros_in_column<T>(view(W), k);
  Searched<Patterned<N, N, Pattern<N>::full(), Matrix<N, N, T>>, T> total{{Matrix<N, N, T>::Zero()}, {{}, true, false}};
  for (int i = 0; i < N; ++i) {
    for_bits(nonzeros_in_row(Q, i), [&](int j) KALMAN_LAMBDA { total.values(i, j) = Q(i, j); });
    total.nonzeros.in_row[i] = nonzeros_in_row(Q, i) | (has(reached, i) ? reached : 0);
  }
  for_bits(reached, [&](int i) KALMAN_LAMBDA {
    const Column<L, T> WC = C * row_of<T>(view(W), i);
    const auto entry = [&](int j) KALMAN_LAMBDA { return dot(WC, row_of<T>(view(W), j)); };
    total.values(i, i) += magnitude(entry(i));
    for_bits(reached & first_bits(i), [&](int j) KALMAN_LAMBDA {
      const T covariance = entry(j);
      total.values(i, j) += covariance;
      total.values(j, i) += covariance;
    });
  });
  return total;
}

/// Q + W C Wᵀ, for a C that is known to be a covariance. In a large model, W reaches few of the states.
template <int N, int L, class T>
KALMAN_INLINE auto plus_mapped_noise(const auto& Q, const Matrix<N, L, T>& W, const auto& C) {
  if constexpr (N < least_searched) {
    Checks<T> made_before;
    return as_noise(mapped_noise(view(W), C, faults_of_Q, made_before) + Q);
  } else {
    return plus_sparse_product(Q, W, C);
  }
}

}  // namespace kalman::inline KALMAN_ABI::detail
