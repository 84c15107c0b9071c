#pragma once

#include <kalman/estimates/estimate.hpp>
#include <kalman/linalg/directions.hpp>
#include <kalman/linalg/gram_schmidt.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// Uncertainty stored as the precision Y = P⁻¹, in the factors L D Lᵀ. A direction of which nothing is known is then
/// an exact 0 in D, and a reading is added without any inverse.
template <int N, class T>
struct InformationForm {
  static constexpr int size = N;
  using Scalar = T;

  Symmetric<N, T> LD{};  ///< L below the diagonal, and D on it

  /// Y += hhᵀ / r, by Gentleman's rotations, which give the gain and the innovation's variance on the way.
  ComponentGain<Column<N, T>, T> add(Column<N, T> h, T r) {
    Column<N, T> k{};
    auto sizes = Column<N, T>::generate([&](int i) { return magnitude(h[i]); });
    T weight = 1 / r;
    T s = r;
    for (int j = 0; j < N && weight > 0; ++j) {
      const T f = LD(j, j) > 0 ? h[j] : unless_cancelled(h[j], sizes[j]);
      if (f == 0) continue;
      const T d = LD(j, j) + weight * f * f;
      const T kept = LD(j, j) / d;
      k[j] = weight * f / d;
      for (int i = j + 1; i < N; ++i) {
        const T explained = f * LD(i, j);
        LD(i, j) = kept * LD(i, j) + k[j] * h[i];
        h[i] -= explained;
        sizes[i] += magnitude(explained);
      }
      LD(j, j) = d;
      weight *= kept;
      s = weight > 0 ? 1 / weight : f * f;
    }
    return {solve_transposed(k), s, weight};
  }

  /// The precision of Σ weights[k] g[k] g[k]ᵀ + ∞ B Bᵀ.
  static InformationForm from_terms(const Column<N, T> (&g)[std::size_t{2 * N}], const Column<2 * N, T>& weights,
                                    const Directions<N, T>& B, Checks<T>& checks) {
    // The rows of Z span what is known: Z B = 0. Then Y = Zᵀ (Z P Zᵀ)⁻¹ Z.
    Directions<N, T> known = Directions<N, T>::all();
    for (const Column<N, T>& b : B) {
      if (known.hide(b)) known.remove_seen_by(b);
    }
    Column<N, T> Z[std::size_t{N}]{};
    std::copy(known.begin(), known.end(), Z);
    WeightedRows<N, T> rows{{}, weights};
    for (int i = 0; i < known.count(); ++i) {
      for (int k = 0; k < 2 * N; ++k) rows.W[i][k] = B.count() > 0 ? dot(Z[i], g[k]) : g[k][i];
    }
    Column<N, T> variances;
    const Symmetric<N, T> factors = rows.template factor<false>(variances);
    checks.require(is_finite(variances), Status::non_finite_process);

    InformationForm form;
    for (int i = 0; i < known.count(); ++i) {
      for (int j = 0; j < i; ++j) Z[i] = Z[i] - Z[j] * factors(i, j);
      checks.require(factors(i, i) > 0, Status::no_precision);
      if (checks.passed()) form.add(Z[i], factors(i, i));
    }
    checks.require(is_finite(form.LD.diagonal()), Status::no_precision);
    return form;
  }

  static InformationForm from_covariance(const Symmetric<N, T>& P, Checks<T>& checks) {
    return InformationForm{}.moved([](const Column<N, T>& v) { return v; }, Ldl<N, T>{P}, {}, checks);
  }

  /// P = L⁻ᵀ D⁻¹ L⁻¹, without its infinite part.
  [[nodiscard]] Symmetric<N, T> covariance() const {
    Symmetric<N, T> P{};
    for (int j = 0; j < N; ++j) {
      if (LD(j, j) > 0) P.subtract_outer(inverse_column(j) / -LD(j, j), inverse_column(j));
    }
    return P;
  }

  [[nodiscard]] Directions<N, T> unknown() const {
    Directions<N, T> B;
    for (int j = 0; j < N; ++j) {
      if (LD(j, j) <= 0) B.add(inverse_column(j));
    }
    return B;
  }

  [[nodiscard]] Bits undetermined() const { return minimum(LD.diagonal()) > 0 ? 0 : unknown().states(); }

  using Candidate = InformationForm;
  void commit(const Candidate& next) { *this = next; }
  void flush_denormals() { flush_lower<N>(LD); }

  /// Through factors of the covariance, so that neither A nor Q need have an inverse.
  [[nodiscard]] Candidate predicted(const auto& A, const auto& Q, Checks<T>& checks) const {
    Directions<N, T> B;
    B.add_image(A, unknown());
    const Ldl<N, T> noise = check_definiteness(lower_triangle<N, T>(Q), faults_of_Q, checks);
    return moved([&](const Column<N, T>& v) { return A * v; }, noise, B, checks);
  }

