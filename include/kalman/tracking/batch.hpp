#pragma once

/// Brings the arguments of a bank's step into SIMD lanes. Each is one value for all tracks, or a range with one for
/// each.

#include <kalman/filters/linearize.hpp>
#include <ranges>

namespace kalman {

/// A contiguous range with one value for each track or reading.
template <class T>
concept PerTrack = !MatrixLike<T> && std::ranges::contiguous_range<const T> && std::ranges::sized_range<const T>;

namespace detail {

template <class T>
struct Item {
  using Type = T;
};
template <PerTrack T>
struct Item<T> {
  using Type = std::ranges::range_value_t<T>;
};

/// The type of one track's value.
template <class T>
using ItemOf = typename Item<T>::Type;

/// Whether an argument has a value for each of `count` tracks.
template <class T>
bool serves(const T& argument, [[maybe_unused]] std::size_t count) {
  if constexpr (PerTrack<T>) return std::ranges::size(argument) == count;
  return true;
}

/// The lanes of one block that take part in a step, and where in the step's ranges their values are.
template <class L>
struct Batch {
  Truth<L> active;
  std::size_t first;           ///< the values follow each other from here,
  const std::uint32_t* items;  ///< unless these list them

  /// An idle lane borrows the first value.
  [[nodiscard]] KALMAN_INLINE std::size_t item(int lane) const {
    if (items != nullptr) return items[lane];
    return active[lane] ? first + static_cast<std::size_t>(lane) : 0;
  }
};

/// A vector, or the batch's vectors from a range.
template <class L, class Vectors>
KALMAN_INLINE auto gather(const Vectors& vectors, [[maybe_unused]] const Batch<L>& batch) {
  using Scalar = Element<L>;
  constexpr int M = rows_of<ItemOf<Vectors>>;
  if constexpr (!PerTrack<Vectors>) {
    const Column<M, Scalar> shared = to_column<Scalar>(vectors);
    return Column<M, L>::generate([&](int i) KALMAN_INLINE_LAMBDA { return shared[i]; });
  } else {
    const auto* values = std::ranges::data(vectors);
    if constexpr (M <= 4 && (std::same_as<ItemOf<Vectors>, Vector<M, Scalar>> ||
                             std::same_as<ItemOf<Vectors>, Scalar>)&&sizeof(*values) == M * sizeof(Scalar)) {
      if (batch.items == nullptr && all(batch.active)) [[likely]] {
        return from_each<Column<M, L>, M>(
            [&](auto i) KALMAN_INLINE_LAMBDA { return L::template load_every<M, i>(values + batch.first); });
      }
    }
    return Column<M, L>::generate([&](int i) KALMAN_INLINE_LAMBDA {
      return L::generate([&](int lane) KALMAN_INLINE_LAMBDA { return to_column<Scalar>(values[batch.item(lane)])[i]; });
    });
  }
}

template <int Rows, int Cols, class L>
struct LaneEntries {
  L entries[std::size_t{Cols}][std::size_t{Rows}];

  KALMAN_INLINE const L& coeff(int i, int j) const { return entries[j][i]; }
};

/// A matrix with the size and pattern of `Like`, and other values in each lane.
template <class L, class Like>
struct LaneMatrix : Patterned<Like::rows, Like::cols, Like::pattern, LaneEntries<Like::rows, Like::cols, L>> {
  KALMAN_INLINE LaneMatrix() {
    for_entries<Like::rows, Like::cols>([&](int i, int j) KALMAN_INLINE_LAMBDA {
      this->values.entries[j][i] = static_cast<Element<L>>(Like::is_one(i, j));
    });
  }

  /// Sets one lane, or all.
  KALMAN_INLINE void set(const Like& matrix, auto... lane) {
    for_entries<Like::rows, Like::cols>([&](int i, int j) KALMAN_INLINE_LAMBDA {
      if (!Like::is_zero(i, j) && !Like::is_one(i, j)) this->values.entries[j][i].set(lane..., matrix(i, j));
    });
  }
};

/// (A, Q, B) or (H, R) in lanes.
template <class L, class Jacobian, class Noise, class... Control>
struct LaneModel {
  struct MaybeControl : LaneMatrix<L, Control>... {};

  LaneMatrix<L, Jacobian> jacobian;
  LaneMatrix<L, Noise> noise;
  MaybeControl control;

  /// Checks the matrices of one policy, and puts them into one lane or into all.
  KALMAN_INLINE Status set(const Jacobian& J, const Noise& C, const Control&... B, Faults faults, auto... lane) {
    Verdict<Element<L>> verdict;
    check_model(J, C, faults, verdict);
    jacobian.set(J, lane...);
    noise.set(C, lane...);
    if constexpr (sizeof...(B) > 0) control.set(B..., lane...);
    return verdict.status();
  }
};

/// The linear model of each batch, from one policy or from a range of them. `matrices(policy, use)` calls `use` with a
/// policy's matrices. No policy is asked if `known`, the result of earlier checks, is a failure.
template <class L, class Policies, class Matrices>
class BatchModels {
  struct Holder {
    template <class... Values>
    LaneModel<L, Values...> operator()(const Values&...) const {
      return {};
    }
  };
  using Model = std::invoke_result_t<Matrices, const ItemOf<Policies>&, Holder>;

 public:
  KALMAN_INLINE BatchModels(const Policies& policies, const Matrices& matrices, Faults faults, Status known)
      : policies_(policies), matrices_(matrices), faults_(faults), status_(known) {
    if constexpr (!PerTrack<Policies>) {
      if (status_ == Status::ok) status_ = take(policies);
    }
    if (status_ != Status::ok) verdict_.require({}, status_);
  }

  /// Makes `model()` and `verdict()` those of this batch.
  KALMAN_INLINE void load([[maybe_unused]] const Batch<L>& batch) {
    if constexpr (PerTrack<Policies>) {
      if (status_ != Status::ok) return;
      verdict_ = {};
      for (unsigned rest = batch.active.bits; rest != 0; rest &= rest - 1) {
        const int lane = std::countr_zero(rest);
        const Status status = take(std::ranges::data(policies_)[batch.item(lane)], lane);
        if (status != Status::ok) verdict_.require(!Truth<L>{1U << lane}, status);
      }
    }
  }

  [[nodiscard]] KALMAN_INLINE const Verdict<L>& verdict() const { return verdict_; }
  [[nodiscard]] KALMAN_INLINE const Model& model() const { return model_; }
  /// Of what all tracks share.
  [[nodiscard]] Status status() const { return status_; }

 private:
  KALMAN_INLINE Status take(const ItemOf<Policies>& policy, auto... lane) {
    if (const Status status = own_check(policy); status != Status::ok) return status;
    return matrices_(
        policy, [&](const auto&... values) KALMAN_INLINE_LAMBDA { return model_.set(values..., faults_, lane...); });
  }

  const Policies& policies_;
  const Matrices& matrices_;
  Faults faults_;
  Status status_;
  Verdict<L> verdict_;
  Model model_;
};

}  // namespace detail
}  // namespace kalman
