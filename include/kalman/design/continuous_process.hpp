#pragma once

#include <kalman/linalg/balance.hpp>
#include <kalman/models/linear.hpp>
#include <kalman/policies/validate.hpp>

namespace kalman::inline KALMAN_ABI {

/// A process in continuous time: dx/dt = A x + B u + w, where u is constant within a step and w is white noise. Its
/// predict takes `dt`. It is exact for any `dt`, at the price of a matrix exponential in each step.
template <int N, int Controls = 0, class Scalar = double>
class ContinuousProcess {
  static_assert(2 * N + Controls <= max_size, "kalman: too large: a ContinuousProcess needs 2 N + Controls <= 64");
  using Discrete = LinearProcess<N, Controls, Scalar>;
  using Square = Matrix<N, N, Scalar>;
  using Blocks = Matrix<2 * N + Controls, 2 * N + Controls, Scalar>;
  using Strip = Matrix<N, 2 * N + Controls, Scalar>;

 public:
  /// Copies the matrices. An invalid one shows in `validate()`.
  /// @param A The N×N matrix of rates, per unit of time.
  /// @param rest Qc, or B and then Qc. Qc is the spectral density of w, in the state's unit squared per unit of time.
  template <MatrixLike Dynamics, MatrixLike... Rest>
    requires(sizeof...(Rest) == (Controls > 0 ? 2 : 1))
  ContinuousProcess(const Dynamics& A, const Rest&... rest)
      : rates_(A, rest...),
        status_(detail::validate<Scalar>(rates_, detail::faults_of_Q)),
        growth_(detail::cycle_growth(rates_.transition())) {}

  /// The matrices that it was made from.
  [[nodiscard]] const Discrete& rates() const { return rates_; }

  /// The `LinearProcess` for steps of one length. For an even pace, make it once and filter with that.
  /// @param dt The length of a step. If it is negative or not finite, every step refuses the result.
  [[nodiscard]] Discrete discretize(Scalar dt) const {
    if (status_ != Status::ok || !detail::is_finite(dt * growth_ * N) || dt < 0) return unusable();

    // This is Van Loan's method: the exponential of [A Qc B; 0 −Aᵀ 0; 0 0 0] h holds all three matrices for a step h. A
    // stiff −Aᵀ would swamp the rest, so h is short, and is then doubled up to `dt`.
    const int doublings = dt * growth_ * N > 1 ? std::ilogb(dt * growth_ * N) + 1 : 0;
    const Scalar h = std::ldexp(dt, -doublings);

    // Each block is scaled to about 1, by powers of two, so that no entry is lost beside another.
    const Square Ah = rates_.transition() * h;
    const auto s = detail::balance<Vector<N, Scalar>>(Ah, Scalar{1} / N, Vector<N, Scalar>::Ones());
    const auto up = s.asDiagonal();
    const Vector<N, Scalar> reciprocals = s.cwiseInverse();
    const auto down = reciprocals.asDiagonal();
    Blocks blocks = Blocks::Zero();
    blocks.template block<N, N>(0, 0) = down * Ah * up;
    blocks.template block<N, N>(N, N) = -(down * Ah * up).transpose();
    const Scalar noise_unit = set_scaled(blocks.template block<N, N>(0, N), down * rates_.noise() * down);
    [[maybe_unused]] Scalar control_unit = 0;
    if constexpr (Controls > 0)
      control_unit = set_scaled(blocks.template block<N, Controls>(0, 2 * N), down * rates_.control());
    if (!detail::all_finite<Scalar>(blocks)) return unusable();
    const Strip E = exp_minus_identity(blocks);

    // In A itself, a slow mode's change within h would be lost beside 1. So A − I is doubled.
    Square change = up * E.template block<N, N>(0, 0) * down;
    Square A = Square::Identity() + change;
    const Square scaled_A = Square::Identity() + E.template block<N, N>(0, 0);
    Square Q = up * Square{E.template block<N, N>(0, N).lazyProduct(scaled_A.transpose())} * up * (noise_unit * h);
    Square held = Square::Identity();  // the sum of A's powers, by which B grows
    for (int k = 0; k < doublings; ++k) {
      Q += Square{Square{A.lazyProduct(Q)}.lazyProduct(A.transpose())};
      held += Square{A.lazyProduct(held)};
      change += change + Square{change.lazyProduct(change)};
      A = Square::Identity() + change;
    }
    Q = Square{(Q + Q.transpose()) / 2};
    Q.diagonal() = Q.diagonal().cwiseAbs();
    if constexpr (Controls > 0) {
      return {A, held.lazyProduct((up * E.template block<N, Controls>(0, 2 * N)).eval()) * (control_unit * h), Q};
    } else {
      return {A, Q};
    }
  }

  /// The transition matrix of one step.
  /// @param dt The length of the step.
  [[nodiscard]] Square transition(Scalar dt) const { return discretize(dt).transition(); }

  /// The process noise Q of one step.
  /// @param dt The length of the step.
  [[nodiscard]] Square noise(Scalar dt) const { return discretize(dt).noise(); }

  /// The control matrix of one step.
  /// @param dt The length of the step.
  [[nodiscard]] Matrix<N, Controls, Scalar> control(Scalar dt) const
    requires(Controls > 0)
  {
    return discretize(dt).control();
  }

  /// Refuses matrices that are not finite, and a Qc that is no covariance.
  [[nodiscard]] Status validate() const { return status_; }

 private:
  /// Sets a block to the values divided by the largest of them, and returns that.
  static Scalar set_scaled(auto block, const auto& values) {
    block = values;
    const Scalar unit = block.cwiseAbs().maxCoeff();
    if (unit > 0) block /= unit;
    return unit;
  }

  /// The first N rows of exp X − I, by its series, which these terms sum to rounding for blocks of norm up to 2.
  /// Eigen's exponential would lose a small change beside I, and takes longer to compile than all the rest of a
  /// program.
  static Strip exp_minus_identity(const Blocks& X) {
    Strip sum = Strip::Zero();
    for (int k = 26; k > 0; --k) sum = Strip{(X.template topRows<N>() + sum.lazyProduct(X)) / static_cast<Scalar>(k)};
    return sum;
  }

  /// A process that every step refuses.
  [[nodiscard]] Discrete unusable() const {
    const Square nan = Square::Constant(detail::not_a_number<Scalar>());
    if constexpr (Controls > 0) {
      return {nan, rates_.control() * nan(0), nan};
    } else {
      return {nan, nan};
    }
  }

  Discrete rates_;
  Status status_;
  Scalar growth_;
};

template <int N, class Scalar>
inline constexpr bool detail::may_lack_control<ContinuousProcess<N, 0, Scalar>> = true;

template <MatrixLike A, MatrixLike Q>
ContinuousProcess(A, Q) -> ContinuousProcess<detail::usable(detail::rows_of<A>), 0, detail::ScalarOf<A>>;
template <MatrixLike A, MatrixLike B, MatrixLike Q>
ContinuousProcess(A, B, Q)
    -> ContinuousProcess<detail::usable(detail::rows_of<A>), detail::usable(detail::cols_of<B>), detail::ScalarOf<A>>;

}  // namespace kalman::inline KALMAN_ABI
