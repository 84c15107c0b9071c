// Most entries are small multiples of a power of 2. So a matrix that should lack rank, or a mode that should stay
// unseen, does so exactly, in float too.

#include <cmath>
#include <limits>
#include <random>

#include "problem.hpp"

namespace hard {
namespace {

/// The same draws with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  int between(int low, int high) { return low + static_cast<int>(engine_() % static_cast<unsigned>(high - low + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }
  long double uniform() { return between(-1000000, 1000000) / 1e6L; }
  long double power(int low, int high) { return std::ldexp(1.0L, between(low, high)); }
  long double among(std::initializer_list<long double> choices) {
    return choices.begin()[between(0, static_cast<int>(choices.size()) - 1)];
  }

  /// Multiples of ⅛ up to 2.
  Values matrix(int rows, int cols) {
    Values result{rows, cols};
    for (long double& entry : result.entries) entry = between(-16, 16) / 8.0L;
    return result;
  }

  /// A draw with about the covariance G Gᵀ.
  Values noise(const Values& G) {
    Values sources{G.cols, 1};
    for (long double& source : sources.entries) source = uniform() + uniform() + uniform();
    return G * sources;
  }

  /// A root of a covariance: of any rank, or diagonal with standard deviations between these powers of 2.
  Values root(int n, int low, int high) {
    if (one_in(2)) return matrix(n, one_in(2) ? n + 1 : between(0, n)) * power(low, high);
    Values G{n, n};
    const long double common = one_in(2) ? power(low, high) : 0;
    for (int i = 0; i < n; ++i) G(i, i) = one_in(8) ? 0 : common > 0 ? common : power(low, high);
    return G;
  }

  Values units(int n, int range) {
    Values scales = Values::identity(n);
    const bool mixed = one_in(2);
    for (int i = 0; i < n && mixed; ++i) scales(i, i) = power(-range, range);
    return scales;
  }

 private:
  std::mt19937 engine_;
};

Values inverse_of_diagonal(Values D) {
  for (int i = 0; i < D.rows; ++i) D(i, i) = 1 / D(i, i);
  return D;
}

Values in_precision(Values values, const Precision& precision) {
  for (long double& entry : values.entries) entry = precision.round(entry);
  return values;
}

/// A, a root of Q, and H.
struct System {
  Values A, G, H;
};

/// Modes that persist, decay, vanish or grow, mixed by whole numbers. Some get no noise, and some are unseen.
void use_modes(System& system, Dice& dice) {
  const int n = system.A.rows;
  Values modes = Values::identity(n);
  Values inverse = Values::identity(n);
  for (int round = dice.between(0, n + 1); round > 0 && n > 1; --round) {
    const int i = dice.between(0, n - 1);
    const int j = (i + dice.between(1, n - 1)) % n;
    Values shear{n, n};
    shear(i, j) = dice.among({-1, 1, 2});
    modes = modes * (Values::identity(n) + shear);
    inverse = (Values::identity(n) - shear) * inverse;
  }
  Values rates{n, n};
  Values driven{n, n};
  Values seen{n, n};
  for (int i = 0; i < n; ++i) {
    rates(i, i) = dice.among({1, 1, -1, 0.875L, 0.5L, 0.5L, 0, 1.125L});
    driven(i, i) = dice.one_in(3) ? 0 : 1;
    seen(i, i) = dice.one_in(5) ? 0 : 1;
  }
  system = {modes * rates * inverse, modes * driven * system.G, system.H * seen * inverse};
}

/// Chains of integrators, with a step that may be tiny.
void use_chains(System& system, Dice& dice) {
  const int n = system.A.rows;
  const int axes = dice.between(1, 2);
  const long double dt = dice.among({1, 1, 0.125L, 0x1p-10L, 0x1p-20L});
  const long double spread = dice.power(-8, 4);
  system.A = Values::identity(n);
  system.G = Values{n, axes};
  for (int i = n - 1; i >= 0; --i) {
    int order = 1;
    for (int j = i + axes; j < n; j += axes) system.A(i, j) = system.A(i, j - axes) * dt / order++;
    system.G(i, i % axes) = (i + axes < n ? system.G(i + axes, i % axes) / 2 : spread) * dt;
  }
}

/// An autoregression with a moving average, or a dummy season.
void use_companion(System& system, Dice& dice) {
  const int n = system.A.rows;
  const bool season = dice.one_in(3);
  system.A = Values{n, n};
  for (int i = 0; i < n; ++i) {
    system.A(i, 0) = season ? -1 : dice.between(-2, 2) / 8.0L;
    if (i + 1 < n) system.A(i, i + 1) = 1;
  }
  system.G = dice.matrix(n, 1);
}

System make_system(Dice& dice, int n, int m) {
  System system{dice.matrix(n, n) * (dice.one_in(2) ? 0.25L : 0.375L), dice.root(n, -10, 4), dice.matrix(m, n)};
  if (dice.one_in(2)) {
    system.H = Values{m, n};
    for (int i = 0; i < m; ++i) system.H(i, i % n) = 1;
  }
  const int kind = dice.between(0, 5);
  if (kind <= 1) use_modes(system, dice);
  if (kind == 2 || kind == 3) use_chains(system, dice);
  if (kind == 4) use_companion(system, dice);
  return system;
}

/// Sets to 0 all entries that tie an even index to an odd one.
Values kept_apart(Values values) {
  for (int i = 0; i < values.rows; ++i) {
    for (int j = 1 - i % 2; j < values.cols; j += 2) values(i, j) = 0;
  }
  return values;
}

int range_of_units(const Precision& precision) { return precision.epsilon > 1e-10L ? 6 : 20; }

}  // namespace

