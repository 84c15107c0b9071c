// inflate, limit and set in turn, against the same edits on a bare matrix. That takes N² operations, so a speed-up
// that holds as N grows shows that ours do too.

#include <kalman/kalman.hpp>

#include "race.hpp"

namespace {

using namespace kalman;

template <int N>
struct ByHand {
  Vector<N> x;
  Matrix<N> P;

  [[gnu::noinline]] void edit(int limited, int restarted, double value) {
    P *= 1.01;
    const double scale = std::min(1.0, 1 / std::sqrt(P(limited, limited)));
    P.row(limited) *= scale;
    P.col(limited) *= scale;
    P.row(restarted).setZero();
    P.col(restarted).setZero();
    P(restarted, restarted) = 4;
    x(restarted) = value;
  }

  [[nodiscard]] Vector<N> state() const { return x; }
  [[nodiscard]] Matrix<N> covariance() const { return P; }
};

template <template <int> class Belief, int N>
void enter(const std::string& form) {
  const Matrix<N> root = race::random_matrix<N, N>();
  const ByHand<N> bare{Vector<N>::Zero(), root * root.transpose() + Matrix<N>::Identity()};
  const Belief<N> start{bare.x, bare.P};
  const std::string job = "three edits, " + form + ", " + std::to_string(N) + " states";
  // Each lap starts again, because the edits would leave P diagonal.
  const auto ours = [=](auto& estimate, unsigned k) {
    estimate = start;
    estimate.inflate(1.01);
    estimate.limit(std::array{1}, StdDev{1});
    estimate.set(std::array{0}, k, StdDev{2});
  };
  const auto by_hand = [=](auto& filter, unsigned k) {
    filter = bare;
    filter.edit(1, 0, k);
  };
  race::enter(job, "kalman", start, ours, 1, 2);
  race::enter(job, "bare P", bare, by_hand, 1, 2);
}

template <int N>
using Plain = Estimate<N>;
template <int N>
using Factored = UdEstimate<N>;

const bool entered = [] {
  enter<Plain, 16>("plain");
  enter<Plain, 64>("plain");
  enter<Factored, 16>("UD");
  enter<Factored, 64>("UD");
  return true;
}();

}  // namespace
