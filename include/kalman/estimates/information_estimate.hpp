#pragma once

#include <kalman/estimates/diffuse_estimate.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// The inverse of a unit lower triangle, with the reciprocals of the diagonal that is stored in it. It takes the
/// factors of a covariance to those of its precision, and back.
template <int N, class T>
Symmetric<N, T> inverse_factors(const Symmetric<N, T>& LD) {
  Symmetric<N, T> inverse;
  for (int j = 0; j < N; ++j) {
    inverse(j, j) = reciprocal_or_zero(LD(j, j));
    for (int i = j + 1; i < N; ++i) {
      inverse(i, j) = -LD(i, j);
      for (int k = j + 1; k < i; ++k) inverse(i, j) -= LD(i, k) * inverse(k, j);
    }
  }
  return inverse;
}

/// The precision Y = P⁻¹, in the factors Wᵀ D W with a unit lower triangular W. A reading is added to it without any
/// inverse.
template <int N, class T>
struct Precision {
  Symmetric<N, T> WD{};  ///< W below the diagonal, and D on it

  /// Y += h hᵀ / r, by Gentleman's rotations, which give the gain and the innovation's variance on the way.
  ComponentGain<Column<N, T>, T> add(Column<N, T> h, T r) {
    Column<N, T> k{};
    T weight = 1 / r;
    for (int j = N - 1; j >= 0; --j) {
      const T f = h[j];
      if (f == 0) continue;
      const T d = WD(j, j) + weight * f * f;
      const T kept = WD(j, j) / d;
      k[j] = weight * f / d;
      for (int i = 0; i < j; ++i) {
        const T explained = f * WD(j, i);
        WD(j, i) = kept * WD(j, i) + k[j] * h[i];
        h[i] -= explained;
      }
      WD(j, j) = d;
      weight *= kept;
    }
    for (int j = 1; j < N; ++j) {
      for (int i = 0; i < j; ++i) k[j] -= WD(j, i) * k[i];
    }
    return {k, reciprocal_or_zero(weight), weight};
  }

  [[nodiscard]] Symmetric<N, T> matrix() const {
    Root<N, T> rows{{}, WD.diagonal()};
    for_lower<N>([&](int j, int i) { rows.columns[j][i] = i == j ? 1 : WD(j, i); });
    return rows.covariance();
  }
};

/// Uncertainty stored as a `Precision`. A singular one cannot show reliably which states are unknown, so until all are
/// determined, this is a `DiffuseForm`.
template <int N, class T>
struct InformationForm {
  static constexpr int size = N;
  using Scalar = T;

  static constexpr T least_share = UdForm<N, T>::least_share;

  Precision<N, T> Y;
  std::optional<DiffuseForm<N, T>> early{};

  static InformationForm from_diffuse(const DiffuseForm<N, T>& form, Checks<T>& checks) {
    if (form.B.count() > 0) return {{}, form};
    const Symmetric<N, T> WD = inverse_factors(form.factors());
    checks.require(is_above(WD.diagonal(), 0), Status::no_precision);
    checks.require(is_above(WD.diagonal(), underflow<T>), Status::non_finite_process);
    return {{WD}};
  }
  static InformationForm from_covariance(const Symmetric<N, T>& P, Checks<T>& checks) {
    return from_diffuse(DiffuseForm<N, T>::from_covariance(P, checks), checks);
  }

  [[nodiscard]] Symmetric<N, T> covariance() const { return expand(factors()); }
  [[nodiscard]] Symmetric<N, T> factors() const { return early ? early->factors() : inverse_factors(Y.WD); }
  [[nodiscard]] Unknown<N, T> unknown() const { return early ? early->B : Unknown<N, T>{}; }
  [[nodiscard]] Bits undetermined() const { return early ? early->undetermined() : 0; }

