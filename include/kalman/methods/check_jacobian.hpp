#pragma once

#include <array>
#include <cstdio>
#include <kalman/methods/extended.hpp>
#include <kalman/policies/signature_checks.hpp>

namespace kalman::inline KALMAN_ABI {

/// What `check_jacobian` found. With `Status::wrong_jacobian`, it names the first wrong entry.
class [[nodiscard]] JacobianCheck : public Outcome {
 public:
  /// @private
  JacobianCheck(Status status) : Outcome(status) {
    std::snprintf(text_.data(), text_.size(), "%s", Outcome::message());
  }

  /// @private
  JacobianCheck(int row, int column, double given, double expected)
      : Outcome(Status::wrong_jacobian), row_(row), column_(column) {
    std::snprintf(text_.data(), text_.size(), "jacobian entry (%d, %d) is %.9g, but the model's derivative is %.9g",
                  row, column, given, expected);
  }

  /// The row of the first wrong entry, counted from 0, or −1 if there is none.
  [[nodiscard]] int row() const { return row_; }
  /// Its column, or −1.
  [[nodiscard]] int column() const { return column_; }
  /// The status in words, with both values of a wrong entry. The text is valid while this object lives.
  [[nodiscard]] const char* message() const { return text_.data(); }

 private:
  int row_ = -1;
  int column_ = -1;
  std::array<char, 200> text_{};
};

namespace detail {

template <class T>
struct Approximation {
  T value;
  T error;
};

/// Entry (i, j) of the Jacobian by central differences. The step grows from one that rounding spoils, and the answer is
/// the flattest part of the first plateau in the quotients. Without one, the entry is too small to be told from 0.
template <class Model, int Stored, class T>
Approximation<T> difference_quotient(const Model& model, const Column<Stored, T>& x, int i, int j) {
  const auto quotient = [&](T step) -> Approximation<T> {
    Column<Stored - Model::Input::extra, T> delta{};
    delta[j] = step;
    const auto ahead = model(Model::Input::moved(x, delta));
    const auto behind = model(Model::Input::moved(x, delta * T{-1}));
    const T value = Model::Output::minus(ahead, behind)[i] / (2 * step);
    const T size = magnitude(ahead[Model::Output::place(i)]) + magnitude(value * x[Model::Input::place(j)]) +
                   T(Model::Output::extra);
    return {value, 4 * epsilon<T> * size / step};
  };
  const T at = magnitude(x[Model::Input::place(j)]);
  T step = 64 * epsilon<T> * (at > 0 ? at : 1);
  Approximation<T> best{0, std::numeric_limits<T>::max()};
  T least = best.error;
  T recent[2] = {0, 0};
  bool on_plateau = false;
  // With an odd ratio, differences of a few units in the last place give no equal quotients by chance.
  for (int k = 0; k < 60; ++k, step *= static_cast<T>(2.37)) {
    const Approximation<T> next = quotient(step);
    if (!is_finite(next.value)) break;
    const T change = std::max(magnitude(next.value - recent[0]), magnitude(recent[0] - recent[1]));
    const bool flat = 100 * change < magnitude(recent[0]);
    if (on_plateau && !flat) break;
    if (flat && change + next.error < best.error) best = {recent[0], change + next.error};
    on_plateau = flat;
    least = std::min(least, magnitude(next.value) + next.error);
    recent[1] = std::exchange(recent[0], next.value);
  }
  return on_plateau ? best : Approximation<T>{0, least};
}

template <bool Automatic, class Model, int Stored, class T>
JacobianCheck compare_jacobian(const Model& model, const Column<Stored, T>& x) {
  if (!is_finite(x)) return Status::non_finite_estimate;
  if (!is_finite(model(x))) return Model::faults.non_finite;
  const auto given = model.jacobian(x);
  auto expected = given;
  auto errors = decltype(expected)::Zero().eval();
  if constexpr (Automatic) expected = model.derivative(x).jacobian;
  for (int i = 0; i < given.rows(); ++i) {
    for (int j = 0; j < given.cols(); ++j) {
      if constexpr (!Automatic) {
        const Approximation<T> entry = difference_quotient(model, x, i, j);
        expected(i, j) = entry.value;
        errors(i, j) = entry.error;
      }
      if (!is_finite(expected(i, j))) return Model::faults.non_finite;
    }
    // An entry that should be 0 may be left with the rounding of its row.
    const T residue = 64 * epsilon<T> * expected.row(i).cwiseAbs().maxCoeff();
    for (int j = 0; j < given.cols(); ++j) {
      const T tolerance = root(epsilon<T>) * magnitude(expected(i, j)) + 4 * errors(i, j) + residue;
      if (!is_finite(given(i, j)) || magnitude(given(i, j) - expected(i, j)) > tolerance) {
        return {i, j, static_cast<double>(given(i, j)), static_cast<double>(expected(i, j))};
      }
    }
  }
  return Status::ok;
}

}  // namespace detail

/// Tests a policy's hand-written `jacobian` against the derivative of its `propagate` or `measure`. That derivative is
/// automatic if the model is a template, and is found from differences otherwise.
/// @param policy A nonlinear process or sensor.
/// @param x The state at which to compare them.
/// @param arguments The `dt` and u of a process. For a sensor of a vector with quaternions, the `StateSpace`.
/// @return `Status::wrong_jacobian` with the first wrong entry, or the status of an input that is not finite.
template <class Policy, detail::StateLike State, class... Arguments>
JacobianCheck check_jacobian(const Policy& policy, const State& x, const Arguments&... arguments) {
  using namespace detail;
  using Scalar = ScalarOf<State>;
  static_assert(HasOwnJacobian<Policy>, "kalman: check_jacobian needs a policy with a jacobian member");
  const auto inputs = inputs_from<Scalar>(NoInputs{}, arguments...);
  if (const Status status = check_inputs(inputs); status != Status::ok) return status;
  // A sensor does not know the quaternions in a state vector, so a `StateSpace` may follow x.
  using Listed = std::conditional_t<NonlinearProcess<Policy>, SpaceOf<Policy>,
                                    std::remove_cvref_t<decltype((Space<>{}, ..., arguments))>>;
  using From = typename SpaceFor<State, Listed>::Type;
  using Types = StateTypes<rows_of<State> - From::extra, Scalar, From>;
  if constexpr (NonlinearProcess<Policy>) {
    using X = ProcessArgument<Policy, Types>;
    static_assert(check_process<Policy, Types::size, X, typename Types::State>() &&
                  check_predict_arguments<Policy, X, Arguments...>());
    return compare_jacobian<is_differentiable<Policy, Role::process, Types::size, X>()>(
        adapt_process<Types>(policy, inputs), to_column<Scalar>(x));
  } else {
    using X = SensorArgument<Policy, Types>;
    static_assert(check_sensor<Policy, Types::size, X>());
    return compare_jacobian<is_differentiable<Policy, Role::sensor, Types::size, X>()>(adapt_sensor<Types>(policy),
                                                                                       to_column<Scalar>(x));
  }
}

}  // namespace kalman::inline KALMAN_ABI
