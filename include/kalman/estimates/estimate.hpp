#pragma once

#include <kalman/core/arguments.hpp>
#include <kalman/estimates/covariance_form.hpp>
#include <kalman/estimates/editable.hpp>
#include <kalman/policies/adapter.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// What a constructor takes for x. Any struct gets that far, to be told what it lacks.
template <class T>
concept StateArgument = MatrixLike<T> || (std::is_class_v<T> && std::is_aggregate_v<T>);

template <class Start, class State>
consteval bool check_named_start() {
  if constexpr (check_named_state<Start>()) {
    KALMAN_REQUIRE(std::floating_point<ScalarOf<Start>>, "the scalar type must be float, double or long double")
    KALMAN_REQUIRE((std::same_as<Start, State>),
                   "this is not the estimate's state; a named state gives the space itself, so write Estimate{x, P}")
    return true;
  }
  return false;
}

/// The members that all estimates share, whichever way they store their uncertainty.
template <class FormType, class SpaceType>
class BasicEstimate : public Editable<BasicEstimate<FormType, SpaceType>,
                                      StateTypes<FormType::size, typename FormType::Scalar, SpaceType>> {
 public:
  /// @private
  using Form = FormType;
  /// Says which states are angles and quaternions.
  using Space = SpaceType;
  /// `float`, `double` or `long double`.
  using Scalar = typename Form::Scalar;
  /// The number of rows of P, which is N.
  static constexpr int size = Form::size;
  /// The number of entries in x. It is N, and one more for each quaternion.
  static constexpr int stored = size + Space::extra;
  /// x as a flat vector.
  using StateVector = Vector<stored, Scalar>;
  /// The user's struct if the state is named, and otherwise the vector.
  using State = typename Space::template Point<size, Scalar>;
  static_assert(size >= 1 && stored <= max_size, "kalman: too large: an estimate has 1 to 64 states");

  /// @private
  explicit BasicEstimate(const Moments<Form, stored>& moments)
      : moments_{Space::normalized(moments.x), moments.form, moments.status, 0,
                 moments.precision_at_risk,    moments.watch} {}

  /// Makes an estimate of a state and its uncertainty. From invalid values it makes one that is false, which no step
  /// accepts, and whose `status()` names the fault.
  /// @param x The state: a vector, a single number or a named state. It must be finite.
  /// @param P A `StdDev`, a `Variance`, or a covariance matrix, which must be symmetric and positive semidefinite.
  /// @param space `StateSpace<Process>{}`, if x is a vector that holds angles or quaternions.
  template <StateArgument Start, CovarianceLike Covariance>
  BasicEstimate(const Start& x, const Covariance& P, [[maybe_unused]] Space space = {})
      : BasicEstimate(checked(x, P)) {}

  /// Converts another kind of estimate.
  /// @param other It must be determined, or the result is false with `Status::undetermined`.
  template <class OtherForm>
    requires(!std::same_as<OtherForm, Form> && OtherForm::size == size)
  explicit BasicEstimate(const BasicEstimate<OtherForm, Space>& other)
      : moments_{moments_of(other).x, {}, other.status(), 0, other.precision_at_risk()} {
    if constexpr (OnAxes<Form> == OnAxes<OtherForm>) {
      moments_.watch = moments_of(other).watch;
    } else if constexpr (OnAxes<Form>) {
      moments_.precision_at_risk |= moments_of(other).watch.has_lost;
    }
    Checks<Scalar> checks;
    checks.require(other.status());
    checks.require(other.determined(), Status::undetermined);
    if constexpr (requires { &Form::from_factors; }) {
      moments_.form = Form::from_factors(factors_of(moments_of(other).form));
    } else {
      moments_.form = Form::from_covariance(moments_of(other).form.covariance(), checks);
    }
    moments_.status = checks.status();
  }

  /// Converts an estimate that takes other components for angles, or that differs in having names.
  /// @param other Its numbers are kept.
  template <Bits Angles, class Named>
    requires(std::is_void_v<Named> || !NamedState<State> || std::same_as<Named, State>)
  BasicEstimate(const BasicEstimate<Form, detail::Space<Angles, Space::quaternions, Named>>& other)
      : BasicEstimate(moments_of(other)) {}

  /// A copy of the state x. A component that is not yet determined is NaN.
  ///
  /// Since it is a copy, `auto p = estimate.state().head<2>()` would dangle. Name the type, as in `Vector<2> p`.
  [[nodiscard]] State state() const {
    Column<stored, Scalar> x = moments_.x;
    for_bits(moments_.form.undetermined(), [&](int i) { x[Space::place(i)] = not_a_number<Scalar>(); });
    return from_column<State>(x);
  }

  /// A copy of the covariance P, which is exactly symmetric. A component that is not yet determined has an infinite
  /// variance, and no covariances.
  [[nodiscard]] Matrix<size, size, Scalar> covariance() const {
    Symmetric<size, Scalar> P = moments_.form.covariance();
    for_bits(moments_.form.undetermined(), [&](int i) {
      for (int j = 0; j < size; ++j) P(i, j) = i == j ? infinity<Scalar>() : 0;
    });
    return to_matrix(P);
  }

  /// The block of P that belongs to one member of a named state.
  /// @param member A pointer such as `&Car<double>::heading`.
  template <class Member, std::same_as<State> Named>
  [[nodiscard]] BlockFor<Named, Member> covariance(Member Named::*member) const {
    return block_of(covariance(), member);
  }

  /// Whether enough has been read to know the whole state. Only an estimate that started from no knowledge can say no.
  [[nodiscard]] bool determined() const { return moments_.form.undetermined() == 0; }

  /// Whether enough has been read to know one component.
  /// @param i Its row in P. An index out of range gives false.
  [[nodiscard]] bool determined(int i) const { return i >= 0 && i < size && !has(moments_.form.undetermined(), i); }

  /// Whether rounding may have spoiled any of the steps that led to it.
  [[nodiscard]] bool precision_at_risk() const { return moments_.precision_at_risk; }

  /// Whether the estimate is valid. It is false if it was made from invalid values.
  explicit operator bool() const { return moments_.status == Status::ok; }
  /// `Status::ok`, or what was wrong with the values that it was made from.
  [[nodiscard]] Status status() const { return moments_.status; }
  /// That status in words.
  [[nodiscard]] const char* message() const { return kalman::message(moments_.status); }

  KALMAN_INLINE friend Moments<Form, stored>& moments_of(BasicEstimate& estimate) { return estimate.moments_; }
  KALMAN_INLINE friend const Moments<Form, stored>& moments_of(const BasicEstimate& estimate) {
    return estimate.moments_;
  }
  template <class Edit>
  friend Status apply_edit(BasicEstimate& estimate, const Edit& edit) {
    return apply_to<Space>(estimate.moments_, edit);
  }

 private:
  template <class Start>
  static Column<stored, Scalar> numbers_of(const Start& state) {
    if constexpr (MatrixLike<Start>) {
      return to_column<Scalar>(matrix_argument<stored, 1, Scalar>(state));
    } else if constexpr (check_named_start<Start, State>()) {
      return to_column<Scalar>(state);
    } else {
      return {};
    }
  }

  static Moments<Form, stored> checked(const auto& state, const auto& covariance) {
    const Column<stored, Scalar> x = numbers_of(state);
    const auto P = patterned_noise<size, Scalar, State>(covariance);
    Checks<Scalar> checks;
    checks.require(is_finite(x), Status::non_finite_estimate);
    checks.require(Space::contains(x), Status::non_unit_quaternion);
    checks.require(check_covariance(P, faults_of_P));
    const Form form = Form::from_covariance(lower_triangle<size, Scalar>(P), checks);
    Moments<Form, stored> moments{x, form, checks.status()};
    if (checks.passed()) start_watch(moments);
    return moments;
  }

  Moments<Form, stored> moments_;
};

