#pragma once

#include <kalman/estimates/estimate.hpp>
#include <kalman/linalg/gram_schmidt.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The last component that a row may read.
template <int N, class T>
constexpr int last_read(const Column<N, T>* /*row*/) {
  return N - 1;
}
template <int N, class T, Bits Nonzeros, Bits Ones>
constexpr int last_read(const SparseRow<N, T, Nonzeros, Ones>* /*row*/) {
  return static_cast<int>(std::bit_width(Nonzeros)) - 1;
}

/// Uncertainty stored as the factors of P = L D Lᵀ, which cannot become indefinite. It is the UD form with the states
/// in reverse, since reading the first states then touches only the first columns.
template <int N, class T>
struct UdForm {
  static constexpr int size = N;
  static constexpr int unrolled = 6;
  using Scalar = T;

  Symmetric<N, T> LD;  ///< L below the diagonal, and D on it

  static UdForm from_covariance(const Symmetric<N, T>& P, Checks<T>& /*checks*/) { return {Ldl<N, T>{P}.packed()}; }

  [[nodiscard]] Symmetric<N, T> covariance() const { return expand(LD); }

  [[nodiscard]] static constexpr Bits undetermined() { return 0; }

  using Candidate = UdForm;
  KALMAN_INLINE void commit(const Candidate& next) { store_lower<N>(LD, next.LD); }
  void flush_denormals() { flush_lower<N>(LD); }

  /// Thornton's update: P⁻ = W diag(D, D_Q) Wᵀ with W = [A L, L_Q], and Gram–Schmidt on the rows of W, in those
  /// weights, brings that back to a triangle.
  [[nodiscard]] KALMAN_INLINE Candidate predicted(const auto& A, const auto& Q, Checks<T>& checks) const {
    const Symmetric<N, T> noise = check_definiteness(lower_triangle<N, T>(Q), faults_of_Q, checks).packed();
    WeightedRows<N, T> rows;
    auto& W = rows.W;
    loop<N, unrolled>(0, N, [&](int k) KALMAN_LAMBDA {
      rows.weights[k] = LD(k, k);
      rows.weights[N + k] = noise(k, k);
      loop<N, unrolled>(0, N, [&](int i) KALMAN_LAMBDA {
        W[i][k] = A.is_zero(i, k) ? -T{0} : A(i, k);
        loop<N, unrolled>(k + 1, N, [&](int j) KALMAN_LAMBDA {
          if (!A.is_zero(i, j)) W[i][k] += A(i, j) * LD(j, k);
        });
        W[i][N + k] = i > k ? noise(i, k) : T(i == k);
      });
    });

    Column<N, T> variances;
    const Candidate next{rows.template factor<true>(variances)};
    checks.require(is_finite(variances), Status::non_finite_process);
    return next;
  }

  template <bool InColumns>
  class ComponentUpdate {
   public:
    static constexpr int width = 1;

    KALMAN_INLINE explicit ComponentUpdate(const UdForm& prior) : prior_(prior), next_(prior) {}

    /// Bierman's update, which builds the variance s and the gain column by column.
    template <class Row>
    KALMAN_INLINE ComponentGain<Column<N, T>, T> take(const Row& h, const T& r, Checks<T>& checks) {
      constexpr int last = last_read(static_cast<const Row*>(nullptr));
      Symmetric<N, T>& factors = next_.LD;
      auto Ph = Column<N, T>::zero();
      T s = r;
      T reciprocal = r > 0 ? 1 / r : 0;
      loop<N, unrolled>(0, last + 1, [&](int step) KALMAN_LAMBDA {
        const int j = last - step;
        T f = h[j];
        loop<N, unrolled>(j + 1, last + 1, [&](int i) KALMAN_LAMBDA { f += factors(i, j) * h[i]; });
        const T v = factors(j, j) * f;
        const T pull = f * reciprocal;
        const T before = s;
        s += f * v;
        reciprocal = s > 0 ? 1 / s : 0;
        if (s > 0) factors(j, j) *= before * reciprocal;
        loop<N, unrolled>(j + 1, N, [&](int i) KALMAN_LAMBDA {
          const T l = factors(i, j);
          if (step > 0) factors(i, j) = l - pull * Ph[i];
          Ph[i] += v * l;
        });
        Ph[j] = v;
      });
      checks.require(is_finite(s) && is_finite(Ph), Status::non_finite_sensor);
      if (rarely(r <= 0)) {
        checks.require(s > residue_along(h), Status::singular_innovation);
        // What rounding left of an entry that has cancelled would later pass for uncertainty.
        for_lower<N>([&](int i, int j) KALMAN_LAMBDA {
          if (i > j && magnitude(factors(i, j)) <= rounding<N, T> * magnitude(prior_.LD(i, j))) factors(i, j) = 0;
        });
      }
      return {Ph * reciprocal, s, reciprocal};
    }

    [[nodiscard]] KALMAN_INLINE bool is_redundant(const Column<N, T>& h, const T& r) const {
      if (r > 0) return false;
      T s = 0;
      for (int j = 0; j < N; ++j) {
        const T f = dot(h, unit_lower_column(next_.LD, j));
        s += f * next_.LD(j, j) * f;
      }
      return s <= residue_along(h);
    }

    [[nodiscard]] static constexpr bool precision_at_risk() { return false; }

    [[nodiscard]] KALMAN_INLINE Candidate finish(Checks<T>& checks) const {
      auto sums = Column<N, T>::zero();
      for_lower<N>([&](int i, int j) KALMAN_LAMBDA { sums[i] += next_.LD(i, j); });
      checks.require(is_finite(sums), Status::non_finite_sensor);
      return next_;
    }

   private:
    /// What rounding may leave of a variance hᵀ P h that should be 0.
    KALMAN_INLINE T residue_along(const Column<N, T>& h) const {
      return rounding<N, T> * rounding<N, T> * dot(h, product(h, prior_.covariance().diagonal()));
    }

    const UdForm& prior_;
    UdForm next_;
  };
};

}  // namespace detail

/// An estimate that stores P as triangular factors (Bierman and Thornton). It keeps about twice as many digits of an
/// ill-conditioned P as `Estimate` does, which makes it the choice for `float`.
template <int N, class Scalar = double, class Space = detail::Space<>>
class UdEstimate : public detail::BasicEstimate<detail::UdForm<N, Scalar>, Space> {
 public:
  template <class OtherSpace>
  using In = UdEstimate<N, Scalar, OtherSpace>;

  using detail::BasicEstimate<detail::UdForm<N, Scalar>, Space>::BasicEstimate;
};

template <MatrixLike State, CovarianceLike Covariance, class Space = detail::Space<>>
UdEstimate(State, Covariance, Space = {}) -> UdEstimate<detail::size_for<State, Space>, detail::ScalarOf<State>, Space>;
template <AnyEstimate Other>
UdEstimate(Other) -> UdEstimate<Other::size, typename Other::Scalar, typename Other::Space>;

}  // namespace kalman::inline KALMAN_ABI