  /// The precision of A P Aᵀ + Q + ∞ B Bᵀ, where P is the finite part of this form.
  [[nodiscard]] InformationForm moved(const auto& A_times, const Ldl<N, T>& Q, const Directions<N, T>& B,
                                      Checks<T>& checks) const {
    Column<N, T> terms[std::size_t{2 * N}];
    Column<2 * N, T> weights;
    for (int j = 0; j < N; ++j) {
      terms[j] = A_times(inverse_column(j));
      weights[j] = LD(j, j) > 0 ? 1 / LD(j, j) : 0;
      terms[N + j] = unit_lower_column(Q.packed(), j);
      weights[N + j] = Q.pivot(j);
    }
    return from_terms(terms, weights, B, checks);
  }

  template <bool InColumns>
  class ComponentUpdate {
   public:
    static constexpr int width = 1;

    explicit ComponentUpdate(const InformationForm& prior) : next_(prior) {}

    ComponentGain<Column<N, T>, T> take(const Column<N, T>& h, const T& r, Checks<T>& checks) {
      checks.require(is_finite(h), Status::non_finite_sensor);
      checks.require(r > 0, Status::no_precision);
      return next_.add(h, r);
    }

    [[nodiscard]] static constexpr bool precision_at_risk() { return false; }

    [[nodiscard]] Candidate finish(Checks<T>& checks) const {
      checks.require(is_finite(next_.LD.diagonal()), Status::non_finite_sensor);
      return next_;
    }

   private:
    InformationForm next_;
  };

  /// L⁻ᵀ b
  [[nodiscard]] Column<N, T> solve_transposed(Column<N, T> b, bool exact_zeros = false) const {
    for (int j = N - 2; j >= 0; --j) {
      T terms = magnitude(b[j]);
      for (int i = j + 1; i < N; ++i) {
        b[j] -= LD(i, j) * b[i];
        terms += magnitude(LD(i, j) * b[i]);
      }
      if (exact_zeros) b[j] = unless_cancelled(b[j], terms);
    }
    return b;
  }

  /// Column j of L⁻ᵀ.
  [[nodiscard]] Column<N, T> inverse_column(int j) const {
    Column<N, T> unit{};
    unit[j] = 1;
    return solve_transposed(unit, LD(j, j) <= 0);
  }
};

}  // namespace detail

/// An estimate that stores the precision P⁻¹. It can start from no knowledge, and cannot hold exact knowledge.
template <int N, class Scalar = double, class Space = detail::Space<>>
class InformationEstimate : public detail::BasicEstimate<detail::InformationForm<N, Scalar>, Space> {
  using Base = detail::BasicEstimate<detail::InformationForm<N, Scalar>, Space>;

 public:
  template <class OtherSpace>
  using In = InformationEstimate<N, Scalar, OtherSpace>;

  using Base::Base;

  /// Nothing is known.
  InformationEstimate() : Base(detail::Moments<typename Base::Form>{}) {}

  /// From the information vector y = Y x and the precision Y, which may be singular. Those of independent sources add
  /// up.
  [[nodiscard]] static InformationEstimate from_information(const Vector<N, Scalar>& y, const Matrix<N, N, Scalar>& Y)
    requires(Space::extra == 0)
  {
    const detail::Ldl<N, Scalar> factors{detail::lower_triangle<N, Scalar>(Y)};
    const auto x = factors.solve(detail::to_column<Scalar>(y));
    const bool finite = is_finite(x) && is_finite(detail::to_column<Scalar>(y));
    const Status status = finite ? detail::check_covariance<N>(Y, detail::faults_of_P) : Status::non_finite_estimate;
    return InformationEstimate{detail::Moments<typename Base::Form>{x, {factors.packed()}, status}};
  }

  /// Y = P⁻¹, which is singular until the state is determined.
  [[nodiscard]] Matrix<N, N, Scalar> information() const {
    return detail::to_matrix(detail::expand(moments_of(*this).form.LD));
  }

  /// Y x
  [[nodiscard]] Vector<N, Scalar> information_vector() const {
    return information().lazyProduct(detail::to_vector(moments_of(*this).x));
  }
};

template <MatrixLike State, CovarianceLike Covariance, class Space = detail::Space<>>
InformationEstimate(State, Covariance, Space = {})
    -> InformationEstimate<detail::size_for<State, Space>, detail::ScalarOf<State>, Space>;
template <AnyEstimate Other>
InformationEstimate(Other) -> InformationEstimate<Other::size, typename Other::Scalar, typename Other::Space>;

}  // namespace kalman::inline KALMAN_ABI
