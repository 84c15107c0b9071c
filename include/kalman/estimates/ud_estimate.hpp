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

/// Whether any variance that is not 0 has fallen below this share of what it was.
template <int N, class T>
KALMAN_INLINE bool has_shrunk(const Column<N, T>& variances, const Column<N, T>& before, T share) {
  bool shrunk = false;
  loop<N>(0, N, [&](int i) KALMAN_LAMBDA { shrunk |= variances[i] > 0 && variances[i] < share * before[i]; });
  return shrunk;
}

/// Uncertainty stored as the factors of P = L D Lᵀ, which cannot become indefinite. It is the UD form with the states
/// in reverse, since reading the first states then touches only the first columns.
template <int N, class T>
struct UdForm {
  static constexpr int size = N;
  static constexpr int unrolled = 6;
  using Scalar = T;

  /// Factors round as standard deviations do. So they are at risk once a variance is less than this share of its terms,
  /// which is where rounding is a sixtieth of its standard deviation.
  static constexpr T least_share = 4096 * epsilon<T> * epsilon<T>;

  Symmetric<N, T> LD;  ///< L below the diagonal, and D on it

  static UdForm from_covariance(const Symmetric<N, T>& P, Checks<T>& /*checks*/) { return {Ldl<N, T>{P}.packed()}; }

  static UdForm from_factors(const Symmetric<N, T>& factors) { return {factors}; }

  [[nodiscard]] Symmetric<N, T> covariance() const { return expand(LD); }
  [[nodiscard]] const Symmetric<N, T>& factors() const { return LD; }

  /// The diagonal of P.
  [[nodiscard]] KALMAN_INLINE Column<N, T> variances() const {
    auto sums = LD.diagonal();
    for_lower<N>([&](int i, int j) KALMAN_LAMBDA { sums[i] += i > j ? LD(i, j) * LD(j, j) * LD(i, j) : -T{0}; });
    return sums;
  }

  [[nodiscard]] static constexpr Bits undetermined() { return 0; }

  using Candidate = UdForm;
  KALMAN_INLINE void commit(const Candidate& next) { store_lower<N>(LD, next.LD); }
  void flush_denormals() { flush_lower<N>(LD); }

  /// Axes that the model keeps apart, and that have no covariances so far, are predicted one by one.
  template <class Transition, class Noise>
  [[nodiscard]] KALMAN_INLINE Candidate predicted(const Transition& A, const Noise& Q, Checks<T>& checks) const {
    if constexpr (N <= max_unrolled && !optimizes_size) {
      constexpr int axes = count_axes(Transition::pattern, Noise::pattern);
      if constexpr (axes > 1 && axes < N) {
        if (usually(keeps_apart(axes))) return predicted_on_axes<axes>(A, Q, checks);
      }
    }
    return predicted(A, Ldl<N, T>{lower_triangle<N, T>(Q)}, checks);
  }

  [[nodiscard]] KALMAN_INLINE bool keeps_apart(int axes) const {
    auto sizes = Column<N, T>::zero();
    for_lower<N>([&](int i, int j) KALMAN_LAMBDA { sizes[i] += (i - j) % axes != 0 ? magnitude(LD(i, j)) : -T{0}; });
    return sum(sizes) <= 0;
  }

  template <int Axes>
  [[nodiscard]] KALMAN_INLINE Candidate predicted_on_axes(const auto& A, const auto& Q, Checks<T>& checks) const {
    constexpr int order = N / Axes;
    Candidate next{};
    static_loop(each_below<Axes>, [&](auto axis) KALMAN_LAMBDA {
      const UdForm<order, T> part{Symmetric<order, T>::generate(
          [&](int i, int j) KALMAN_LAMBDA { return LD(axis + Axes * i, axis + Axes * j); })};
      const auto moved = part.predicted(block_on_axis<Axes, axis>(A), block_on_axis<Axes, axis>(Q), checks);
      for_lower<order>([&](int i, int j) KALMAN_LAMBDA { next.LD(axis + Axes * i, axis + Axes * j) = moved.LD(i, j); });
    });
    return next;
  }

  /// Thornton's update: P⁻ = W diag(D, D_Q) Wᵀ with W = [A L, L_Q], and Gram–Schmidt on the rows of W, in those
  /// weights, brings that back to a triangle.
  template <class Transition>
  [[nodiscard]] KALMAN_INLINE Candidate predicted(const Transition& A, const Ldl<N, T>& Q, Checks<T>& checks) const {
    checks.require(Q.semidefinite(), faults_of_Q.indefinite);
    const Symmetric<N, T>& noise = Q.packed();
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

    auto next = rows.factor();
    checks.require(is_finite(next.variances), Status::non_finite_process);
    if (rarely(!next.sound)) next.LD = read_anew(*this).predicted_by_root(to_matrix(A), lower_triangle<N, T>(noise));
    return {next.LD};
  }

  /// The same factors by way of a root, given the factors of Q.
  [[nodiscard]] KALMAN_NOINLINE Symmetric<N, T> predicted_by_root(const Matrix<N, N, T>& A,
                                                                  const Symmetric<N, T>& noise) const {
    Root<N, T, 2 * N> root;
    for (int k = 0; k < N; ++k) {
      const Column<N, T> l = unit_lower_column(LD, k);
      for (int i = 0; i < N; ++i) root.columns[k][i] = dot_unless_cancelled(row_of<T>(view(A), i), l, root.resolution);
      root.weights[k] = LD(k, k);
      root.columns[N + k] = unit_lower_column(noise, k);
      root.weights[N + k] = noise(k, k);
    }
    return root.triangular();
  }

