#pragma once

/// The steps of a bank: the kernels of a lone filter, run on one block of lanes after another.

#include <kalman/filters/methods.hpp>
#include <kalman/filters/rehearsal.hpp>
#include <kalman/tracking/bank_step.hpp>
#include <kalman/tracking/bank_storage.hpp>
#include <kalman/tracking/selection.hpp>

namespace kalman::detail {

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

}  // namespace kalman::detail
