#pragma once

#include <kalman/estimates/ud_estimate.hpp>
#include <kalman/linalg/unknown.hpp>
#include <optional>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// Uncertainty stored as P* + κ B Bᵀ, in the exact limit κ → ∞. Each reading that sees B removes one of its columns.
/// P* is in the UD form: the first few readings of a slow season barely tell its states apart, and leave a P* that no
/// plain covariance could hold.
template <int N, class T>
struct DiffuseForm {
  static constexpr int size = N;
  using Scalar = T;

  static constexpr T least_share = UdForm<N, T>::least_share;

  UdForm<N, T> finite{};
  Unknown<N, T> B{};
  bool unread = false;  ///< B stays as it is until the first reading, so that the likelihood does not depend on det A

  static DiffuseForm from_covariance(const Symmetric<N, T>& P, Checks<T>& checks) {
    return {UdForm<N, T>::from_covariance(P, checks)};
  }
  static DiffuseForm from_factors(const Symmetric<N, T>& factors) { return {{factors}}; }
  [[nodiscard]] Symmetric<N, T> covariance() const { return finite.covariance(); }
  [[nodiscard]] const Symmetric<N, T>& factors() const { return finite.LD; }
  [[nodiscard]] Column<N, T> variances() const { return finite.variances(); }
  [[nodiscard]] const Unknown<N, T>& unknown() const { return B; }
  [[nodiscard]] Bits undetermined() const { return B.states(); }
  [[nodiscard]] bool in_doubt() const { return B.in_doubt(); }
  void flush_denormals() { finite.flush_denormals(); }

  struct Candidate {
    UdForm<N, T> finite;
    std::optional<Unknown<N, T>> B;  ///< if it has changed
    bool unread;
    T log_length = 0;  ///< the sum of log √(hᵀ B Bᵀ h) over the components that saw B
  };

  KALMAN_INLINE void commit(const Candidate& next) {
    if (!next.unread || B.count() < N) finite.commit(next.finite);
    if (next.B) B = *next.B;
    unread = next.unread;
  }

  [[nodiscard]] KALMAN_INLINE Candidate predicted(const auto& A, const auto& Q, Checks<T>& checks) const {
    Candidate next{finite.predicted(A, Q, checks), std::nullopt, unread};
    if (unread && B.count() < N) {
      // B cannot stay if A carries it into the states that are known.
      for_bits(B.states(), [&](int j) {
        for_bits(first_bits(N) & ~B.states(), [&](int i) { next.unread = next.unread && A(i, j) == 0; });
      });
    }
    if (B.count() > 0 && !next.unread) {
      next.B = B.image(A);
      checks.require(next.B->is_finite_throughout(), Status::non_finite_process);
    }
    return next;
  }

  /// An unknown direction stays as unknown as it was, but for the states that are dropped.
  [[nodiscard]] DiffuseForm rescaled(const auto& rescaling, Checks<T>& checks) const {
    if (B.count() == 0 || !rescaling.forgets()) return {finite.rescaled(rescaling, checks), B, unread};
    return {finite.rescaled(rescaling, checks), B.image(diagonal(rescaling.scales))};
  }

  /// Takes in a reading of hᵀ x that sees B. The reading is taken at its word.
  KALMAN_NOINLINE typename Directions<N, T>::Seen take_unknown(const Column<N, T>& h, T r) {
    const auto seen = B.remove_seen_by(h);
    // P* = (I − k hᵀ) P* (I − k hᵀ)ᵀ + r k kᵀ. The gain may be huge, so I − k hᵀ is never formed.
    Root<N, T, N + 1> root;
    for (int j = 0; j < N; ++j) {
      const Column<N, T> l = unit_lower_column(finite.LD, j);
      root.columns[j] = unseen_part(l, h, seen.gain, dot_unless_cancelled(h, l, root.resolution), root.resolution);
      root.weights[j] = finite.LD(j, j);
    }
    root.columns[N] = seen.gain;
    root.weights[N] = r;
    finite.LD = root.triangular();
    return seen;
  }

