#pragma once

#include <kalman/core/result.hpp>
#include <kalman/estimates/estimate.hpp>
#include <kalman/methods/unscented.hpp>

namespace kalman::inline KALMAN_ABI {

/// The distribution of y = f(x), for N states and M results.
template <int N, int M, class Scalar = double>
struct Transformed {
  /// The mean of y.
  Vector<M, Scalar> mean;
  /// The covariance of y.
  Matrix<M, M, Scalar> covariance;
  /// The covariance of x with y.
  Matrix<N, M, Scalar> cross_covariance;
};

namespace detail {

/// What the function gets: the named state if it takes that, and otherwise the vector.
template <class Function, class Belief>
using FunctionArgument = std::conditional_t<std::invocable<const Function&, const typename Belief::State&>,
                                            typename Belief::State, typename Belief::StateVector>;

template <class Function, class Belief>
using ValueAt = std::invoke_result_t<const Function&, const FunctionArgument<Function, Belief>&>;

template <class Function>
struct FunctionAsSensor {
  const Function& function;
  auto measure(const auto& x) const { return evaluated<ScalarOf<decltype(x)>>(function(x)); }
};

}  // namespace detail

/// Finds the mean and the covariance of a function of the state, by sigma points.
/// @param estimate A valid estimate whose state is determined.
/// @param function Takes the state, and returns a number or a vector. A function object may declare `angles` for its
///   results.
/// @param points Where the function is tried.
/// @return It fails with `Status::non_finite_function` if the function gives NaN or infinity at any point.
template <AnyEstimate Belief, class Function>
  requires std::invocable<Function, detail::FunctionArgument<Function, Belief>>
Result<Transformed<Belief::size, detail::rows_of<detail::ValueAt<Function, Belief>>, typename Belief::Scalar>>
unscented_transform(const Belief& estimate, const Function& function, const SigmaPoints& points = {}) {
  using Scalar = typename Belief::Scalar;
  using Sensor = detail::FunctionAsSensor<Function>;
  const detail::Unscented<Belief::size, Scalar> method{points};
  if (!estimate) return estimate.status();
  if (moments_of(estimate).form.undetermined() != 0) return Status::undetermined;

  const Sensor sensor{function};
  const detail::Model<detail::Role::sensor, const Sensor&, detail::FunctionArgument<Function, Belief>,
                      typename Belief::Space, detail::SpaceOf<Function>>
      model{sensor};
  const auto P = moments_of(estimate).form.covariance();
  detail::Checks<Scalar> checks;
  const auto& x = moments_of(estimate).x;
  const auto line = method.regress(model, x, method.template steps_from<typename Belief::Space>(x, P), checks);
  if (!checks.passed()) return checks.status();
  const auto covariance = congruence(detail::dense(line.A), P) + detail::dense(to_matrix(line.omega));
  if (!is_finite(line.mean) || !is_finite(covariance.diagonal())) return Status::non_finite_function;
  if (method.may_be_indefinite() && !is_semidefinite(covariance)) return Status::invalid_sigma_points;
  return {{to_vector(line.mean), to_matrix(covariance), to_matrix(P).lazyProduct(line.A.transpose())}};
}

}  // namespace kalman::inline KALMAN_ABI
