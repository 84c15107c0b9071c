#include "support/nonlinear.hpp"
#include "support/properties.hpp"

namespace {

/// A matrix in which an entry is other than 0 with this chance.
Exact scattered(Random& random, int rows, int cols, double chance) {
  return random.matrix(rows, cols).unaryExpr([&](long double entry) { return random.chance(chance) ? entry : 0; });
}

/// The identity, but for a few rows anywhere, of which some are all zeros.
Exact sparse_transition(Random& random, int size) {
  Exact A = Exact::Identity(size, size);
  const double moving = random.uniform(0, 1);
  for (int i = 0; i < size; ++i) {
    if (random.chance(moving * moving))
      A.row(i) = A.row(i) * (random.chance(0.5) ? 1 : 0) + scattered(random, 1, size, 0.1) / 8;
  }
  return A;
}

/// Diagonal with some zeros, or with a few covariances too, or full.
Exact noise_of_kind(Random& random, int size, unsigned kind) {
  const Exact variances = scattered(random, size, 1, 0.8).cwiseAbs().asDiagonal();
  if (kind == 0) return variances;
  if (kind == 1) return variances + sandwich(scattered(random, size, 2, 0.2), Exact::Identity(2, 2));
  return random.covariance(size);
}

template <int N, class Scalar>
struct OwnMatrices {
  LinearProcess<N, 0, Scalar> stored;

  Matrix<N, N, Scalar> transition() const { return stored.transition(); }
  const Matrix<N, N, Scalar>& noise() const { return stored.noise(); }
};

template <int N, class Scalar>
void check_sparse_models(unsigned seeds, const auto& make) {
  for (unsigned seed = 0; seed < seeds; ++seed) {
    CAPTURE(N, seed);
    Random random{seed};
    const auto A = fixed<N, N, Scalar>(seed % 8 == 7 ? random.transition(N, 0.9) : sparse_transition(random, N));
    const auto Q = fixed<N, N, Scalar>(noise_of_kind(random, N, seed % 3) / 10);
    const auto H = fixed<2, N, Scalar>(scattered(random, 2, N, seed % 5 == 4 ? 1 : 0.15) / 2);
    const Exact R = random.covariance(2);
    const PlainFilter plain{random.matrix(N, 1), random.covariance(N)};
    const auto filter = make(LinearProcess{A, Q}, LinearMeasurement{H, fixed<2, 2, Scalar>(R)},
                             Estimate{fixed<N, 1, Scalar>(plain.x), fixed<N, N, Scalar>(plain.P)});
    follow_plain_filter(filter, plain, R, Scalar{1}, random, [&](auto& ours, PlainFilter& theirs) {
      theirs.predict(exact(A), exact(Q));
      return ours.predict();
    });
  }
}

const auto with_own_matrices = []<int N, class Scalar>(LinearProcess<N, 0, Scalar> process, auto sensor, auto start) {
  return KalmanFilter{OwnMatrices<N, Scalar>{process}, sensor, start};
};
const auto with_functions = [](auto process, auto sensor, auto start) {
  return ExtendedKalmanFilter{OpaqueProcess{process}, OpaqueSensor{sensor}, start};
};

}  // namespace

TEST_CASE("Zeros that are found in a model's matrices change no result") {
  check_sparse_models<13, double>(24, [](auto... parts) { return KalmanFilter{parts...}; });
  check_sparse_models<21, float>(24, with_own_matrices);
  check_sparse_models<12, long double>(8, with_own_matrices);
}

TEST_CASE("Nor do those that are found by dual numbers") {
  check_sparse_models<13, double>(16, with_functions);
  check_sparse_models<35, double>(3, with_functions);
}

TEST_CASE("A fault among the zeros of a large model is found, and changes nothing") {
  constexpr int N = 13;
  const auto status_with = [](bool in_noise, int i, int j, double value) {
    Matrix<N> A = Matrix<N>::Identity();
    Matrix<N> Q = Matrix<N>::Identity();
    (in_noise ? Q : A)(i, j) = value;
    Estimate estimate{Vector<N>::Ones(), Variance{1}};
    const auto before = bits(estimate);
    const Status status = predict(estimate, LinearProcess{A, Q}).status();
    CHECK(bits(estimate) == before);
    return status;
  };
  for (const int i : {0, 5, N - 1}) {
    for (const int j : {0, 6, N - 1}) {
      CAPTURE(i, j);
      for (const double bad : {support::nan, infinity}) {
        CHECK(status_with(false, i, j, bad) == Status::non_finite_process);
        CHECK(status_with(true, i, j, bad) == Status::non_finite_process);
      }
      CHECK(status_with(true, i, j, -0.5) ==
            (i == j ? Status::indefinite_process_noise : Status::asymmetric_process_noise));
    }
  }
}

// Without SIMD registers there is no such quick search.
#if KALMAN_REGISTER_BYTES > 0
TEST_CASE("The search for zeros finds a single entry off the diagonal, wherever it is and however small") {
  constexpr int N = 13;
  const auto is_found_diagonal = [](int i, int j, float entry) {
    Matrix<N, N, float> Q = Matrix<N, N, float>::Identity();
    Q(i, j) = entry;
    return detail::find_nonzeros<float>(detail::view(Q)).are_on_diagonal;
  };
  for (int i = 0; i < N; ++i) {
    for (int j = 0; j < N; ++j) {
      CAPTURE(i, j);
      CHECK(is_found_diagonal(i, j, -0.0F));
      for (const float entry : {2.0F, -1e-42F, std::numeric_limits<float>::quiet_NaN()})
        CHECK(is_found_diagonal(i, j, entry) == (i == j));
    }
  }
}
#endif
