#pragma once

#include <kalman/filters/estimate.hpp>
#include <kalman/math/directions.hpp>
#include <optional>

namespace kalman {
namespace detail {

/// Uncertainty stored as P* + κ B Bᵀ, in the exact limit κ → ∞. Each reading that sees B removes one of its columns,
/// and once none is left this is the covariance form.
template <int N, class T>
struct DiffuseForm {
  static constexpr int size = N;
  using Scalar = T;

  CovarianceForm<N, T> finite{};
  Directions<N, T> B{};
  bool unread = false;  ///< B stays I until the first reading, so that the likelihood does not depend on det A

  static DiffuseForm from_covariance(const Symmetric<N, T>& P, Verdict<T>& /*verdict*/) { return {{P}}; }
  [[nodiscard]] Symmetric<N, T> covariance() const { return finite.P; }
  [[nodiscard]] const Directions<N, T>& unknown() const { return B; }
  [[nodiscard]] Bits undetermined() const { return B.states(); }

  struct Candidate {
    typename CovarianceForm<N, T>::Candidate finite;
    std::optional<Directions<N, T>> B;  ///< if it has changed
    bool unread;
  };

  KALMAN_INLINE void commit(const Candidate& next) {
    if (!next.unread) finite.commit(next.finite);
    if (next.B) B = *next.B;
    unread = next.unread;
  }

  [[nodiscard]] KALMAN_INLINE Candidate advanced(const auto& A, const auto& Q, Verdict<T>& verdict) const {
    Candidate next{finite.advanced(A, Q, verdict), std::nullopt, unread};
    if (B.count() > 0 && !unread) {
      next.B.emplace().add_image(A, B);
      for (const Column<N, T>& b : *next.B) verdict.require(is_finite(b), Status::non_finite_process);
    }
    return next;
  }

  template <bool Sparse>
  class Update {
    using Ordinary = typename CovarianceForm<N, T>::template Update<Sparse>;

   public:
    static constexpr int width = Ordinary::width;

    KALMAN_INLINE explicit Update(const DiffuseForm& prior) : ordinary_(std::in_place, prior.finite) {
      if (prior.B.count() > 0) B_ = prior.B;
    }

    KALMAN_INLINE Gain<Column<N, T, width>, T> absorb(const auto& h, const T& r, Verdict<T>& verdict) {
      if (!is_hidden(h)) [[likely]]
        return ordinary_->absorb(h, r, verdict);
      return absorb_unknown(repacked<1>(h), r, verdict);
    }

    [[nodiscard]] KALMAN_INLINE bool is_redundant(const auto& h, const T& r) const {
      return !is_hidden(h) && ordinary_->is_redundant(h, r);
    }
    [[nodiscard]] KALMAN_INLINE bool precision_at_risk() const { return ordinary_->precision_at_risk(); }
    [[nodiscard]] KALMAN_INLINE Candidate finish(Verdict<T>& verdict) const {
      return {ordinary_->finish(verdict), B_, false};
    }

   private:
    KALMAN_INLINE bool is_hidden(const auto& h) const { return B_ && B_->hide(repacked<1>(h)); }

    /// The reading is taken at its word. Its variance in the likelihood is hᵀ B Bᵀ h, and it has no NIS.
    [[gnu::noinline]] Gain<Column<N, T, width>, T> absorb_unknown(const Column<N, T>& h, T r, Verdict<T>& verdict) {
      finite_.commit(ordinary_->finish(verdict));
      const Column<N, T> b = B_->remove_seen_by(h);
      const T f = dot(h, b);
      const Column<N, T> k = b / f;
      // P* = (I − k hᵀ) P* (I − k hᵀ)ᵀ + r k kᵀ
      const Column<N, T> Ph = dense_sum<N, 0>(finite_.P, h);
      const Column<N, T> before = finite_.P.diagonal();
      finite_.P.subtract_outer(k, Ph);
      finite_.P.subtract_outer(Ph - k * (dot(h, Ph) + r), k);
      clear_residue(finite_.P, before * (r > 0 ? 0 : rounding<N, T>));
      ordinary_.emplace(finite_);
      return {repacked<width>(k), f * f, 0};
    }

    CovarianceForm<N, T> finite_;  ///< as of the last reading that saw B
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
      : Base(detail::Parts<typename Base::Form>{{}, {{}, detail::Directions<N, Scalar>::all(), true}, Status::ok}) {}
};

}  // namespace kalman
