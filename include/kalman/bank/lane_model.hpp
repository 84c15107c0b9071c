#pragma once

/// The linear model of each batch of tracks, in SIMD lanes.

#include <kalman/bank/batch.hpp>
#include <kalman/methods/linear.hpp>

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
      for (unsigned rest = batch.active.bits; rest != 0; rest &= rest - 1) {
        const int lane = std::countr_zero(rest);
        const Status status = take(std::ranges::data(policies_)[batch.item(lane)], lane);
        if (status != Status::ok) checks.require(!Truth<L>{1U << lane}, status);
      }
    }
    return checks;
  }

  [[nodiscard]] KALMAN_INLINE const auto& matrix() const { return matrix_; }
  [[nodiscard]] KALMAN_INLINE const auto& noise() const { return noise_; }
  /// Of what all tracks share.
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

}  // namespace kalman::inline KALMAN_ABI::detail
