// Adding and removing tracks, mistakes in a call, and the NIS of all pairs.
#include <map>

#include "support/testing.hpp"

namespace {

auto small_bank() {
  return FilterBank{ConstantVelocity<1>{SpectralDensity{1.0}}, DirectMeasurement<2, 1>{StdDev{1.0}}};
}
Estimate<2> at(double position) { return {Vector<2>{position, 0}, Variance{3}}; }

}  // namespace

TEST_CASE("Handles follow their tracks through any adds and removes, and go stale") {
  Random random{1};
  auto bank = small_bank();
  std::map<Track, double> alive;
  std::vector<Track> removed{Track{}, small_bank().add(at(0))};
  for (int k = 0; k < 400; ++k) {
    if (alive.empty() || random.chance(0.55)) {
      alive[bank.add(at(k))] = k;
    } else {
      const Track track =
          bank.tracks()[static_cast<std::size_t>(random.uniform(0, 1) * static_cast<double>(bank.size()))];
      REQUIRE(bank.remove(track));
      alive.erase(track);
      removed.push_back(track);
    }
    REQUIRE(bank.size() == alive.size());
    for (const auto& [track, position] : alive) REQUIRE(bank.estimate(track).state()(0) == position);
  }
  for (const Track track : removed) {
    CHECK((!bank.contains(track) && bank.status(track) == Status::unknown_track && std::isnan(bank.nis(track))));
    CHECK((bank.estimate(track).status() == Status::unknown_track && std::isnan(bank.estimate(track).state()(0))));
    CHECK((!bank.remove(track) && !bank.reset(track, at(0))));
  }
}

TEST_CASE("A mistake in a call changes no track") {
  auto bank = small_bank();
  const Track a = bank.add(at(0));
  const Track b = bank.add(at(1));
  const Track stale = bank.add(at(2));
  bank.remove(stale);
  const std::array z{4.0, 5.0};
  CHECK(bank.add(at(support::nan)).status() == Status::non_finite_estimate);
  CHECK(bank.reset(a, at(support::nan)).status() == Status::non_finite_estimate);
  CHECK(bank.correct(std::array{1.0}).status() == Status::unequal_lengths);
  CHECK(bank.correct(std::array{a}, z).status() == Status::unequal_lengths);
  CHECK(bank.correct(std::array{a, stale}, z).status() == Status::unknown_track);
  CHECK(bank.correct(std::array{a, a}, z).status() == Status::repeated_track);
  CHECK(bank.part(5, 2).correct(std::array{a, b}, z).status() == Status::unknown_track);
  CHECK(bank.correct(z, Gate::probability(2)).status() == Status::invalid_gate);
  CHECK((bank.predict(-1.0).failed() == 2 && bank.status(b) == Status::negative_dt));
  CHECK((bits(bank.estimate(a)) == bits(at(0)) && bits(bank.estimate(b)) == bits(at(1))));

  CHECK((bank.correct(a, 1e200, Gate::probability(0.99)).rejected() == 1 && bank.correct(b, 5.0)));
  CHECK((bank.estimate(a).state()(0) == 0 && bank.estimate(b).state()(0) == 4 && bank.nis(b) == 4));
  CHECK((bank.reset(b, at(7)) && bank.estimate(b).state()(0) == 7 && std::isnan(bank.nis(b))));

  FilterBank invalid{bank.process(), DirectMeasurement<2, 1>{StdDev{-1.0}}};
  CHECK(invalid.health().status() == Status::indefinite_sensor_noise);
  CHECK(invalid.correct(std::array<double, 0>{}).status() == Status::indefinite_sensor_noise);
}

