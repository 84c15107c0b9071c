#include <cmath>
#include <limits>
#include <numbers>

#include "problem.hpp"
#include "wide.hpp"

namespace hard {
namespace {

template <class Matrix>
Matrix widened(const Values& values) {
  Matrix result{values.rows, values.cols};
  std::copy(values.entries.begin(), values.entries.end(), result.entries.begin());
  return result;
}

Values rounded(const auto& matrix) {
  Values result{matrix.rows, matrix.cols};
  for (std::size_t k = 0; k < result.entries.size(); ++k) result.entries[k] = matrix.entries[k].rounded();
  return result;
}

template <class Matrix>
struct Inverse {
  Matrix matrix;
  long double log_determinant = 0;  ///< of 2π S
  bool redundant = false;
};

/// S⁻¹ over the components of z that are present and not redundant, and 0 elsewhere. `sizes` are the largest that the
/// terms of S have been.
template <std::size_t Size, class Matrix = Table<Wide<Size>>>
Inverse<Matrix> invert(const Table<Wide<Size>>& S, const Values& z, const Values& sizes) {
  Inverse<Matrix> inverse{Matrix{S.rows, S.rows}};
  for (int i = 0; i < S.rows; ++i) {
    if (std::isnan(z(i))) continue;
    Matrix unit{S.rows, 1};
    unit(i) = 1;
    const Matrix news = unit - inverse.matrix * (S * unit);
    const Wide<Size> variance = (news.transposed() * S * news)(0);
    if (std::abs(variance.rounded()) <= std::ldexp(sizes(i), -44 * int{Size})) {
      inverse.redundant = true;
      continue;
    }
    inverse.matrix = inverse.matrix + news * variance.reciprocal() * news.transposed();
    inverse.log_determinant += std::log(2 * std::numbers::pi_v<long double> * std::abs(variance.rounded()));
  }
  return inverse;
}

/// These plain formulas lose twice the digits by which a prior is above its posterior.
template <std::size_t Size>
Answer solve_from(const Problem& problem, const Values& prior) {
  using Number = Wide<Size>;
  using Matrix = Table<Number>;
  auto P = widened<Matrix>(prior);
  const auto A = widened<Matrix>(problem.A);
  const auto H = widened<Matrix>(problem.H);
  const auto Q = widened<Matrix>(problem.Q);
  const auto R = widened<Matrix>(problem.R);
  struct Step {
    Matrix x, P;      // filtered
    Matrix score;     // Hᵀ S⁻¹ y
    Matrix weight;    // Hᵀ S⁻¹ H
    Matrix retained;  // I − K H
  };
  std::vector<Step> steps;
  Answer answer{{}, {}, {}, 0, problem.readings.size()};
  auto x = widened<Matrix>(problem.x);
  Values sizes{H.rows, 1};
  for (const Values& z : problem.readings) {
    if (!steps.empty()) {
      x = A * x;
      for (int i = 0; i < A.rows && !problem.jitter.empty(); ++i) x(i) = x(i) + x(i) * problem.jitter[steps.size()](i);
      P = A * P * A.transposed() + Q;
    }
    answer.predicted.push_back({rounded(x), rounded(P)});
    Matrix y = Matrix{H.rows, 1} - H * x;
    for (int i = 0; i < H.rows; ++i) {
      y(i) = std::isnan(z(i)) ? Number{} : y(i) + z(i);
      sizes(i) = std::max(sizes(i), problem.R(i, i));
      for (int j = 0; j < H.cols; ++j) sizes(i) = std::max(sizes(i), (H(i, j) * H(i, j) * P(j, j)).rounded());
    }
    const auto inverse = invert(H * P * H.transposed() + R, z, sizes);
    if (inverse.redundant) answer.first_redundant = std::min(answer.first_redundant, steps.size());
    answer.log_likelihood -= (inverse.log_determinant + (y.transposed() * inverse.matrix * y)(0).rounded()) / 2;

    const Matrix score = H.transposed() * (inverse.matrix * y);
    const Matrix weight = H.transposed() * inverse.matrix * H;
    const Matrix retained = Matrix::identity(A.rows) - P * weight;
    x = x + P * score;
    P = retained * P;
    P = (P + P.transposed()) * Number{0.5L};
    steps.push_back({x, P, score, weight, retained});
    answer.filtered.push_back({rounded(x), rounded(P)});
  }

  Matrix r{A.rows, 1};
  Matrix N{A.rows, A.rows};
  answer.smoothed.resize(steps.size());
  for (std::size_t k = steps.size(); k-- > 0;) {
    const Step& step = steps[k];
    answer.smoothed[k] = {rounded(step.x + step.P * r), rounded(step.P - step.P * N * step.P)};
    r = A.transposed() * (step.score + step.retained.transposed() * r);
    N = A.transposed() * (step.weight + step.retained.transposed() * N * step.retained) * A;
  }
  return answer;
}

}  // namespace

Answer solve(const Problem& problem, bool with_prior) {
  if (with_prior) return solve_from<9>(problem, problem.P);

  // What grows with the prior is undetermined. Each direction that was resolved takes log √κ from the likelihood.
  constexpr long double kappa = 0x1p300L;
  Answer answer = solve_from<18>(problem, Values::identity(problem.A.rows) * kappa);
  const Answer vaguer = solve_from<18>(problem, Values::identity(problem.A.rows) * (4 * kappa));
  for (const auto series : {&Answer::predicted, &Answer::filtered, &Answer::smoothed}) {
    for (std::size_t k = 0; k < problem.readings.size(); ++k) {
      for (int i = 0; i < problem.A.rows; ++i) {
        long double& variance = (answer.*series)[k].P(i, i);
        if (variance > 0x1p-300L && (vaguer.*series)[k].P(i, i) > 2 * variance)
          variance = std::numeric_limits<long double>::infinity();
      }
    }
  }
  const long double resolved = std::round((answer.log_likelihood - vaguer.log_likelihood) / std::log(2.0L));
  answer.log_likelihood += resolved * std::log(kappa) / 2;
  return answer;
}

}  // namespace hard
