#pragma once

/// Brings the arguments of a bank's step into SIMD lanes. Each is one value for all tracks, or a range with one for
/// each.

#include <kalman/linalg/column.hpp>
#include <ranges>

namespace kalman::inline KALMAN_ABI {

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

/// The value for track k.
template <class T>
KALMAN_INLINE const ItemOf<T>& item_of(const T& argument, [[maybe_unused]] std::size_t k) {
  if constexpr (PerTrack<T>) {
    return std::ranges::data(argument)[k];
  } else {
    return argument;  // NOLINT(*-const-ref-from-parameter): it is the caller's own argument
  }
}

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
    return Column<M, L>::generate([&](int i) KALMAN_LAMBDA { return shared[i]; });
  } else {
    const auto* values = std::ranges::data(vectors);
    if constexpr (M <= 4 && (std::same_as<ItemOf<Vectors>, Vector<M, Scalar>> ||
                             std::same_as<ItemOf<Vectors>, Scalar>)&&sizeof(*values) == M * sizeof(Scalar)) {
      if (usually(batch.items == nullptr && all(batch.active))) {
        return from_each<Column<M, L>, M>(
            [&](auto i) KALMAN_LAMBDA { return L::template load_every<M, i>(values + batch.first); });
      }
    }
    return Column<M, L>::generate([&](int i) KALMAN_LAMBDA {
      return L::generate([&](int lane) KALMAN_LAMBDA { return to_column<Scalar>(values[batch.item(lane)])[i]; });
    });
  }
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
