#pragma once

#include <atomic>
#include <compare>
#include <cstdint>
#include <kalman/core/status.hpp>
#include <span>
#include <vector>

namespace kalman {
namespace detail {
class TrackTable;
}  // namespace detail

/// The handle of one filter in a `FilterBank`. It is false if the bank refused to add the filter.
class Track {
 public:
  /// The handle of no track.
  constexpr Track() : Track(Status::unknown_track) {}
  constexpr explicit Track(Status failure) : index_(static_cast<std::uint32_t>(failure)), serial_(0) {}

  constexpr explicit operator bool() const { return serial_ != 0; }
  [[nodiscard]] constexpr Status status() const { return *this ? Status::ok : static_cast<Status>(index_); }
  [[nodiscard]] constexpr const char* message() const { return kalman::message(status()); }

  /// A small number that no other track of the bank has at the same time, to index your own data by. It is below the
  /// most tracks that the bank has held at once.
  [[nodiscard]] constexpr std::size_t index() const { return index_; }

  friend constexpr std::strong_ordering operator<=>(const Track&, const Track&) = default;

 private:
  friend detail::TrackTable;
  constexpr Track(std::uint32_t index, std::uint32_t serial) : index_(index), serial_(serial) {}

  std::uint32_t index_;
  std::uint32_t serial_;  ///< counted over all banks, so that a handle from another bank is unknown too
};

namespace detail {

/// Ties handles to slots. The slots in use are the first `size()`, without gaps.
class TrackTable {
 public:
  static constexpr std::size_t no_slot = ~std::size_t{0};

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::span<const Track> tracks() const { return {tracks_.data(), size_}; }

  [[nodiscard]] std::size_t slot_of(Track track) const {
    if (!track || track.index_ >= slots_.size()) return no_slot;
    const std::size_t slot = slots_[track.index_];
    return slot < size_ && tracks_[slot] == track ? slot : no_slot;
  }

  void reserve(std::size_t count) {
    tracks_.reserve(count);
    slots_.reserve(count);
  }

  /// The new track has the last slot.
  Track add() {
    static std::atomic<std::uint32_t> serials{0};
    const auto slot = static_cast<std::uint32_t>(size_);
    if (slots_.size() == size_) slots_.push_back(slot);
    if (tracks_.size() == size_) tracks_.push_back({slot, 0});
    Track& track = tracks_[size_++];
    do {
      track.serial_ = ++serials;
    } while (!track);
    slots_[track.index_] = slot;
    return track;
  }

  /// The last track moves into the slot.
  void remove(std::size_t slot) {
    std::swap(tracks_[slot], tracks_[--size_]);
    slots_[tracks_[slot].index_] = static_cast<std::uint32_t>(slot);
  }

 private:
  std::vector<Track> tracks_;         ///< by slot; those beyond `size_` hold the free indices
  std::vector<std::uint32_t> slots_;  ///< by index
  std::size_t size_ = 0;
};

}  // namespace detail
}  // namespace kalman
