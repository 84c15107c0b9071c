#pragma once

#include <array>
#include <kalman/bank/track.hpp>
#include <kalman/estimates/estimate.hpp>
#include <kalman/filters/stages.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Flushes the denormals of some lanes. The others keep every bit.
template <class Block, class Lanes>
KALMAN_NOINLINE void flush_denormals(Block& block, Lanes lanes) {
  Block flushed = block;
  flush_denormals(flushed);
  copy_lanes(block, flushed.x, flushed.form, lanes);
}

/// The tracks of a bank, in blocks of one for each SIMD lane.
template <class Belief>
struct BankStorage {
  using Scalar = typename Belief::Scalar;
  using L = Lanes<Scalar, register_width<Scalar>>;
  using Form = typename Belief::Form::template On<L>;
  static constexpr int N = Belief::size;
  static constexpr std::size_t width = L::width;

  struct Block {
    Column<N, L> x;
    Form form;
    L nis;
  };

  /// What else is kept of a block.
  struct Notes {
    std::array<Status, width> statuses{};
    std::uint8_t predicts = 0;                 ///< counts towards the next flush of denormals
    Truth<L> matched{};                        ///< during a correct: the lanes that wait for a reading,
    std::array<std::uint32_t, width> items{};  ///< and which one each gets
  };

  TrackTable table;
  SafeVector<Block> blocks;
  SafeVector<Notes> notes;

  static constexpr std::size_t blocks_for(std::size_t tracks) { return tracks / width + (tracks % width != 0); }
  static constexpr int lane_of(std::size_t slot) { return static_cast<int>(slot % width); }

  void reserve(std::size_t tracks) {
    table.reserve(tracks);
    blocks.reserve(blocks_for(tracks));
    notes.reserve(blocks_for(tracks));
  }

  Track add(const Belief& estimate) {
    const std::size_t slot = table.size();
    if (notes.size() == slot / width) notes.emplace_back();
    if (blocks.size() == slot / width) blocks.emplace_back();
    // Idle lanes are computed too. With a plausible estimate they keep the block off the slow paths.
    const std::size_t end = slot % width == 0 ? slot + width : slot + 1;
    for (std::size_t each = slot; each < end; ++each) set(each, estimate);
    return table.add();
  }

  void remove(std::size_t slot) {
    table.remove(slot);
    const std::size_t last = table.size();
    set(slot, estimate(last), status(last), nis(last));
  }

  void set(std::size_t slot, const Belief& estimate, Status status = Status::ok, Scalar nis = not_a_number<Scalar>()) {
    Block& block = blocks[slot / width];
    const auto put = [&](L& place, Scalar value) { place.at(lane_of(slot)) = value; };
    for (int i = 0; i < N; ++i) put(block.x[i], moments_of(estimate).x[i]);
    Form::for_numbers(block.form, moments_of(estimate).form, put);
    put(block.nis, nis);
    notes[slot / width].statuses[slot % width] = status;
  }

  /// Without a slot it is invalid, and NaN.
  [[nodiscard]] Belief estimate(std::size_t slot) const {
    const bool known = slot != TrackTable::no_slot;
    const Block none{};
    const Block& block = known ? blocks[slot / width] : none;
    Moments<typename Belief::Form> moments{{}, {}, known ? Status::ok : Status::unknown_track};
    const auto get = [&](const L& place, Scalar& value) {
      value = known ? place[lane_of(slot)] : not_a_number<Scalar>();
    };
    for (int i = 0; i < N; ++i) get(block.x[i], moments.x[i]);
    Form::for_numbers(block.form, moments.form, get);
    return Belief{moments};
  }

  [[nodiscard]] Status status(std::size_t slot) const { return notes[slot / width].statuses[slot % width]; }
  [[nodiscard]] Scalar nis(std::size_t slot) const { return blocks[slot / width].nis[lane_of(slot)]; }
};

}  // namespace kalman::inline KALMAN_ABI::detail