  /// Whether the rounding of W, as it comes out in L = W⁻¹, is no longer small beside a thin direction of P.
  [[nodiscard]] bool in_doubt() const {
    if (early) return early->in_doubt();
    const Symmetric<N, T> LD = factors();
    const auto sizes = [](const Symmetric<N, T>& S) {
      return Symmetric<N, T>::generate([&](int i, int j) { return magnitude(S(i, j)); });
    };
    const Symmetric<N, T> terms = unit_lower_product(sizes(LD), unit_lower_product(sizes(Y.WD), sizes(LD)));
    bool doubt = false;
    for_lower<N>([&](int i, int j) {
      doubt |= precision_margin * epsilon<T> * terms(i, j) * root(LD(j, j)) > root(LD(i, i)) && i > j;
    });
    return doubt;
  }

  /// The precision, singular or not. If the rows of Z span what is known, so that Z B = 0, it is Zᵀ (Z P* Zᵀ)⁻¹ Z.
  [[nodiscard]] Symmetric<N, T> information(Checks<T>& checks) const {
    if (!early) return Y.matrix();
    Directions<N, T> known = Directions<N, T>::along(first_bits(N));
    for (const Column<N, T>& b : early->B) {
      if (known.hide(b)) known.remove_seen_by(b);
    }
    // Each row is made independent of those before it, and then adds its own precision.
    Root<N, T> rest = root_of(early->factors());
    Root<N, T> terms;
    Column<N, T> gains[std::size_t{N}];
    for (int i = 0; const Column<N, T>& z : known) {
      const auto gain = rest.condition(z, 0);
      checks.require(gain.weight > 0, Status::no_precision);
      terms.columns[i] = z;
      for (int j = 0; j < i; ++j) terms.columns[i] = terms.columns[i] - terms.columns[j] * dot(z, gains[j]);
      terms.weights[i] = gain.weight;
      gains[i++] = gain.k;
    }
    return terms.covariance();
  }

  struct Candidate {
    Precision<N, T> Y;
    std::optional<DiffuseForm<N, T>> early;
    T log_length = 0;  ///< as in the diffuse form
  };

  void commit(const Candidate& next) { *this = {next.Y, next.early}; }
  void flush_denormals() { flush_lower<N>(early ? early->finite.LD : Y.WD); }

  /// Through factors of the covariance, so that neither A nor Q need have an inverse.
  [[nodiscard]] Candidate predicted(const auto& A, const auto& Q, Checks<T>& checks) const {
    DiffuseForm<N, T> form = as_diffuse();
    form.commit(form.predicted(A, Q, checks));
    const InformationForm next = after_predict(form, checks);
    return {next.Y, next.early};
  }

  [[nodiscard]] InformationForm rescaled(const auto& rescaling, Checks<T>& checks) const {
    return after_predict(as_diffuse().rescaled(rescaling, checks), checks);
  }

  [[nodiscard]] DiffuseForm<N, T> as_diffuse() const {
    return early.value_or(DiffuseForm<N, T>::from_factors(factors()));
  }

  static InformationForm after_predict(DiffuseForm<N, T> form, Checks<T>& checks) {
    // While nothing is known, the likelihood does not depend on det A.
    if (form.B.count() == N) form = {{}, Unknown<N, T>::all()};
    const InformationForm next = from_diffuse(form, checks);
    if (next.early) static_cast<void>(next.information(checks));
    return next;
  }

  template <bool InColumns>
  class ComponentUpdate {
   public:
    static constexpr int width = 1;

    explicit ComponentUpdate(const InformationForm& prior) : Y_(prior.Y) {
      if (prior.early) early_.emplace(*prior.early);
    }

    ComponentGain<Column<N, T>, T> take(const Column<N, T>& h, const T& r, Checks<T>& checks) {
      checks.require(is_finite(h), Status::non_finite_sensor);
      checks.require(r >= underflow<T>, Status::no_precision);
      if (!checks.passed()) return {{}, 1, 0};
      if (early_) return early_->take(h, r, checks);
      const auto gain = Y_.add(h, r);
      checks.require(gain.weight > 0, Status::non_finite_sensor);
      at_risk_ |= r < UdForm<N, T>::least_share * gain.s;
      return gain;
    }

    [[nodiscard]] bool precision_at_risk() const { return early_ ? early_->precision_at_risk() : at_risk_; }