  template <bool InColumns>
  class ComponentUpdate {
    using Ordinary = typename UdForm<N, T>::template ComponentUpdate<InColumns>;

   public:
    static constexpr int width = 1;

    KALMAN_INLINE explicit ComponentUpdate(const DiffuseForm& prior) : ordinary_(prior.finite) {
      if (prior.B.count() > 0) B_ = prior.B;
    }

    KALMAN_INLINE ComponentGain<Column<N, T>, T> take(const auto& h, const T& r, Checks<T>& checks) {
      if (usually(!B_)) return ordinary_.take(h, r, checks);
      B_->clear_drift(h);
      if (!B_->hide(h)) return ordinary_.take(h, r, checks);

      // Such a component has no NIS, and its variance enters the likelihood as a logarithm.
      DiffuseForm next{ordinary_.finish(checks), *B_};
      note_peak(next.variances());
      const auto seen = next.take_unknown(h, r);
      at_risk_ |= ordinary_.precision_at_risk();
      ordinary_ = Ordinary{next.finite};
      B_ = next.B;
      note_peak(next.variances());
      // A huge gain would magnify a variance that has underflowed.
      for (int i = 0; i < N && r <= 0; ++i) {
        const T spread = root(next.variances()[i]);
        at_risk_ |= spread > 0 && spread < magnitude(seen.gain[i]) * root(underflow<T> / epsilon<T>);
      }
      log_length_ += seen.log_length;
      return {seen.gain, 1, 0};
    }

    [[nodiscard]] KALMAN_INLINE bool precision_at_risk() const {
      // A direction that a component barely sees gets a huge x and variance, which the next one may take back.
      Checks<T> unused;
      return at_risk_ || (B_ && B_->in_doubt()) || ordinary_.precision_at_risk() ||
             (peak_ && has_shrunk(ordinary_.finish(unused).variances(), *peak_, precision_margin * least_share));
    }

    [[nodiscard]] KALMAN_INLINE Candidate finish(Checks<T>& checks) const {
      Candidate next{ordinary_.finish(checks), B_, false, log_length_};
      if (next.B) next.B->restart_drift();
      return next;
    }

   private:
    void note_peak(const Column<N, T>& variances) {
      peak_ = Column<N, T>::generate([&](int i) { return peak_ ? std::max((*peak_)[i], variances[i]) : variances[i]; });
    }

    Ordinary ordinary_;
    std::optional<Unknown<N, T>> B_;
    std::optional<Column<N, T>> peak_;  ///< the largest variances so far, if any component saw B
    T log_length_ = 0;
    bool at_risk_ = false;
  };
};

}  // namespace detail

/// An estimate that can start from no knowledge at all, which a large P only approximates. Once the readings have
/// determined all states, it is a `UdEstimate`.
template <int N, class Scalar = double, class Space = detail::Space<>>
class DiffuseEstimate : public detail::BasicEstimate<detail::DiffuseForm<N, Scalar>, Space> {
  using Base = detail::BasicEstimate<detail::DiffuseForm<N, Scalar>, Space>;

 public:
  /// @private
  template <class OtherSpace>
  using In = DiffuseEstimate<N, Scalar, OtherSpace>;

  using Base::Base;

  /// Makes an estimate that knows nothing.
  DiffuseEstimate()
      : Base(detail::Moments<typename Base::Form>{{}, {{}, detail::Unknown<N, Scalar>::all(), true}, Status::ok}) {}
};

template <detail::StateArgument State, CovarianceLike Covariance, class Space = detail::DeducedSpace<State>>
DiffuseEstimate(State, Covariance, Space = {})
    -> DiffuseEstimate<detail::size_for<State, Space>, detail::ScalarOf<State>, Space>;
template <AnyEstimate Other>
DiffuseEstimate(Other) -> DiffuseEstimate<Other::size, typename Other::Scalar, typename Other::Space>;

}  // namespace kalman::inline KALMAN_ABI
