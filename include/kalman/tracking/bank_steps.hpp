#pragma once

/// The steps of a bank: the kernels of a lone filter, run on one block of lanes after another.

#include <kalman/filters/methods.hpp>
#include <kalman/filters/rehearsal.hpp>
#include <kalman/tracking/bank_storage.hpp>
#include <kalman/tracking/batch.hpp>

namespace kalman {

/// What a bank's step returns. It is true if every track took the step. Otherwise its status is that of a track that
/// failed, or `Status::rejected` if none did.
class BankStep : public Outcome {
 public:
  constexpr BankStep(Status status, std::size_t failed = 0, std::size_t rejected = 0, bool precision_at_risk = false)
      : Outcome(status), failed_(failed), rejected_(rejected), precision_at_risk_(precision_at_risk) {}

  /// How many tracks failed, and how many readings a gate rejected. The bank's `status(track)` says which. A call that
  /// is refused whole, for its ranges or handles, counts none.
  [[nodiscard]] constexpr std::size_t failed() const { return failed_; }
  [[nodiscard]] constexpr std::size_t rejected() const { return rejected_; }

  /// Whether any reading was so much more precise than its track that rounding may have spoiled P.
  [[nodiscard]] constexpr bool precision_at_risk() const { return precision_at_risk_; }

 private:
  std::size_t failed_;
  std::size_t rejected_;
  bool precision_at_risk_;
};

namespace detail {

/// Sums up the verdicts of a step's batches.
class Tally {
 public:
  bool precision_at_risk = false;

  /// Sets the statuses of the `active` lanes.
  template <int Width>
  KALMAN_INLINE void note(LaneTruth<Width> active, LaneTruth<Width> rejected,
                          std::array<Status, std::size_t{Width}>& statuses) {
    if (all(active && !rejected)) {
      statuses = {};
      return;
    }
    rejected_ += static_cast<std::size_t>(std::popcount(rejected.bits));
    for (unsigned rest = active.bits; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      statuses[static_cast<std::size_t>(lane)] = rejected[lane] ? Status::rejected : Status::ok;
    }
  }

  template <class L>
  void note_failures(Truth<L> active, const Verdict<L>& verdict, std::array<Status, std::size_t{L::width}>& statuses) {
    for (unsigned rest = (active && !verdict.ok()).bits; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      statuses[static_cast<std::size_t>(lane)] = verdict.status(lane);
      if (failed_++ == 0) first_failure_ = verdict.status(lane);
    }
  }

  /// `known` is the result of the checks that all tracks share.
  [[nodiscard]] BankStep result(Status known) const {
    const Status status = known != Status::ok ? known : first_failure_;
    return {status == Status::ok && rejected_ > 0 ? Status::rejected : status, failed_, rejected_, precision_at_risk};
  }

 private:
  Status first_failure_ = Status::ok;
  std::size_t failed_ = 0;
  std::size_t rejected_ = 0;
};

/// The lanes that a gate accepts. It is asked only about a NIS beyond `passed`, the largest that it has accepted.
template <class L>
KALMAN_INLINE Truth<L> accepted(const Gate& gate, const L& nis, int components, Truth<L> lanes, Element<L>& passed) {
  Truth<L> result = lanes && nis <= L{passed};
  for (unsigned rest = (lanes && !result).bits; rest != 0; rest &= rest - 1) {
    const Element<L> value = nis[std::countr_zero(rest)];
    if (!gate.accepts(value, components)) continue;
    result |= Truth<L>{1U << std::countr_zero(rest)};
    passed = std::max(passed, value);
  }
  return result;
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
    for (std::size_t slot = begin, last = end; slot < last; slot += Storage::width) {
      const Truth<L> active{(1U << std::min(Storage::width, last - slot)) - 1};
      visit(blocks[slot / Storage::width], notes[slot / Storage::width], Batch<L>{active, slot - begin, nullptr});
    }
  }
};

/// Some of those slots, by their handles. Each is marked in its block's notes until the block is visited.
template <class Storage>
struct Matches {
  Slots<Storage> slots;
  std::span<const Track> tracks;

  [[nodiscard]] std::size_t size() const { return tracks.size(); }