    [[nodiscard]] Candidate finish(Checks<T>& checks) const {
      checks.require(is_finite(Y_.WD.diagonal()), Status::non_finite_sensor);
      if (!early_) return {Y_, std::nullopt};
      const auto posterior = early_->finish(checks);
      DiffuseForm<N, T> form;
      form.commit(posterior);
      const InformationForm next = from_diffuse(form, checks);
      return {next.Y, next.early, posterior.log_length};
    }

   private:
    Precision<N, T> Y_;
    std::optional<typename DiffuseForm<N, T>::template ComponentUpdate<InColumns>> early_;
    bool at_risk_ = false;
  };
};

}  // namespace detail

/// An estimate that stores the information matrix P⁻¹, also called the precision. It can start from no knowledge. It
/// cannot hold exact knowledge, so a singular P or R gives `Status::no_precision`.
template <int N, class Scalar = double, class Space = detail::Space<>>
class InformationEstimate : public detail::BasicEstimate<detail::InformationForm<N, Scalar>, Space> {
  using Base = detail::BasicEstimate<detail::InformationForm<N, Scalar>, Space>;

 public:
  /// @private
  template <class OtherSpace>
  using In = InformationEstimate<N, Scalar, OtherSpace>;

  using Base::Base;

  /// Makes an estimate that knows nothing.
  InformationEstimate()
      : Base(detail::Moments<typename Base::Form>{{}, {{}, {{{}, detail::Unknown<N, Scalar>::all()}}}, Status::ok}) {}

  /// Makes an estimate from its information. That of independent sources adds up. From invalid values it makes one that
  /// is false.
  /// @param y The information vector Y x.
  /// @param Y The information matrix P⁻¹, which must be symmetric and positive semidefinite. It may be singular.
  [[nodiscard]] static InformationEstimate from_information(const Vector<N, Scalar>& y, const Matrix<N, N, Scalar>& Y)
    requires(Space::extra == 0)
  {
    using namespace detail;
    Checks<Scalar> checks;
    checks.require(is_finite(to_column<Scalar>(y)), Status::non_finite_estimate);
    checks.require(check_covariance<N>(Y, faults_of_P));

    // Each term w c cᵀ of Y is the information of a reading of cᵀ x, whose variance is 1 / w.
    const PivotedRoot<N, Scalar> terms =
        checks.passed() ? PivotedRoot<N, Scalar>{lower_triangle<N, Scalar>(Y)} : PivotedRoot<N, Scalar>{};
    DiffuseForm<N, Scalar> form{{}, Unknown<N, Scalar>::all()};
    Column<N, Scalar> x{};
    Column<N, Scalar> rest = to_column<Scalar>(y);
    for (int k = 0; k < terms.rank; ++k) {
      const Column<N, Scalar>& c = terms.columns[k];
      const Scalar share = rest[terms.pivots[k]];
      rest = rest - c * share;
      if (form.B.hide(c)) x += form.take_unknown(c, 1 / terms.weights[k]).gain * (share / terms.weights[k] - dot(c, x));
    }
    checks.require(is_finite(x), Status::non_finite_estimate);
    const auto result = InformationForm<N, Scalar>::from_diffuse(form, checks);
    return InformationEstimate{Moments<typename Base::Form>{x, result, checks.status()}};
  }

  /// The information matrix Y = P⁻¹, which is singular until the state is determined.
  [[nodiscard]] Matrix<N, N, Scalar> information() const {
    detail::Checks<Scalar> passed_before;
    return detail::to_matrix(moments_of(*this).form.information(passed_before));
  }

  /// The information vector Y x.
  [[nodiscard]] Vector<N, Scalar> information_vector() const {
    return information().lazyProduct(detail::to_vector(moments_of(*this).x));
  }
};

template <detail::StateArgument State, CovarianceLike Covariance, class Space = detail::DeducedSpace<State>>
InformationEstimate(State, Covariance, Space = {})
    -> InformationEstimate<detail::size_for<State, Space>, detail::ScalarOf<State>, Space>;
template <AnyEstimate Other>
InformationEstimate(Other) -> InformationEstimate<Other::size, typename Other::Scalar, typename Other::Space>;

}  // namespace kalman::inline KALMAN_ABI
