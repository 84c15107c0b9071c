#pragma once

/// The steps of a bank: those of a lone filter, taken on one block of lanes after another.

#include <kalman/bank/bank_step.hpp>
#include <kalman/bank/bank_storage.hpp>
#include <kalman/bank/lane_model.hpp>
#include <kalman/bank/selection.hpp>
#include <kalman/filters/options.hpp>
#include <kalman/filters/step.hpp>
#include <kalman/methods/method_checks.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// A gate for some lanes. It is asked only about a NIS beyond `passed`, the largest that it has accepted.
template <class L>
struct LaneGate {
  Gate gate;
  Truth<L> lanes;
  Element<L>& passed;

  [[nodiscard]] KALMAN_INLINE Truth<L> accepts(const L& nis, int components) const {
    Truth<L> result = !lanes || nis <= L{passed};
    for (unsigned rest = (!result).bits; rest != 0; rest &= rest - 1) {
      const Element<L> value = nis[std::countr_zero(rest)];
      if (!gate.accepts(value, components)) continue;
      result |= Truth<L>{1U << std::countr_zero(rest)};
      passed = std::max(passed, value);
    }
    return result;
  }
};

/// The reading, with its gate made one for lanes.
template <int M, class L, class Components, class Gated>
KALMAN_INLINE auto in_lanes(const Reading<M, L, Components, Gated>& reading, [[maybe_unused]] Truth<L> lanes,
                            [[maybe_unused]] Element<L>& passed) {
  if constexpr (std::same_as<Gated, Gate>) {
    return Reading<M, L, Components, LaneGate<L>>{reading.z, reading.present, {reading.gate, lanes, passed}};
  } else {
    return reading;
  }
}

/// There is one u, or a range of them, if the process takes it.
template <class Belief, class Processes, class Dt, class... Controls>
BankStep predict_batches(const auto& selection, const Processes& processes, Status known,
                         const Inputs<Dt, Absent>& time, const Controls&... controls) {
  using L = typename BankStorage<Belief>::L;
  const auto adapt = [&](const auto& process) KALMAN_LAMBDA {
    // The model needs only the size of u here. Its values come batch by batch.
    auto inputs = inputs_from<Element<L>>(time, Vector<rows_of<ItemOf<Controls>>, Element<L>>::Zero()...);
    return adapt_process<Belief>(process, inputs);
  };
  LaneModel<L, Processes, decltype(adapt)> model{processes, adapt, known == Status::ok ? check_inputs(time) : known};
  Tally tally;
  selection.for_batches([&](auto& block, auto& notes, const Batch<L>& batch) KALMAN_LAMBDA {
    Checks<L> checks = model.load(batch);
    if constexpr (sizeof...(Controls) > 0) {
      model.inputs = gather(controls..., batch);
      checks.require(is_finite(model.inputs), Status::non_finite_control);
    }
    checks = predict_step(block, model, Linear{}, checks);
    tally.note(batch.active, checks, notes.statuses);
    if (rarely(++notes.predicts % flush_period == 0)) flush_denormals(block, checks.passed());
  });
  return tally.result(model.status());
}

template <class Belief, class Sensors, class... Options>
KALMAN_INLINE auto sensor_in_lanes(const Sensors& sensors, Status known, const Options&... options) {
  using L = typename BankStorage<Belief>::L;
  constexpr int M = size_of_reading<ItemOf<Sensors>, Belief>;
  const auto present = reading_from(Column<M, typename Belief::Scalar>{}, options...).present;
  const auto adapt = [present](const auto& sensor)
                         KALMAN_LAMBDA { return adapt_sensor<Belief, Given<Mask<M>, Options...>>(sensor, present); };
  if constexpr (NonlinearSensor<ItemOf<Sensors>>) {
    return LaneTangents<L, Belief::size, Sensors, decltype(adapt)>{sensors, adapt, known};
  } else {
    return LaneModel<L, Sensors, decltype(adapt)>{sensors, adapt, known};
  }
}

