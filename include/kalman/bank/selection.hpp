#pragma once

/// The tracks that take part in a bank's step, block by block.

#include <kalman/bank/batch.hpp>
#include <kalman/bank/track.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Asks for a block while the one before it is worked on. A step is too long for the processor to look that far ahead.
template <class Block>
KALMAN_INLINE void prefetch_block(const Block& block) {
  constexpr int lines = (sizeof(Block) + 63) / 64;
  loop<lines, 64>(0, lines, [&](int k) KALMAN_LAMBDA { prefetch(reinterpret_cast<const char*>(&block) + 64 * k); });
}

/// The slots from `begin`, which starts a block, to `end`.
template <class Storage>
struct Slots {
  Storage& storage;
  std::size_t begin;
  std::size_t end;

  [[nodiscard]] std::size_t size() const { return end - begin; }
  [[nodiscard]] bool hold(std::size_t slot) const { return slot >= begin && slot < end; }

  /// Calls `visit(block, notes, batch)` for each block.
  KALMAN_INLINE void for_batches(const auto& visit) const {
    using L = typename Storage::L;
    auto* blocks = storage.blocks.data();
    auto* notes = storage.notes.data();
    const bool beyond_cache = size() / Storage::width * sizeof(*blocks) > std::size_t{1} << 20;
    for (std::size_t slot = begin, last = end; slot < last; slot += Storage::width) {
      const Truth<L> active{(1U << std::min(Storage::width, last - slot)) - 1};
      if (beyond_cache && slot + Storage::width < last) prefetch_block(blocks[slot / Storage::width + 1]);
      visit(blocks[slot / Storage::width], notes[slot / Storage::width], Batch<L>{active, slot - begin, nullptr});
    }
  }
};

/// Some of those slots, by their handles. Each is marked in its block's notes until the block is visited.
template <class Storage>
struct Matches {
  Slots<Storage> among;
  std::span<const Track> tracks;

  [[nodiscard]] std::size_t size() const { return tracks.size(); }

  [[nodiscard]] Status mark() const {
    for (std::size_t k = 0; k < tracks.size(); ++k) {
      const std::size_t slot = among.storage.table.slot_of(tracks[k]);
      if (!among.hold(slot)) return unmark(k, Status::unknown_track);
      auto& notes = among.storage.notes[slot / Storage::width];
      if (notes.matched[Storage::lane_of(slot)]) return unmark(k, Status::repeated_track);
      notes.matched.bits |= 1U << Storage::lane_of(slot);
      notes.items[slot % Storage::width] = static_cast<std::uint32_t>(k);
    }
    return Status::ok;
  }

  KALMAN_INLINE void for_batches(const auto& visit) const { for_marked(tracks, visit); }

 private:
  [[nodiscard]] Status unmark(std::size_t count, Status reason) const {
    for_marked(tracks.first(count), [](const auto&...) {});
    return reason;
  }

  KALMAN_INLINE void for_marked(std::span<const Track> marked, const auto& visit) const {
    for (const Track track : marked) {
      const std::size_t block = among.storage.table.slot_of(track) / Storage::width;
      auto& notes = among.storage.notes[block];
      if (!any(notes.matched)) continue;
      visit(among.storage.blocks[block], notes, Batch<typename Storage::L>{notes.matched, 0, notes.items.data()});
      notes.matched = {};
      notes.items = {};
    }
  }
};

}  // namespace kalman::inline KALMAN_ABI::detail