template <class State>
using DeducedSpace = typename SpaceFor<State>::Type;

/// The size of P to deduce from the state vector.
template <class State, class Space>
inline constexpr int size_for = usable(rows_of<State> - Space::extra);

}  // namespace detail

/// Any of the library's estimate types.
template <class T>
concept AnyEstimate = std::derived_from<T, detail::BasicEstimate<typename T::Form, typename T::Space>>;

/// What a filter knows: a state x, and the covariance P of its error. This is the usual kind of estimate.
/// @code
/// Estimate start{Vector<2>{0, 1}, StdDev{2.0, 0.5}};  // or Variance{...}, or the matrix P
/// @endcode
/// @tparam N The number of rows of P. A quaternion takes three of them, and four numbers in x.
/// @tparam Scalar `float`, `double` or `long double`.
/// @tparam Space Which states are angles and quaternions. A named state gives this, and a filter adds its process's
///   angles.
template <int N, class Scalar = double, class Space = detail::Space<>>
class Estimate : public detail::BasicEstimate<detail::CovarianceForm<N, Scalar>, Space> {
 public:
  /// @private
  template <class OtherSpace>
  using In = Estimate<N, Scalar, OtherSpace>;

  using detail::BasicEstimate<detail::CovarianceForm<N, Scalar>, Space>::BasicEstimate;
};

template <detail::StateArgument State, CovarianceLike Covariance, class Space = detail::DeducedSpace<State>>
Estimate(State, Covariance, Space = {}) -> Estimate<detail::size_for<State, Space>, detail::ScalarOf<State>, Space>;
template <AnyEstimate Other>
Estimate(Other) -> Estimate<Other::size, typename Other::Scalar, typename Other::Space>;

namespace detail {

/// The plain estimate of the same size and space.
template <class Belief>
using PlainOf = Estimate<Belief::size, typename Belief::Scalar, typename Belief::Space>;

/// The estimate with a process's angles added to its space.
template <class Belief, class Process>
using EstimateIn = typename Belief::template In<typename Belief::Space::template With<angles_of<Process>()>>;

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