/// h(x), H and R of the tracks in a block.
template <class Sensor, class L>
KALMAN_INLINE auto linearize_batch(Sensor& sensor, const auto& block, const Batch<L>& batch) {
  if constexpr (Sensor::linear) {
    return Linear::linearize(sensor, block.form, block.x, sensor.load(batch));
  } else {
    return sensor.linearize(batch, block.x);
  }
}

/// The correct step of those tracks.
template <class Sensor, class L>
KALMAN_INLINE auto correct_batch(auto& block, Sensor& sensor, const Batch<L>& batch, const auto& reading) {
  if constexpr (Sensor::linear) {
    return correct_step(block, sensor, Linear{}, reading, sensor.load(batch));
  } else {
    auto model = linearize_batch(sensor, block, batch);
    model.checks.require(is_finite(reading.z), Status::non_finite_reading);
    return correct_step(block, model, Unchanged{}, reading, model.checks);
  }
}

template <class Belief, class Sensors, class... Options>
BankStep correct_batches(const auto& selection, const Sensors& sensors, Status known, const auto& readings,
                         const Options&... options) {
  using L = typename BankStorage<Belief>::L;
  using Scalar = typename Belief::Scalar;
  auto model = sensor_in_lanes<Belief>(sensors, known == Status::ok ? check_options(options...) : known, options...);
  Scalar passed = 0;
  Tally tally;
  selection.for_batches([&](auto& block, auto& notes, const Batch<L>& batch) KALMAN_LAMBDA {
    auto reading = in_lanes(reading_from(gather(readings, batch), options...), batch.active, passed);
    auto step = correct_batch(block, model, batch, reading);

    const Truth<L> judged = step.checks.passed() || tally.note(batch.active, step.checks, notes.statuses);
    block.nis = all(judged)
                    ? step.statistics.nis
                    : select(judged, step.statistics.nis, select(batch.active, L{not_a_number<Scalar>()}, block.nis));
    if (any(step.statistics.precision_at_risk && step.checks.passed())) tally.precision_at_risk = true;
  });
  return tally.result(model.status());
}

/// Sets `table(i, j)` to the NIS of track i with reading j, or to infinity where there is none.
template <class Belief, class Sensors>
Status tabulate_nis(const auto& selection, const Sensors& sensors, Status known, const auto& readings, auto& table) {
  using L = typename BankStorage<Belief>::L;
  using Scalar = typename Belief::Scalar;
  auto sensor = sensor_in_lanes<Belief>(sensors, known);
  Tally tally;
  selection.for_batches([&](const auto& block, const auto& /*notes*/, const Batch<L>& batch) {
    auto model = linearize_batch(sensor, block, batch);
    auto innovation = innovate(block.form, model, model.value, first_bits(64));
    innovation.checks.require(is_finite(model.value), Status::non_finite_sensor);
    for (Eigen::Index j = 0; const auto& z : readings) {
      const L nis = innovation.gain.nis(model.innovation(gather(z, batch)));
      const L cells = select(innovation.checks.passed() && is_finite(nis), nis, L{infinity<Scalar>()});
      const auto first = static_cast<Eigen::Index>(batch.first);
      const int count = std::popcount(batch.active.bits);
      if constexpr (std::remove_cvref_t<decltype(table)>::IsRowMajor) {
        for (int lane = 0; lane < count; ++lane) table.coeffRef(first + lane, j) = cells[lane];
      } else {
        cells.store(&table.coeffRef(first, j), count);
      }
      ++j;
    }
    std::array<Status, L::width> statuses{};
    tally.note(batch.active, innovation.checks, statuses);
  });
  const auto finite = [](const auto& z) { return is_finite(to_column<Scalar>(z)); };
  const Status status = tally.result(sensor.status()).status();
  return status != Status::ok || std::all_of(std::begin(readings), std::end(readings), finite)
             ? status
             : Status::non_finite_reading;
}

}  // namespace kalman::inline KALMAN_ABI::detail
