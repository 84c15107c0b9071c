#pragma once

/// The linear model of each batch of tracks, in SIMD lanes.

#include <kalman/bank/batch.hpp>
#include <kalman/methods/extended.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <int Rows, int Cols, class L>
struct LaneEntries {
  L entries[std::size_t{Cols}][std::size_t{Rows}];

  KALMAN_INLINE const L& coeff(int i, int j) const { return entries[j][i]; }
};

/// A matrix with the size and pattern of `Like`, and other values in each lane.
template <class L, class Like>
struct LaneMatrix : Patterned<Like::rows, Like::cols, Like::pattern, LaneEntries<Like::rows, Like::cols, L>> {
  KALMAN_INLINE LaneMatrix() {
    for_entries<Like::rows, Like::cols>(
        [&](int i, int j) KALMAN_LAMBDA { this->values.entries[j][i] = static_cast<Element<L>>(Like::is_one(i, j)); });
  }

  /// Sets one lane, or all.
  KALMAN_INLINE void set(const Like& matrix, auto... lane) {
    for_entries<Like::rows, Like::cols>([&](int i, int j) KALMAN_LAMBDA {
      if (Like::is_zero(i, j) || Like::is_one(i, j)) return;
      if constexpr (sizeof...(lane) == 0) {
        this->values.entries[j][i] = matrix(i, j);
      } else {
        this->values.entries[j][i].at(lane...) = matrix(i, j);
      }
    });
  }
};

/// Runs `take(lane)` for each lane of a batch, and notes the status that it returns as that lane's.
template <class L>
KALMAN_INLINE void take_lanes(const Batch<L>& batch, Checks<L>& checks, const auto& take) {
  for_bits(batch.active.bits, [&](int lane) KALMAN_LAMBDA {
    if (const Status status = take(lane); status != Status::ok) checks.require(!Truth<L>{1U << lane}, status);
  });
}

/// B and u in lanes, for a model that has them.
template <class L, class Model>
struct LaneControl {};

template <class L, class Model>
  requires Model::controlled
struct LaneControl<L, Model> {
  LaneMatrix<L, decltype(std::declval<Model>().control())> B;
  Column<decltype(B)::cols, L> inputs;

  KALMAN_INLINE const auto& control() const { return B; }
  KALMAN_INLINE const auto& u() const { return inputs; }
};

/// The model of each batch, from one policy or from a range of them. `adapt(policy)` gives a policy's `Model`. No
/// policy is asked if `known`, the result of earlier checks, is a failure.
template <class L, class Policies, class Adapt, class Model = std::invoke_result_t<Adapt, const ItemOf<Policies>&>>
class LaneModel : public LaneControl<L, Model> {
 public:
  using Input = typename Model::Input;
  using Output = typename Model::Output;
  static constexpr bool linear = true;
  static constexpr bool is_trusted = true;
  static constexpr bool controlled = Model::controlled;

  KALMAN_INLINE LaneModel(const Policies& policies, const Adapt& adapt, Status known)
      : policies_(policies), adapt_(adapt), status_(known) {
    if constexpr (!PerTrack<Policies>) {
      if constexpr (Model::masked) status_ = unless_masked(status_, adapt_(policies));
      if (status_ == Status::ok) status_ = take(policies);
      if constexpr (Model::role == Role::process && !stays_valid<Policies>) {
        if (status_ == Status::ok) status_ = check_noise(adapt_(policies));
      }
    }
  }

  /// Makes this the model of a batch, and returns the checks of its tracks' policies.
  KALMAN_INLINE Checks<L> load(const Batch<L>& batch) {
    Checks<L> checks;
    checks.keep_to(batch.active);
    if (rarely(status_ != Status::ok)) {
      checks.require({}, status_);
    } else if constexpr (PerTrack<Policies>) {
      take_lanes(batch, checks,
                 [&](int lane) KALMAN_LAMBDA { return take(item_of(policies_, batch.item(lane)), lane); });
    }
    return checks;
  }

