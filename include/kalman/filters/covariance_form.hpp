#pragma once

#include <kalman/filters/equations.hpp>
#include <kalman/math/verdict.hpp>

namespace kalman::detail {

/// Makes each state whose variance is at most its `floor` exactly known. Its covariances go too: left at the size of
/// rounding, they would make the variance negative in a later step.
template <int N, class T>
[[gnu::cold, gnu::noinline]] void clear_residue(Symmetric<N, T>& P, const Column<N, T>& floor) {
  for (int j = 0; j < N; ++j) {
    const Truth<T> known = P(j, j) <= floor[j] + std::numeric_limits<Element<T>>::min();
    for (int i = 0; i < N; ++i) P(i, j) = select(known, T{0}, P(i, j));
  }
}

/// Uncertainty stored as the covariance P itself.
///
/// This is one side of the seam that all filters share: a form knows how to advance by A and Q, and how to take in
/// one scalar measurement. Neither changes the form. Each gives a candidate, which the caller may commit.
template <int N, class T>
struct CovarianceForm {
  static constexpr int size = N;
  using Scalar = T;
  template <class Other>
  using On = CovarianceForm<N, Other>;

  Symmetric<N, T> P;

  static CovarianceForm from_covariance(const Symmetric<N, T>& P, Verdict<T>& /*verdict*/) { return {P}; }
  [[nodiscard]] KALMAN_INLINE Symmetric<N, T> covariance() const { return P; }

  /// The states of which nothing is known. `covariance()` leaves out their infinite part.
  [[nodiscard]] static constexpr Bits undetermined() { return 0; }

  /// Shows `visit` each number of one form beside that of another, which may be made of lanes.
  KALMAN_INLINE static void for_numbers(auto& a, auto& b, const auto& visit) {
    for_lower<N>([&](int i, int j) KALMAN_INLINE_LAMBDA { visit(a.P(i, j), b.P(i, j)); });
  }

  struct Candidate {
    Symmetric<N, T> P;
    Column<N, T> floor{};  ///< variances up to this are what rounding left of an exact 0
    bool has_residue = false;

    /// Refuses a variance that is not finite, or negative beyond the rounding of its terms. The covariances need no
    /// test: they are made of the same terms, and are bounded by the variances.
    KALMAN_INLINE void check(const auto& term_sizes, Status non_finite, auto& verdict) {
      // Below this, the terms have underflowed and rounding is no longer relative.
      constexpr auto underflow = std::numeric_limits<Element<T>>::min();
      const Column<N, T> variances = P.diagonal();
      verdict.require_finite(variances, non_finite);
      if (verdict.is_rare(minimum(variances) <= T{underflow})) [[unlikely]] {
        verdict.require(minimum(variances + floor + term_sizes() * rounding<N, T>) >= T{-underflow},
                        Status::negative_variance);
        has_residue = true;
      }
    }
  };

  KALMAN_INLINE void commit(const Candidate& next) {
    store(P, next.P);
    if (next.has_residue) [[unlikely]] {
      Column<N, T> floor;
      store(floor, next.floor);
      clear_residue(P, floor);
    }
  }

  [[nodiscard]] KALMAN_INLINE Candidate advanced(const auto& A, const auto& Q, auto& verdict) const {
    const auto term_sizes = [&]() KALMAN_INLINE_LAMBDA {
      auto sizes = Column<N, T>::zero();
      for_entries<N, N>([&](int i, int k) KALMAN_INLINE_LAMBDA {
        if (!A.is_zero(i, k)) sizes[i] += A(i, k) * A(i, k) * P(k, k);
      });
      return sizes;
    };
    Candidate next{project_covariance(A, P, Q)};
    const auto added = Column<N, T>::generate([&](int i) KALMAN_INLINE_LAMBDA { return Q(i, i); });
    if (verdict.is_rare(minimum(added) <= T{0})) [[unlikely]] {
      // With no noise to cover it, a variance that has cancelled to nothing would live on as its rounding error.
      const Column<N, T> sizes = term_sizes();
      next.floor = Column<N, T>::generate(
          [&](int i) KALMAN_INLINE_LAMBDA { return select(added[i] > T{0}, T{0}, rounding<N, T> * sizes[i]); });
      next.has_residue = true;
    }
    next.check(term_sizes, Status::non_finite_process, verdict);
    return next;
  }

  /// A correction under way, with rows that are either sparse or SIMD columns.
  template <bool Sparse>
  class Update {
    using Working = std::conditional_t<Sparse, Symmetric<N, T>, Unpacked<N, T>>;

   public:
    static constexpr int width = Working::width;

    KALMAN_INLINE explicit Update(const CovarianceForm& prior) : prior_(prior.P), P_(load(prior.P)) {}

    /// Takes in one measurement with row h and variance r.
    KALMAN_INLINE auto absorb(const auto& h, const T& r, auto& verdict) {
      const auto gain = update_covariance(P_, h, r);
      const T scale = scale_of(h);
      const Truth<T> resolved = 100 * epsilon<T> * scale <= r;
      if (verdict.is_rare(!(resolved && gain.s > T{0}))) [[unlikely]] {
        const Truth<T> exact = r <= T{0};
        const T residue = select(exact, rounding<N, T> * scale, T{0});
        verdict.require(is_finite(gain.s), Status::non_finite_sensor);
        verdict.require(!exact || gain.s > residue, Status::singular_innovation);
        verdict.require(gain.s > T{0}, Status::negative_variance);
        // An exact reading is at risk if it repeats what was known, but for the rounding of an earlier, larger P.
        at_risk_ |= (!exact && !resolved) || (exact && gain.s < 1000 * residue);
        has_residue_ |= any(exact);
        floor_ = floor_ + product(gain.k * (residue * cancellation_), gain.k);
        cancellation_ = select(exact && scale > cancellation_ * gain.s, scale / gain.s, cancellation_);
      }
      return gain;
    }

    /// Whether the measurement is exact and tells what is already known exactly, as far as rounding shows.
    [[nodiscard]] KALMAN_INLINE bool is_redundant(const auto& h, const T& r) const {
      return dot(h, P_ * h) + r <= rounding<N, T> * scale_of(h);
    }

    [[nodiscard]] KALMAN_INLINE Truth<T> precision_at_risk() const { return at_risk_; }

    [[nodiscard]] KALMAN_INLINE Candidate finish(auto& verdict) const {
      Candidate next{Symmetric<N, T>(P_), repacked<1>(floor_), has_residue_};
      next.check([&]() KALMAN_INLINE_LAMBDA { return prior_.diagonal(); }, Status::non_finite_sensor, verdict);
      return next;
    }

   private:
    /// Rounding changes hᵀ P h by about ε times this.
    KALMAN_INLINE T scale_of(const auto& h) const { return dot(h, product(h, repacked<width>(prior_.diagonal()))); }

    const Symmetric<N, T>& prior_;
    Working P_;
    Column<N, T, width> floor_{};
    T cancellation_{1};  ///< the most by which an exact measurement so far has magnified rounding
    Truth<T> at_risk_{};
    bool has_residue_ = false;
  };
};

}  // namespace kalman::detail