  [[nodiscard]] Status mark() const {
    for (std::size_t k = 0; k < tracks.size(); ++k) {
      const std::size_t slot = slots.storage.table.slot_of(tracks[k]);
      if (!slots.hold(slot)) return unmark(k, Status::unknown_track);
      auto& notes = slots.storage.notes[slot / Storage::width];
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
      const std::size_t block = slots.storage.table.slot_of(track) / Storage::width;
      auto& notes = slots.storage.notes[block];
      if (!any(notes.matched)) continue;
      visit(slots.storage.blocks[block], notes, Batch<typename Storage::L>{notes.matched, 0, notes.items.data()});
      notes.matched = {};
      notes.items = {};
    }
  }
};

/// Runs `step(block, notes, batch, verdict, settle)` on each batch: first at a glance, and again with a true verdict if
/// that shows anything out of the ordinary. The step commits the lanes that `settle(verdict)` gives, unless there are
/// none.
template <class L>
KALMAN_INLINE void step_batches(const auto& selection, auto& models, Tally& tally, const auto& step) {
  const auto with_care = [&](auto& block, auto& notes, Batch<L> batch) __attribute__((noinline)) {
    Verdict<L> verdict = models.verdict();
    step(block, notes, batch, verdict, [](Truth<L>) { return true; });
    tally.note_failures(batch.active, verdict, notes.statuses);
  };
  selection.for_batches([&](auto& block, auto& notes, const Batch<L>& batch) KALMAN_INLINE_LAMBDA {
    models.load(batch);
    Glance<L> glance;
    const auto plain = [&](Truth<L> ok) KALMAN_INLINE_LAMBDA { return !any(batch.active && !ok); };
    if (!plain(models.verdict().ok()) || !step(block, notes, batch, glance, plain)) [[unlikely]]
      with_care(block, notes, batch);
  });
}

/// `time` holds `dt`. There is one u, or a range of them, if the process takes it.
template <class State, class Processes>
BankStep predict_batches(const auto& selection, const Processes& processes, Status known, const auto& time,
                         const auto&... controls) {
  using L = typename BankStorage<State>::L;
  using Space = typename State::Space::template With<angles_of<ItemOf<Processes>>()>;
  const auto matrices = [&](const auto& process, const auto& use)
                            KALMAN_INLINE_LAMBDA { return with_process_matrices(process, time, use); };
  BatchModels<L, Processes, decltype(matrices)> models{processes, matrices, faults_of_Q,
                                                       known == Status::ok ? check_inputs(time) : known};
  Tally tally;
  const auto step = [&](auto& block, auto& notes, const Batch<L>& batch, auto& verdict, const auto& settled)
                        KALMAN_INLINE_LAMBDA {
                          const auto& model = models.model();
                          const auto next = [&](const auto&... u) KALMAN_INLINE_LAMBDA {
                            (verdict.require_finite(u, Status::non_finite_control), ...);
                            if constexpr (sizeof...(u) == 0) {
                              return project_state(model.jacobian, block.x);
                            } else {
                              return project_state(model.jacobian, block.x, model.control, u...);
                            }
                          }(gather(controls, batch)...);
                          const auto x = Space::normalized(next);
                          const auto form = block.form.advanced(model.jacobian, model.noise, verdict);
                          verdict.require_finite(x, Status::non_finite_process);
                          if (!settled(verdict.ok())) return false;
                          block.commit(batch.active && verdict.ok(), x, form);
                          tally.note(batch.active, {}, notes.statuses);
                          return true;
                        };
  step_batches<L>(selection, models, tally, step);
  return tally.result(models.status());
}

template <class L, class Sensors>
KALMAN_INLINE auto sensor_models(const Sensors& sensors, Status known) {
  static constexpr auto matrices = [](const auto& sensor, const auto& use)
                                       KALMAN_INLINE_LAMBDA { return with_sensor_matrices(sensor, use); };
  return BatchModels<L, Sensors, decltype(matrices)>{sensors, matrices, faults_of_R, known};
}

template <class State, class Sensors, class... Options>
BankStep correct_batches(const auto& selection, const Sensors& sensors, Status known, const auto& readings,
                         const Options&... options) {
  using L = typename BankStorage<State>::L;
  using Scalar = typename State::Scalar;
  constexpr int M = reading_size<ItemOf<Sensors>>;
  auto models = sensor_models<L>(sensors, known == Status::ok ? check_options(options...) : known);
  [[maybe_unused]] Scalar passed = 0;
  Tally tally;
  const auto step = [&](auto& block, auto& notes, const Batch<L>& batch, auto& verdict,
                        const auto& settled) KALMAN_INLINE_LAMBDA {
    const auto& model = models.model();
    const Bits present = present_among<M>(options...);
    const Column<M, L> z = only(present, gather(readings, batch));
    verdict.require_finite(z, Status::non_finite_reading);
    const Column<M, L> y = only(present, ReadingSpace<ItemOf<Sensors>, State>::minus(z, model.jacobian * block.x));
    const auto result = assimilate(block.form, model.jacobian, model.noise, y, present, verdict);
    const auto x = State::Space::plus(block.x, result.delta);
    if constexpr (Given<Gate, Options...>) {
      // A NIS that has overflowed is for the gate to reject.
      verdict.require_finite(y, Status::non_finite_sensor);
      verdict.require(is_finite(x) || !is_finite(result.nis), Status::non_finite_sensor);
    } else {
      verdict.require_finite(x, Status::non_finite_sensor);
      verdict.require_finite(result.nis, Status::non_finite_sensor);
    }
    if (!settled(verdict.ok())) return false;

    const Truth<L> judged = batch.active && verdict.ok();
    Truth<L> taken = judged;
    if constexpr (Given<Gate, Options...>)
      taken = accepted(find_option<Gate>(options...), result.nis, std::popcount(present), judged, passed);
    block.commit(taken, x, result.form);
    block.nis = all(judged) ? result.nis
                            : select(judged, result.nis,
                                     select(batch.active, L{std::numeric_limits<Scalar>::quiet_NaN()}, block.nis));
    if (any(result.precision_at_risk && taken)) tally.precision_at_risk = true;
    tally.note(batch.active, judged && !taken, notes.statuses);
    return true;
  };
  step_batches<L>(selection, models, tally, step);
  return tally.result(models.status());
}

/// Sets `table(i, j)` to the NIS of track i with reading j, or to infinity where there is none.
template <class State, class Sensors>
Status tabulate_nis(const auto& slots, const Sensors& sensors, Status known, const auto& readings, auto& table) {
  using L = typename BankStorage<State>::L;
  using Scalar = typename State::Scalar;
  constexpr int M = reading_size<ItemOf<Sensors>>;
  auto models = sensor_models<L>(sensors, known);
  Tally tally;
  slots.for_batches([&](const auto& block, const auto& /*notes*/, const Batch<L>& batch) {
    models.load(batch);
    Verdict<L> verdict = models.verdict();
    const auto& model = models.model();
    const Column<M, L> expected = model.jacobian * block.x;
    Rehearsal<State::size, M, L> rehearsal;
    rehearsal.run(block.form, model.jacobian, model.noise, Redundant::refuse, verdict);
    const Ldl<M, L> S = rehearsal.innovation_factors();
    verdict.require(is_finite(expected), Status::non_finite_sensor);
    for (Eigen::Index j = 0; const auto& z : readings) {
      const L nis = S.squared_distance(ReadingSpace<ItemOf<Sensors>, State>::minus(gather(z, batch), expected));
      select(verdict.ok() && is_finite(nis), nis, L{std::numeric_limits<Scalar>::infinity()})
          .store(&table.coeffRef(static_cast<Eigen::Index>(batch.first), j++), std::popcount(batch.active.bits));
    }
    std::array<Status, L::width> statuses{};
    tally.note_failures(batch.active, verdict, statuses);
  });
  const auto finite = [](const auto& z) { return is_finite(to_column<Scalar>(z)); };
  const Status status = tally.result(models.status()).status();
  return status != Status::ok || std::all_of(std::begin(readings), std::end(readings), finite)
             ? status
             : Status::non_finite_reading;
}

}  // namespace detail
}  // namespace kalman
