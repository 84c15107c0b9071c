#pragma once

#include <kalman/core/arguments.hpp>
#include <kalman/filters/covariance_form.hpp>
#include <kalman/math/covariance_checks.hpp>
#include <kalman/math/space.hpp>

namespace kalman {
namespace detail {

/// What every estimate is made of.
template <class Form, int Stored = Form::size>
struct Parts {
  Column<Stored, typename Form::Scalar> x;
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
  static constexpr int stored = size + Space::extra;
  using StateVector = Vector<stored, Scalar>;
  static_assert(size >= 1 && stored <= max_size, "kalman: too large: an estimate has 1 to 64 states");

  explicit BasicEstimate(const Parts<Form, stored>& parts)
      : parts_{Space::normalized(parts.x), parts.form, parts.status} {}

  /// Tests that x is finite and that P is symmetric and positive semidefinite; see `status()`.
  template <MatrixLike State, CovarianceLike Covariance>
  BasicEstimate(const State& x, const Covariance& P, Space /*space*/ = {}) : BasicEstimate(checked(x, P)) {}

  /// The same knowledge in this form. The other estimate must be determined.
  template <class OtherForm>
    requires(!std::same_as<OtherForm, Form> && OtherForm::size == size)
  explicit BasicEstimate(const BasicEstimate<OtherForm, Space>& other) : parts_{parts_of(other).x, {}, other.status()} {
    Verdict<Scalar> verdict;
    verdict.require(other.status());
    verdict.require(other.determined(), Status::undetermined);
    parts_.form = Form::from_covariance(parts_of(other).form.covariance(), verdict);
    parts_.status = verdict.status();
  }

  /// The same values, with other components taken for angles.
  template <Bits Angles>
  BasicEstimate(const BasicEstimate<Form, detail::Space<Angles, Space::quaternions>>& other)
      : BasicEstimate(parts_of(other)) {}

  /// A state that is not yet determined is NaN.
  [[nodiscard]] StateVector state() const {
    StateVector x = to_vector(parts_.x);
    for_undetermined([&](int i) { x(Space::place(i)) = std::numeric_limits<Scalar>::quiet_NaN(); });
    return x;
  }

  /// A state that is not yet determined has an infinite variance, and no covariances.
  [[nodiscard]] Matrix<size, size, Scalar> covariance() const {
    Symmetric<size, Scalar> P = parts_.form.covariance();
    for_undetermined([&](int i) {
      for (int j = 0; j < size; ++j) P(i, j) = i == j ? std::numeric_limits<Scalar>::infinity() : 0;
    });
    return to_matrix(P);
  }

  /// Whether enough has been read to know the whole state, or its component i. Only an estimate that started from
  /// no knowledge can say no.
  [[nodiscard]] bool determined() const { return parts_.form.undetermined() == 0; }
  [[nodiscard]] bool determined(int i) const { return i >= 0 && i < size && !has(parts_.form.undetermined(), i); }

  /// False if it was made from invalid values.
  explicit operator bool() const { return parts_.status == Status::ok; }
  [[nodiscard]] Status status() const { return parts_.status; }
  [[nodiscard]] const char* message() const { return kalman::message(parts_.status); }

  KALMAN_INLINE friend Parts<Form, stored>& parts_of(BasicEstimate& estimate) { return estimate.parts_; }
  KALMAN_INLINE friend const Parts<Form, stored>& parts_of(const BasicEstimate& estimate) { return estimate.parts_; }

 private:
  template <class State, class Covariance>
  static Parts<Form, stored> checked(const State& state, const Covariance& covariance) {
    const Column<stored, Scalar> x = to_column<Scalar>(matrix_argument<stored, 1, Scalar>(state));
    const Matrix<size, size, Scalar> P = covariance_argument<size, Scalar>(covariance);
    Verdict<Scalar> verdict;
    verdict.require(is_finite(x), Status::non_finite_estimate);
    verdict.require(Space::contains(x), Status::non_unit_quaternion);
    verdict.require(check_covariance<size>(P, faults_of_P));
    const Form form = Form::from_covariance(lower_triangle<size, Scalar>(P), verdict);
    return {x, form, verdict.status()};
  }

  KALMAN_INLINE void for_undetermined(const auto& body) const {
    for (Bits rest = parts_.form.undetermined(); rest != 0; rest &= rest - 1) body(std::countr_zero(rest));
  }

  Parts<Form, stored> parts_;
};

/// The size of P to deduce from the state vector.
template <class State, class Space>
inline constexpr int size_for = usable(rows_of<State> - Space::extra);

}  // namespace detail

/// Any of the library's estimate types.
template <class T>
concept AnyEstimate = std::derived_from<T, detail::BasicEstimate<typename T::Form, typename T::Space>>;

/// The space of a process's states, from its `angles` and `quaternions`.
template <class Process>
using StateSpace = detail::SpaceOf<Process>;

/// A state x and its N×N covariance P. A filter adds its process's angles to `Space`. Each quaternion in the space
/// takes four numbers in x and three rows in P.
template <int N, class Scalar = double, class Space = detail::Space<>>
class Estimate : public detail::BasicEstimate<detail::CovarianceForm<N, Scalar>, Space> {
 public:
  template <class OtherSpace>
  using In = Estimate<N, Scalar, OtherSpace>;

  using detail::BasicEstimate<detail::CovarianceForm<N, Scalar>, Space>::BasicEstimate;
};

template <MatrixLike State, CovarianceLike Covariance, class Space = detail::Space<>>
Estimate(State, Covariance, Space = {}) -> Estimate<detail::size_for<State, Space>, detail::ScalarOf<State>, Space>;
template <AnyEstimate Other>
Estimate(Other) -> Estimate<Other::size, typename Other::Scalar, typename Other::Space>;

namespace detail {

/// The plain estimate of the same size and space.
template <class State>
using PlainOf = Estimate<State::size, typename State::Scalar, typename State::Space>;

/// The estimate with a process's angles added to its space.
template <class State, class Process>
using EstimateIn = typename State::template In<typename State::Space::template With<angles_of<Process>()>>;

}  // namespace detail
}  // namespace kalman
