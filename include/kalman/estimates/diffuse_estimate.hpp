#pragma once

#include <kalman/estimates/ud_estimate.hpp>
#include <kalman/linalg/directions.hpp>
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

  UdForm<N, T> finite{};
  Directions<N, T> B{};
  bool unread = false;  ///< B stays I until the first reading, so that the likelihood does not depend on det A

  static DiffuseForm from_covariance(const Symmetric<N, T>& P, Checks<T>& checks) {
    return {UdForm<N, T>::from_covariance(P, checks)};
  }
  [[nodiscard]] Symmetric<N, T> covariance() const { return finite.covariance(); }
  [[nodiscard]] const Directions<N, T>& unknown() const { return B; }
  [[nodiscard]] Bits undetermined() const { return B.states(); }
  void flush_denormals() { finite.flush_denormals(); }

  struct Candidate {
    UdForm<N, T> finite;
    std::optional<Directions<N, T>> B;  ///< if it has changed
    bool unread;
  };

  KALMAN_INLINE void commit(const Candidate& next) {
    if (!next.unread) finite.commit(next.finite);
    if (next.B) B = *next.B;
    unread = next.unread;
  }

  [[nodiscard]] KALMAN_INLINE Candidate predicted(const auto& A, const auto& Q, Checks<T>& checks) const {
    Candidate next{finite.predicted(A, Q, checks), std::nullopt, unread};
    if (B.count() > 0 && !unread) {
      next.B.emplace().add_image(A, B);
      for (const Column<N, T>& b : *next.B) checks.require(is_finite(b), Status::non_finite_process);
    }
    return next;
  }

  template <bool InColumns>
  class ComponentUpdate {
    using Ordinary = typename UdForm<N, T>::template ComponentUpdate<InColumns>;

   public:
    static constexpr int width = 1;

    KALMAN_INLINE explicit ComponentUpdate(const DiffuseForm& prior) : ordinary_(std::in_place, prior.finite) {
      if (prior.B.count() > 0) B_ = prior.B;
    }

    KALMAN_INLINE ComponentGain<Column<N, T>, T> take(const auto& h, const T& r, Checks<T>& checks) {
      if (usually(!is_hidden(h))) return ordinary_->take(h, r, checks);
      return take_unknown(h, r, checks);
    }

    [[nodiscard]] KALMAN_INLINE bool is_redundant(const auto& h, const T& r) const {
      return !is_hidden(h) && ordinary_->is_redundant(h, r);
    }
    [[nodiscard]] KALMAN_INLINE bool precision_at_risk() const { return ordinary_->precision_at_risk(); }
    [[nodiscard]] KALMAN_INLINE Candidate finish(Checks<T>& checks) const {
      return {ordinary_->finish(checks), B_, false};
    }

   private:
    KALMAN_INLINE bool is_hidden(const auto& h) const { return B_ && B_->hide(h); }

    /// The reading is taken at its word. Its variance in the likelihood is hᵀ B Bᵀ h, and it has no NIS.
    KALMAN_NOINLINE ComponentGain<Column<N, T>, T> take_unknown(const Column<N, T>& h, T r, Checks<T>& checks) {
      const Column<N, T> b = B_->remove_seen_by(h);
      const T f = dot(h, b);
      const Column<N, T> k = b / f;
      // P* = (I − k hᵀ) P* (I − k hᵀ)ᵀ + r k kᵀ. The gain may be huge, so I − k hᵀ is never formed.
      finite_ = ordinary_->finish(checks);
      WeightedRows<N, T> rows{};
      for (int j = 0; j < N; ++j) {
        const Column<N, T> l = unit_lower_column(finite_.LD, j);
        const Column<N, T> kept = l - k * dot(h, l);
        for (int i = 0; i < N; ++i) rows.W[i][j] = kept[i];
        rows.weights[j] = finite_.LD(j, j);
        rows.W[j][N] = k[j];
      }
      rows.weights[N] = r;
      Column<N, T> variances;
      finite_.LD = rows.template factor<true>(variances);
      ordinary_.emplace(finite_);
      return {k, f * f, 0};
    }

    UdForm<N, T> finite_;  ///< as of the last reading that saw B
    std::optional<Ordinary> ordinary_;
    std::optional<Directions<N, T>> B_;
  };
};

}  // namespace detail

/// An estimate that starts from no knowledge at all, exactly, where a large P would only come close.
template <int N, class Scalar = double, class Space = detail::Space<>>
class DiffuseEstimate : public detail::BasicEstimate<detail::DiffuseForm<N, Scalar>, Space> {
  using Base = detail::BasicEstimate<detail::DiffuseForm<N, Scalar>, Space>;

 public:
  template <class OtherSpace>
  using In = DiffuseEstimate<N, Scalar, OtherSpace>;

  using Base::Base;

  /// Nothing is known.
  DiffuseEstimate()
      : Base(detail::Moments<typename Base::Form>{{}, {{}, detail::Directions<N, Scalar>::all(), true}, Status::ok}) {}
};

}  // namespace kalman::inline KALMAN_ABI
