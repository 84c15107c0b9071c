#pragma once

#include <atomic>
#include <compare>
#include <cstdint>
#include <kalman/core/compiler.hpp>
#include <kalman/core/status.hpp>
#include <span>
#include <utility>
#include <vector>

namespace kalman {
inline namespace KALMAN_ABI {
namespace detail {
class TrackTable;
}  // namespace detail
}  // namespace KALMAN_ABI

/// The handle of one filter in a `FilterBank`. It is false if the bank refused to add the filter.
class Track {
 public:
  /// Makes the handle of no track.
  constexpr Track() : Track(Status::unknown_track) {}
  /// @private
  constexpr explicit Track(Status failure) : index_(static_cast<std::uint32_t>(failure)), serial_(0) {}

  /// Whether a bank gave out this handle. It stays true after the track is removed, so ask the bank's `contains` for
  /// that.
  constexpr explicit operator bool() const { return serial_ != 0; }
  /// `Status::ok`, or why the bank refused to add the track.
  [[nodiscard]] constexpr Status status() const { return *this ? Status::ok : static_cast<Status>(index_); }
  /// That status in words.
  [[nodiscard]] constexpr const char* message() const { return kalman::message(status()); }

  /// A small number that no other track of the bank has at the same time, to index your own data by. It is below the
  /// most tracks that the bank has held at once. For a false handle it is the largest `size_t`.
  [[nodiscard]] constexpr std::size_t index() const { return *this ? index_ : ~std::size_t{0}; }

  /// Whether two handles are of the same track.
  friend constexpr bool operator==(const Track&, const Track&) = default;
  /// Orders handles, so that they can be the keys of a `std::map`.
  friend constexpr std::strong_ordering operator<=>(const Track&, const Track&) = default;

 private:
  friend detail::TrackTable;
  constexpr Track(std::uint32_t index, std::uint32_t serial) : index_(index), serial_(serial) {}

  std::uint32_t index_;
  std::uint32_t serial_;  ///< counts the uses of the index, from a start that differs in each bank
};

inline namespace KALMAN_ABI {
namespace detail {

/// A vector that keeps its values when it is moved into itself, which `std::vector` need not.
template <class Value>
struct SafeVector : std::vector<Value> {
  SafeVector() = default;
  SafeVector(const SafeVector&) = default;
  SafeVector(SafeVector&&) noexcept = default;
  ~SafeVector() = default;
  SafeVector& operator=(const SafeVector&) = default;
  SafeVector& operator=(SafeVector&& other) noexcept {
    if (this != &other) std::vector<Value>::operator=(std::move(other));
    return *this;
  }
};

/// Ties handles to slots. The slots in use are the first `size()`, without gaps.
class TrackTable {
 public:
  static constexpr std::size_t no_slot = ~std::size_t{0};

  [[nodiscard]] std::size_t size() const { return size_.value; }
  [[nodiscard]] std::span<const Track> tracks() const { return {tracks_.data(), size()}; }

  [[nodiscard]] std::size_t slot_of(Track track) const {
    if (!track || track.index_ >= slots_.size()) return no_slot;
    const std::size_t slot = slots_[track.index_];
    return slot < size() && tracks_[slot] == track ? slot : no_slot;
  }

  void reserve(std::size_t count) {
    tracks_.reserve(count);
    slots_.reserve(count);
  }

  /// The new track has the last slot.
  Track add() {
    static std::atomic<std::uint32_t> starts{0};
    constexpr std::uint32_t far_apart = 2654435769U;
    const auto slot = static_cast<std::uint32_t>(size_.value);
    if (slots_.size() == slot) slots_.push_back(slot);
    if (tracks_.size() == slot) tracks_.push_back({slot, starts += far_apart});
    Track& track = tracks_[size_.value++];
    if (++track.serial_ == 0) track.serial_ = 1;
    slots_[track.index_] = slot;
    return track;
  }

  /// The last track moves into the slot.
  void remove(std::size_t slot) {
    std::swap(tracks_[slot], tracks_[--size_.value]);
    slots_[tracks_[slot].index_] = static_cast<std::uint32_t>(slot);
  }

 private:
  /// Like the vectors, it is empty after a move.
  struct Count {
    std::size_t value = 0;

    Count() = default;
    Count(const Count&) = default;
    Count(Count&& other) noexcept : value(std::exchange(other.value, 0)) {}
    Count& operator=(Count other) noexcept {
      value = other.value;
      return *this;
    }
  };

  SafeVector<Track> tracks_;         ///< by slot; those beyond `size_` hold the free indices
  SafeVector<std::uint32_t> slots_;  ///< by index
  Count size_;
};

}  // namespace detail
}  // namespace KALMAN_ABI
}  // namespace kalman