  [[nodiscard]] KALMAN_INLINE const auto& matrix() const { return matrix_; }
  [[nodiscard]] KALMAN_INLINE const auto& noise() const { return noise_; }
  /// The status of the policy and the inputs that all tracks share.
  [[nodiscard]] Status status() const { return status_; }

 private:
  /// Checks the matrices of one policy, and puts them into one lane or into all.
  KALMAN_INLINE Status take(const ItemOf<Policies>& policy, auto... lane) {
    Status own = own_check(policy);
    if constexpr (Model::masked) own = unless_masked(own, adapt_(policy));
    if (own != Status::ok) return own;
    auto model = adapt_(policy);
    auto matrix = model.matrix();
    auto noise = model.noise();
    Checks<Element<L>> checks;
    check_model(matrix, noise, Model::faults, checks);
    matrix_.set(matrix, lane...);
    noise_.set(noise, lane...);
    if constexpr (controlled) this->B.set(model.control(), lane...);
    return checks.status();
  }

  const Policies& policies_;
  Adapt adapt_;
  Status status_;
  LaneMatrix<L, decltype(std::declval<Model>().matrix())> matrix_;
  LaneMatrix<L, decltype(std::declval<Model>().noise())> noise_;
};

/// The same for nonlinear sensors of N states. Each is linearized at its own track's x, one lane after another.
template <class L, int N, class Sensors, class Adapt, class Model = std::invoke_result_t<Adapt, const ItemOf<Sensors>&>>
class LaneTangents {
  using T = Element<L>;
  /// All that a linearization asks of a track's covariance.
  struct Determined {
    static constexpr int size = N;
    static constexpr Bits undetermined() { return 0; }
  };
  using Tangent = decltype(Extended::linearize(std::declval<Model>(), Determined{}, Column<N, T>{}, Checks<T>{}));
  using Jacobian = LaneMatrix<L, decltype(Tangent::jacobian)>;
  using Noise = LaneMatrix<L, decltype(Tangent::noise)>;
  using Value = Column<Jacobian::rows, L>;

 public:
  using Input = typename Model::Input;
  using Output = typename Model::Output;
  static constexpr bool linear = false;

  LaneTangents(const Sensors& sensors, const Adapt& adapt, Status known)
      : sensors_(sensors), adapt_(adapt), status_(known) {
    if constexpr (!PerTrack<Sensors>)
      status_ = unless_masked(known == Status::ok ? own_check(sensors) : known, adapt(sensors));
  }

  /// h(x), H and R of a batch. They last until the next call.
  auto linearize(const Batch<L>& batch, const Column<N, L>& x) {
    Checks<L> checks;
    checks.keep_to(batch.active);
    take_lanes(batch, checks, [&](int lane) {
      const auto at = Column<N, T>::generate([&](int i) { return x[i][lane]; });
      return status_ != Status::ok ? status_ : take(item_of(sensors_, batch.item(lane)), at, lane);
    });
    return Linearization<Model, Value, const Jacobian&, const Noise&, L>{value_, jacobian_, noise_, checks};
  }

  [[nodiscard]] Status status() const { return status_; }

 private:
  Status take(const ItemOf<Sensors>& sensor, const Column<N, T>& x, int lane) {
    const auto model = adapt_(sensor);
    if (const Status own = unless_masked(own_check(sensor), model); own != Status::ok) return own;
    const Tangent tangent = Extended::linearize(model, Determined{}, x, Checks<T>{});
    if (!tangent.checks.passed()) return tangent.checks.status();
    for (int i = 0; i < Jacobian::rows; ++i) value_[i].at(lane) = tangent.value[i];
    jacobian_.set(tangent.jacobian, lane);
    noise_.set(tangent.noise, lane);
    return Status::ok;
  }

  const Sensors& sensors_;
  Adapt adapt_;
  Status status_;
  Value value_ = Value::zero();
  Jacobian jacobian_;
  Noise noise_;
};

}  // namespace kalman::inline KALMAN_ABI::detail
