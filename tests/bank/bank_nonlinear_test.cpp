#include "support/bank.hpp"

TEST_CASE("With a radar, each track of a bank equals an extended filter") {
  using Radar = RadarMeasurement<ConstantVelocity<2>>;
  Random random{1};
  const Radar radar{StdDev{0.5, 0.02, 0.2}};
  const ConstantVelocity<2> process{StdDev{0.3}};
  Twins twins{FilterBank{process, radar}};
  // They lie around the bearing π. The last stands on the radar, where h has no derivative.
  for (int k = 0; k < 18; ++k) twins.add({Vector<4>{-20.0 - k, random.normal(), 1, random.normal()}, StdDev{1}});
  twins.add({Vector<4>::Zero(), StdDev{1}});

  for (int frame = 0; frame < 6; ++frame) {
    CHECK(twins.bank.predict(0.5));
    std::vector<Radar> radars;
    std::vector<Vector<3>> z;
    for (auto& lone : twins.lone) {
      predict(lone, process, 0.5);
      radars.push_back(frame % 2 == 0 ? radar : Radar{StdDev{0.3}, {5, random.normal()}});
      z.emplace_back(radars.back().measure(Vector<4>{lone.state() + fixed<4, 1>(random.matrix(4, 1))}));
    }
    z[3](2) = support::nan;

    Eigen::MatrixXd table(z.size(), 2);
    CHECK(bool{twins.bank.nis_matrix(radars, std::span{z}.first(2), table)} == (frame > 0));
    CHECK(error(table(5, 1), predict_measurement(twins.lone[5], radars[5]).nis(z[1])) < 1e-12);

    const Mask<3> mask{true, true, frame % 3 != 1};
    const Gate gate = Gate::probability(0.8);
    const auto before = twins.bank;
    CHECK(!(frame % 2 == 0 ? twins.bank.correct(z, mask, gate) : twins.bank.correct(radars, z, mask, gate)));
    for (std::size_t k = 0; k < z.size(); ++k)
      twins.follow(k, before, 1e-11, [&](auto& lone) { return correct(lone, radars[k], z[k], mask, gate); });
  }
}

TEST_CASE("A bank takes a sensor that is a function") {
  const auto square = make_sensor([](const auto& x) { return x(0) * x(0); }, StdDev{2.0});
  FilterBank bank{RandomConstant{Variance{0.0}}, square};
  const Track track = bank.add(Estimate{1.0, 1.0});
  CHECK(bank.correct(track, 5.0));
  CHECK(estimate_error(bank.estimate(track), 2.0, 0.5) < 1e-15);
}

TEST_CASE("A first reading of range and bearing gives the converted measurement") {
  const RadarMeasurement<ConstantVelocity<2>> radar{StdDev{0.5, 0.01, 0.2}, {1, 2}};
  const auto start = first_estimate(radar, {100.0, std::numbers::pi / 2, -3.0}, StdDev{10.0});
  CHECK(estimate_error(start, Vector<4>{1, 102, 0, -3}, Matrix<4>{Vector<4>{1, 0.25, 100, 0.04}.asDiagonal()}) < 1e-13);

  // Speed and heading are not linear in the range rate, which is left out.
  const RadarMeasurement<ConstantTurnRate<>> turning{StdDev{0.5, 0.01, 0.2}};
  const auto place = first_estimate(turning, {100.0, 0.7, -3.0}, StdDev{0.0, 0.0, 10.0, 2.0, 0.1});
  const Matrix<2> J{{std::cos(0.7), -100 * std::sin(0.7)}, {std::sin(0.7), 100 * std::cos(0.7)}};
  Matrix<5> P = Vector<5>{0, 0, 100, 4, 0.01}.asDiagonal();
  P.topLeftCorner<2, 2>() = J * Vector<2>{0.25, 1e-4}.asDiagonal() * J.transpose();
  CHECK(estimate_error(place, Vector<5>{100 * J(0, 0), 100 * J(1, 0), 0, 0, 0}, P) < 1e-13);

  CHECK(first_estimate(radar, {0.0, 1.0, 0.0}, StdDev{1}).status() == Status::non_finite_sensor);
  CHECK(first_estimate(radar, {support::nan, 1.0, 0.0}, StdDev{1}).status() == Status::non_finite_reading);
}
