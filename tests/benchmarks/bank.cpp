#include "linear_race.hpp"

namespace {

using namespace kalman;

constexpr std::size_t tracks = 1024;

/// Shows one track as the answer of a whole bank.
template <class Bank>
struct Shown {
  Bank bank;

  [[nodiscard]] auto state() const { return bank.estimate(bank.tracks().back()).state(); }
  [[nodiscard]] auto covariance() const { return bank.estimate(bank.tracks().back()).covariance(); }
};

/// The baseline is one textbook filter, which stays in the fastest cache.
template <class State, int M>
void enter(const std::string& job) {
  using Scalar = typename State::Scalar;
  const ConstantVelocity<M, Scalar> process{SpectralDensity{1.0}};
  const DirectMeasurement<2 * M, M, Scalar> sensor{StdDev{0.5}};
  const State start{Vector<2 * M, Scalar>::Zero(), Variance{10.0}};
  const auto dt = race::at_run_time(static_cast<Scalar>(0.1));

  Shown<decltype(make_bank<State>(process, sensor))> ours{{process, sensor}};
  std::vector<Vector<M, Scalar>> readings(tracks + race::laps);
  for (auto& z : readings) z = race::random_matrix<M, 1, Scalar>();
  for (std::size_t k = 0; k < tracks; ++k) ours.bank.add(start);

  const auto step = [=](auto& shown, unsigned k) {
    shown.bank.predict(dt);
    shown.bank.correct(std::span{readings}.subspan(k, tracks));
  };
  race::enter(job, "kalman", ours, step, tracks);
  const auto enter_textbook = [&](const std::string& name) {
    race::enter(name, "textbook", race::textbook_like(KalmanFilter{process, sensor, start}, dt),
                [=](auto& theirs, unsigned k) { textbook::step(theirs, readings[k + tracks - 1]); });
  };
  enter_textbook(job);

  if constexpr (std::same_as<State, AxesEstimate<8, 4, float>>) {
    // As a tracker calls it. The gate is wide, since the baseline has none.
    std::vector<Track> shuffled(ours.bank.tracks().begin(), ours.bank.tracks().end());
    std::shuffle(shuffled.begin(), shuffled.end() - 1, std::mt19937{1});
    const std::vector processes(tracks, process);
    const std::vector sensors(tracks, sensor);
    race::enter(
        "bank, axes, 8x4 float, as in a tracker", "kalman", ours,
        [=](auto& shown, unsigned k) {
          shown.bank.predict(processes, dt);
          shown.bank.correct(sensors, shuffled, std::span{readings}.subspan(k, tracks), Gate::nis(1000));
        },
        tracks);
    enter_textbook("bank, axes, 8x4 float, as in a tracker");
  }
  if constexpr (!std::same_as<State, Estimate<2 * M, Scalar>>) {
    race::enter_linear("lone filter" + job.substr(4), KalmanFilter{process, sensor, start});
  }
}

const bool entered = [] {
  enter<Estimate<6>, 3>("bank, 6x3");
  enter<Estimate<8, float>, 4>("bank, 8x4 float");
  enter<AxesEstimate<6, 3>, 3>("bank, axes, 6x3");
  enter<AxesEstimate<8, 4, float>, 4>("bank, axes, 8x4 float");
  return true;
}();

}  // namespace
