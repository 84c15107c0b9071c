#pragma once

#include <kalman/core/arguments.hpp>
#include <kalman/filters/covariance_form.hpp>
#include <kalman/math/covariance_checks.hpp>
#include <kalman/math/space.hpp>

namespace kalman {
namespace detail {

/// What every estimate is made of.
template <class Form>
struct Parts {
  Column<Form::size, typename Form::Scalar> x;
  Form form;
  Status status;  ///< of the values that it was made from; no step accepts an estimate that is not ok
};

/// The interface that estimates share, whichever way their `Form` stores the uncertainty.
template <class FormType, class SpaceType>
class BasicEstimate {
 public:
  using Form = FormType;
  using Space = SpaceType;
  using Scalar = typename Form::Scalar;
  static constexpr int size = Form::size;

  explicit BasicEstimate(const Parts<Form>& parts) : parts_{Space::normalized(parts.x), parts.form, parts.status} {}

  /// The same values in another state space.
  template <class OtherSpace>
  BasicEstimate(const BasicEstimate<Form, OtherSpace>& other) : BasicEstimate(parts_of(other)) {}

  [[nodiscard]] Vector<size, Scalar> state() const { return to_vector(parts_.x); }
  [[nodiscard]] Matrix<size, size, Scalar> covariance() const { return to_matrix(parts_.form.covariance()); }

  /// False if it was made from invalid values.
  explicit operator bool() const { return parts_.status == Status::ok; }
  [[nodiscard]] Status status() const { return parts_.status; }
  [[nodiscard]] const char* message() const { return kalman::message(parts_.status); }

  KALMAN_INLINE friend Parts<Form>& parts_of(BasicEstimate& estimate) { return estimate.parts_; }
  KALMAN_INLINE friend const Parts<Form>& parts_of(const BasicEstimate& estimate) { return estimate.parts_; }

 private:
  Parts<Form> parts_;
};

template <int N, class Scalar>
Parts<CovarianceForm<N, Scalar>> checked_parts(const Vector<N, Scalar>& x, const Matrix<N, N, Scalar>& P) {
  const Column<N, Scalar> state = to_column<Scalar>(x);
  return {state,
          {lower_triangle<N, Scalar>(P)},
          is_finite(state) ? check_covariance<N>(P, faults_of_P) : Status::non_finite_estimate};
}

}  // namespace detail

/// Any of the library's estimate types.
template <class T>
concept AnyEstimate = std::derived_from<T, detail::BasicEstimate<typename T::Form, typename T::Space>>;

/// A state x of N numbers and its covariance P. A filter fills in `Space` from its process's `angles`.
template <int N, class Scalar = double, class Space = detail::Space<>>
class Estimate : public detail::BasicEstimate<detail::CovarianceForm<N, Scalar>, Space> {
  static_assert(N >= 1 && N <= max_size, "kalman: too large: an estimate has 1 to 64 states");
  using Base = detail::BasicEstimate<detail::CovarianceForm<N, Scalar>, Space>;

 public:
  template <class OtherSpace>
  using In = Estimate<N, Scalar, OtherSpace>;

  using Base::Base;

  /// Tests that x is finite and that P is symmetric and positive semidefinite; see `status()`.
  template <MatrixLike State, CovarianceLike Covariance>
  Estimate(const State& x, const Covariance& P)
      : Base(detail::checked_parts<N, Scalar>(detail::matrix_argument<N, 1, Scalar>(x),
                                              detail::covariance_argument<N, Scalar>(P))) {}
};

template <MatrixLike State, CovarianceLike Covariance>
Estimate(State, Covariance) -> Estimate<detail::usable(detail::rows_of<State>), detail::ScalarOf<State>>;

}  // namespace kalman
