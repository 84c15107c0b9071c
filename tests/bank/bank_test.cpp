// Each track of a bank equals a lone filter, whatever happens to its neighbours.
#include "support/bank.hpp"

TEST_CASE("A dense bank with controls, correlated noise, gates and bad readings") {
  for (const unsigned count : {0U, 1U, 7U, 16U, 37U}) {
    Random random{count};
    const LinearProcess process{fixed<5>(random.transition(5, 0.95)), fixed<5, 2>(random.matrix(5, 2)),
                                fixed<5>(random.covariance(5, 2))};
    const LinearMeasurement sensor{fixed<3, 5>(random.matrix(3, 5)), fixed<3>(random.covariance(3))};
    Twins twins{FilterBank{process, sensor}};
    for (unsigned k = 0; k < count; ++k) twins.add({fixed<5, 1>(random.matrix(5, 1)), fixed<5>(random.covariance(5))});

    for (int frame = 0; frame < 12; ++frame) {
      std::vector<Vector<2>> u(count);
      for (Vector<2>& each : u) {
        each = {random.normal(), random.normal()};
        if (random.chance(0.05)) each(1) = infinity;
      }
      auto before = twins.bank;
      twins.bank.predict(u);
      for (unsigned k = 0; k < count; ++k)
        twins.follow(k, before, 1e-11, [&](auto& lone) { return predict(lone, process, u[k]); });

      // Some of the tracks, from last to first.
      std::vector<unsigned> chosen;
      std::vector<Track> matched;
      std::vector<Vector<3>> z;
      for (unsigned k = count; k-- > 0;) {
        if (random.chance(0.3)) continue;
        chosen.push_back(k);
        matched.push_back(twins.tracks[k]);
        z.emplace_back(sensor.observation() * twins.lone[k].state() + 2 * fixed<3, 1>(random.matrix(3, 1)));
        if (random.chance(0.1)) z.back()(frame % 2) = support::nan;
      }
      const Mask<3> mask{true, frame % 3 != 0, true};
      const Gate gate = Gate::probability(0.9);
      before = twins.bank;
      const BankStep step = twins.bank.correct(matched, z, mask, gate);
      std::size_t rejected = 0;
      std::size_t failed = 0;
      for (std::size_t j = 0; j < chosen.size(); ++j) {
        twins.follow(chosen[j], before, 1e-11, [&](auto& lone) { return correct(lone, sensor, z[j], mask, gate); });
        rejected += twins.bank.status(matched[j]) == Status::rejected;
        failed += twins.bank.status(matched[j]) == Status::non_finite_reading;
      }
      CHECK((step.rejected() == rejected && step.failed() == failed && bool{step} == (rejected + failed == 0)));
    }
  }
}

TEST_CASE("A bank of independent axes, with noise for each track") {
  using Process = ConstantVelocity<2, float>;
  using Sensor = DirectMeasurement<4, 2, float>;
  Random random{1};
  Twins twins{make_bank<AxesEstimate<4, 2, float>>(Process{StdDev{1}}, Sensor{StdDev{1}})};
  for (int k = 0; k < 35; ++k) twins.add({fixed<4, 1, float>(random.matrix(4, 1)), Variance{1 + k}});

  for (int frame = 0; frame < 12; ++frame) {
    std::vector<Process> processes;
    std::vector<Sensor> sensors;
    std::vector<Vector<2, float>> z;
    for (int k = 0; k < 35; ++k) {
      // A few are invalid, and a few exact.
      processes.emplace_back(SpectralDensity{random.uniform(0.5, 2) * (random.chance(0.05) ? -1 : 1)});
      sensors.emplace_back(Variance{random.chance(0.05) ? -1 : random.chance(0.05) ? 0 : random.uniform(0.5, 2)});
      z.push_back(fixed<2, 1, float>(random.matrix(2, 1)));
    }
    auto before = twins.bank;
    twins.bank.predict(processes, 0.5F);
    for (unsigned k = 0; k < 35; ++k)
      twins.follow(k, before, 2e-5, [&](auto& lone) { return predict(lone, processes[k], 0.5F); });
    before = twins.bank;
    twins.bank.correct(sensors, z);
    for (unsigned k = 0; k < 35; ++k)
      twins.follow(k, before, 2e-5, [&](auto& lone) { return correct(lone, sensors[k], z[k]); });
  }
}

TEST_CASE("A bank wraps angles") {
  FilterBank bank{FixedAngle{}, DirectMeasurement<1, 1>{Variance{0.01}}};
  const Track across = bank.add(Estimate{3.1, 0.01});
  const Track within = bank.add(Estimate{0.0, 0.01});
  CHECK(bank.correct(std::array{-3.0, 0.2}));
  CHECK(error(Vector<3>{bank.nis(across), bank.estimate(across).state()(0), bank.estimate(within).state()(0)},
              Vector<3>{1.678, -3.0916, 0.1}) < 1e-4);
}

TEST_CASE("A box that shrinks and then goes unseen keeps a positive size, as a logarithm") {
  auto bank =
      make_bank<AxesEstimate<2, 1>>(ConstantVelocity<1>{SpectralDensity{1e-4}}, DirectMeasurement<2, 1>{StdDev{0.01}});
  const Track box = bank.add(Estimate{Vector<2>{std::log(100), 0}, StdDev{0.1}});
  for (int frame = 1; frame <= 10; ++frame)
    CHECK((bank.predict(1) && bank.correct(std::array{std::log(100) + frame * std::log(0.9)})));
  for (int frame = 0; frame < 30; ++frame) bank.predict(1);
  CHECK(error(std::exp(bank.estimate(box).state()(0)), 100 * std::pow(0.9, 40)) < 0.01);
}