TEST_CASE("The NIS matrix holds what each correct would give") {
  Random random{2};
  auto bank = small_bank();
  std::vector<LinearMeasurement<2, 2>> sensors;
  for (int k = 0; k < 19; ++k) {
    bank.add(Estimate{fixed<2, 1>(random.matrix(2, 1)), fixed<2>(random.covariance(2))});
    sensors.emplace_back(fixed<2>(random.matrix(2, 2)), fixed<2>(random.covariance(2)));
  }
  std::vector<Vector<2>> detections{{1, 2}, {-3, 0}, {0.5, 4}};
  Eigen::MatrixXd table(19, 3);
  REQUIRE(bank.nis_matrix(sensors, detections, table));
  for (unsigned i = 0; i < 19; ++i) {
    for (unsigned j = 0; j < 3; ++j) {
      PlainFilter plain = plain_copy(bank.estimate(bank.tracks()[i]));
      CHECK(error(table(i, j),
                  plain.correct(exact(sensors[i].observation()), exact(sensors[i].noise()), exact(detections[j])).nis) <
            1e-12);
    }
  }

  CHECK(bank.nis_matrix(sensors, detections, table.leftCols(2)).status() == Status::unequal_lengths);
  detections[1](0) = support::nan;
  CHECK(bank.nis_matrix(sensors, detections, table).status() == Status::non_finite_reading);
  sensors[4] = {Matrix<2>::Identity(), Matrix<2>{{1, 2}, {2, 1}}};
  CHECK(bank.nis_matrix(sensors, detections, table).status() == Status::indefinite_sensor_noise);
  CHECK(table.array().isInf().count() == 19 + 2);
}

TEST_CASE("The NIS matrix keeps R beside a huge prior") {
  auto bank = small_bank();
  bank.add(Estimate{Vector<2>::Zero(), Variance{1e20}});
  Matrix<1> table;
  CHECK(bank.nis_matrix(LinearMeasurement{Matrix<2>{{1, 0}, {1, 0}}, Variance{1}}, std::array{Vector<2>{1, 3}}, table));
  CHECK(error(table, 2) < 1e-12);
}

TEST_CASE("A bank that was moved from is empty, and can be used again") {
  auto bank = small_bank();
  const Track track = bank.add(at(1));
  const auto moved = std::move(bank);
  // NOLINTNEXTLINE(bugprone-use-after-move)
  CHECK((moved.contains(track) && bank.size() == 0 && bank.add(at(2)) != track && bank.predict(1)));
}

TEST_CASE("A bank survives a move into itself, and refuses to reserve beyond its limit") {
  auto bank = small_bank();
  const Track track = bank.add(at(7));
  auto& same = bank;
  bank = std::move(same);
  CHECK((bank.size() == 1 && bank.estimate(track).state()(0) == 7));
  CHECK(bank.reserve(10));
  CHECK(mentions(bank.reserve(std::size_t{1} << 60U).message(), std::to_string(max_count)));
}

TEST_CASE("A bank takes exact readings track by track, and ignores masked noise") {
  auto bank = small_bank();
  const std::array tracks{bank.add(at(0)), bank.add(at(0))};
  using Sensor = LinearMeasurement<2, 2>;
  const Matrix<2> H{{1, 1}, {0, 1}};
  const std::array sensors{Sensor{H, Matrix<2>{{0, 0}, {0, infinity}}},
                           Sensor{H, Matrix<2>{{6, 0}, {0, support::nan}}}};
  CHECK(bank.correct(sensors, std::array{Vector<2>{2, 0}, Vector<2>{4, 0}}, Mask<2>{true, false}));
  CHECK(estimate_error(bank.estimate(tracks[0]), Vector<2>{1, 1}, Matrix<2>{{1.5, -1.5}, {-1.5, 1.5}}) < 1e-15);
  CHECK(estimate_error(bank.estimate(tracks[1]), Vector<2>{1, 1}, Matrix<2>{{2.25, -0.75}, {-0.75, 2.25}}) < 1e-15);
}

TEST_CASE("transform moves every track, and set starts a part of one again") {
  auto bank = small_bank();
  for (int k = 0; k < 19; ++k) bank.add(at(k));
  const Matrix<2> W{{2, 0}, {1, 1}};
  const Track third = bank.tracks()[3];
  CHECK((bank.transform(W, Vector<2>{1, 0}) && bank.set(third, std::array{1}, -1, StdDev{2})));
  CHECK(bank.transform(W * support::nan).status() == Status::non_finite_edit);
  CHECK(bank.set(third, std::array{2}, 0, StdDev{1}).status() == Status::invalid_index);
  CHECK(bank.set(Track{}, std::array{0}, 0, StdDev{1}).status() == Status::unknown_track);
  for (int k = 0; const Track track : bank.tracks()) {
    const Matrix<2> P = k == 3 ? Matrix<2>{{12, 0}, {0, 4}} : Matrix<2>{{12, 6}, {6, 6}};
    CHECK(estimate_error(bank.estimate(track), Vector<2>{2 * k + 1, k == 3 ? -1 : k}, P) < 1e-15);
    ++k;
  }
}