Problem make_problem(unsigned seed, int n, int m, const Precision& precision) {
  Dice dice{seed};
  auto [A, G, H] = make_system(dice, n, m);
  Values V = dice.one_in(4) ? dice.root(m, -20, 0) : dice.root(m, -5, 3);
  Values root = dice.one_in(2) ? dice.root(n, -20, 20) : dice.root(n, -3, 5);
  const bool on_axes = dice.one_in(5);
  for (Values* values : {&A, &G, &H, &V, &root}) *values = on_axes ? kept_apart(*values) : *values;

  const Values states = dice.units(n, range_of_units(precision));
  const Values outputs = dice.units(m, range_of_units(precision));
  A = in_precision(states * A * inverse_of_diagonal(states), precision);
  H = outputs * H * inverse_of_diagonal(states);
  G = states * G;
  V = outputs * V;
  root = states * root;
  Problem problem{
      A, G * G.transposed(), H, V * V.transposed(), states * dice.matrix(n, 1), root * root.transposed(), {}, on_axes};

  // A large prior is often only a way to say that little is known, and the truth is nowhere near that far off.
  Values truth = problem.x + dice.noise(root) * (dice.one_in(2) ? 0x1p-12L : 1);
  const int components = dice.between(1, m);
  const int gap = dice.one_in(4) ? dice.between(5, 40) : 0;
  const int gap_start = dice.between(1, 4);
  const bool patchy = dice.one_in(3);
  for (int k = 0, count = dice.between(3, 24) + gap; k < count; ++k) {
    Values z = in_precision(H * truth + dice.noise(V), precision);
    for (int i = 0; i < m; ++i) {
      const bool missing =
          i >= components || (k >= gap_start && k < gap_start + gap) || (patchy && k > 0 && dice.one_in(3));
      if (missing) z(i) = std::numeric_limits<long double>::quiet_NaN();
    }
    problem.readings.push_back(z);
    truth = A * truth + dice.noise(G);
  }
  return problem;
}

Problem make_fusion(unsigned seed, int n, const Precision& precision) {
  Dice dice{~seed};
  const Values units = dice.units(n, range_of_units(precision));
  const int range = dice.one_in(2) ? 20 : 2;
  const Values first = units * dice.root(n, -range, range);
  // Two estimates often know the same thing exactly.
  const Values second =
      dice.one_in(4) ? first * dice.matrix(first.cols, n) * 0.25L : units * dice.root(n, -range, range);
  const Values truth = units * dice.matrix(n, 1);
  const Values I = Values::identity(n);
  return {I,
          Values{n, n},
          I,
          in_precision(second * second.transposed(), precision),
          in_precision(truth + dice.noise(first), precision),
          first * first.transposed(),
          {in_precision(truth + dice.noise(second), precision)}};
}

Problem perturbed(Problem problem, unsigned seed, const Precision& precision) {
  Dice dice{seed};
  const auto shake = [&](Values& values) {
    for (long double& entry : values.entries) entry *= 1 + precision.epsilon * dice.uniform();
  };
  for (Values* values : {&problem.A, &problem.H, &problem.x}) shake(*values);
  for (Values& z : problem.readings) {
    shake(z);
    for (long double& share : problem.jitter.emplace_back(problem.x).entries)
      share = precision.epsilon * dice.uniform();
  }
  if (seed % 2 == 1) return problem;
  // Only a change that raises the variances is sure to leave a covariance.
  for (Values* C : {&problem.P, &problem.Q, &problem.R}) {
    for (int i = 0; i < C->rows; ++i) (*C)(i, i) *= 1 + precision.epsilon * (1 + dice.uniform());
  }
  return problem;
}

}  // namespace hard