  [[nodiscard]] UdForm rescaled(const auto& rescaling, Checks<T>& /*checks*/) const {
    return {rescaling.factors_after(LD)};
  }

  /// Takes in a reading of hᵀ x with the variance r, which must not have underflowed. This is Bierman's update, which
  /// builds the variance s and the gain column by column.
  template <class Row>
  KALMAN_INLINE ComponentGain<Column<N, T>, T> take(const Row& h, const T& r) {
    constexpr int last = last_read(static_cast<const Row*>(nullptr));
    auto Ph = Column<N, T>::zero();
    T s = r;
    T reciprocal = 1 / r;
    loop<N, unrolled>(0, last + 1, [&](int step) KALMAN_LAMBDA {
      const int j = last - step;
      T f = h[j];
      loop<N, unrolled>(j + 1, last + 1, [&](int i) KALMAN_LAMBDA { f += LD(i, j) * h[i]; });
      const T v = LD(j, j) * f;
      const T earlier = reciprocal;
      const T before = s;
      s += f * v;
      reciprocal = 1 / s;
      LD(j, j) *= before * reciprocal;
      loop<N, unrolled>(j + 1, N, [&](int i) KALMAN_LAMBDA {
        const T l = LD(i, j);
        if (step > 0) LD(i, j) = l - Ph[i] * earlier * f;
        Ph[i] += v * l;
      });
      Ph[j] = v;
    });
    return {Ph * reciprocal, s, reciprocal};
  }

  /// The same for r = 0. It goes through the root, which drops what has cancelled: the rounding left of it would later
  /// pass for uncertainty. A reading of what is already known changes nothing, and its s is 0.
  KALMAN_NOINLINE ComponentGain<Column<N, T>, T> take_exact(const Column<N, T>& h) {
    Root<N, T> root = root_of(LD);
    const auto gain = root.condition(h, 0);
    LD = root.triangular();
    return gain;
  }

  template <bool InColumns>
  class ComponentUpdate {
   public:
    static constexpr int width = 1;

    KALMAN_INLINE explicit ComponentUpdate(const UdForm& prior) : next_(prior), variances_(prior.variances()) {}

    KALMAN_INLINE ComponentGain<Column<N, T>, T> take(const auto& h, const T& r, Checks<T>& checks) {
      const auto gain = usually(r >= underflow<T>) ? next_.take(h, r) : take_exact(h);
      checks.require(is_finite(gain.s) && is_finite(gain.k), Status::non_finite_sensor);
      // The factors round as standard deviations do, so a variance rounds with the square of ε.
      const T scale = term_size(h, variances_);
      const T residue = rounding<N, T> * rounding<N, T> * scale;
      checks.require(gain.weight > 0 && (r > 0 || gain.s > residue), Status::singular_innovation);
      at_risk_ |= r > 0 ? r < least_share * scale : gain.s < repetition_margin * (residue + underflow<T> / epsilon<T>);
      return gain;
    }

    [[nodiscard]] KALMAN_INLINE bool precision_at_risk() const { return at_risk_; }

    [[nodiscard]] KALMAN_INLINE Candidate finish(Checks<T>& checks) const {
      auto sums = Column<N, T>::zero();
      for_lower<N>([&](int i, int j) KALMAN_LAMBDA { sums[i] += next_.LD(i, j); });
      checks.require(is_finite(sums), Status::non_finite_sensor);
      return next_;
    }

   private:
    /// The copy keeps the factors in registers on the usual path.
    KALMAN_INLINE ComponentGain<Column<N, T>, T> take_exact(Column<N, T> h) {
      UdForm copy{lower_triangle<N, T>(next_.LD)};
      const auto gain = copy.take_exact(h);
      at_risk_ |= has_shrunk(copy.variances(), variances_, least_share);
      next_.LD = lower_triangle<N, T>(copy.LD);
      return gain;
    }

    UdForm next_;
    Column<N, T> variances_;  ///< the prior's
    bool at_risk_ = false;
  };
};

}  // namespace detail

/// An estimate that stores P as triangular factors, after Bierman and Thornton. It keeps about twice as many digits of
/// an ill-conditioned P as `Estimate` does, which makes it the choice for `float`. It is made as an `Estimate` is.
template <int N, class Scalar = double, class Space = detail::Space<>>
class UdEstimate : public detail::BasicEstimate<detail::UdForm<N, Scalar>, Space> {
 public:
  /// @private
  template <class OtherSpace>
  using In = UdEstimate<N, Scalar, OtherSpace>;

  using detail::BasicEstimate<detail::UdForm<N, Scalar>, Space>::BasicEstimate;
};

template <detail::StateArgument State, CovarianceLike Covariance, class Space = detail::DeducedSpace<State>>
UdEstimate(State, Covariance, Space = {}) -> UdEstimate<detail::size_for<State, Space>, detail::ScalarOf<State>, Space>;
template <AnyEstimate Other>
UdEstimate(Other) -> UdEstimate<Other::size, typename Other::Scalar, typename Other::Space>;

}  // namespace kalman::inline KALMAN_ABI
