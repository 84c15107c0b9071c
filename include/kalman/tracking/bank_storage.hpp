#pragma once

#include <array>
#include <kalman/filters/estimate.hpp>
#include <kalman/tracking/track.hpp>

namespace kalman::detail {

/// The tracks of a bank, in blocks of one for each SIMD lane.
template <class State>
struct BankStorage {
  using Scalar = typename State::Scalar;
  using L = Lanes<Scalar, register_width<Scalar>>;
  using Form = typename State::Form::template On<L>;
  static constexpr int N = State::size;
  static constexpr std::size_t width = L::width;

  struct Block {
    Column<N, L> x;
    Form form;
    L nis;

    /// The other lanes keep every bit.
    KALMAN_INLINE void commit(Truth<L> lanes, const Column<N, L>& next_x, const typename Form::Candidate& candidate) {
      if (all(lanes)) {
        store(x, next_x);
        form.commit(candidate);
        return;
      }
      const auto keep = [&](L& place, const L& value) KALMAN_INLINE_LAMBDA { place = select(lanes, value, place); };
      Form next;
      next.commit(candidate);
      loop<N>(0, N, [&](int i) KALMAN_INLINE_LAMBDA { keep(x[i], next_x[i]); });
      Form::for_numbers(form, next, keep);
    }
  };

  /// What else is kept of a block.
  struct Notes {
    std::array<Status, width> statuses{};
    Truth<L> matched{};                        ///< during a correct: the lanes that wait for a reading,
    std::array<std::uint32_t, width> items{};  ///< and which one each gets
  };

  TrackTable table;
  std::vector<Block> blocks;
  std::vector<Notes> notes;

  static constexpr std::size_t blocks_for(std::size_t tracks) { return tracks / width + (tracks % width != 0); }
  static constexpr int lane_of(std::size_t slot) { return static_cast<int>(slot % width); }

  void reserve(std::size_t tracks) {
    table.reserve(tracks);
    blocks.reserve(blocks_for(tracks));
    notes.reserve(blocks_for(tracks));
  }

  Track add(const State& estimate) {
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

  void set(std::size_t slot, const State& estimate, Status status = Status::ok,
           Scalar nis = std::numeric_limits<Scalar>::quiet_NaN()) {
    Block& block = blocks[slot / width];
    const auto put = [&](L& place, Scalar value) { place.set(lane_of(slot), value); };
    for (int i = 0; i < N; ++i) put(block.x[i], parts_of(estimate).x[i]);
    Form::for_numbers(block.form, parts_of(estimate).form, put);
    put(block.nis, nis);
    notes[slot / width].statuses[slot % width] = status;
  }

  /// Without a slot it is invalid, and NaN.
  [[nodiscard]] State estimate(std::size_t slot) const {
    const bool known = slot != TrackTable::no_slot;
    const Block none{};
    const Block& block = known ? blocks[slot / width] : none;
    Parts<typename State::Form> parts{{}, {}, known ? Status::ok : Status::unknown_track};
    const auto get = [&](const L& place, Scalar& value) {
      value = known ? place[lane_of(slot)] : std::numeric_limits<Scalar>::quiet_NaN();
    };
    for (int i = 0; i < N; ++i) get(block.x[i], parts.x[i]);
    Form::for_numbers(block.form, parts.form, get);
    return State{parts};
  }

  [[nodiscard]] Status status(std::size_t slot) const { return notes[slot / width].statuses[slot % width]; }
  [[nodiscard]] Scalar nis(std::size_t slot) const { return blocks[slot / width].nis[lane_of(slot)]; }
};

}  // namespace kalman::detail
