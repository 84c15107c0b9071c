#pragma once

#include <kalman/estimates/joseph.hpp>
#include <kalman/linalg/changed_columns.hpp>
#include <kalman/linalg/checks.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Makes each state whose variance is at most its `floor` exactly known. Its covariances go too: left at the size of
/// rounding, they would make the variance negative in a later step.
template <int N, class T>
KALMAN_NOINLINE void clear_residue(auto& P, const Column<N, T>& floor) {
  for (int j = 0; j < N; ++j) {
    const Truth<T> known = P(j, j) <= floor[j] + underflow<T>;
    if (!any(known)) continue;
    for (int i = 0; i < N; ++i) P(i, j) = select(known, T{0}, P(i, j));
  }
}

/// Asks for a predict that works on the nonzeros of A alone.
struct Sparsely {};

/// The test of the short form. It has passed if `may_hold` is true and, where there is one, the `matrix` is definite.
template <class Matrix = Absent>
struct Margin {
  bool may_hold;
  Matrix matrix{};
};

/// The next P, not yet stored: a `Symmetric`, `ChangedColumns`, or `Columns` whose upper triangle may be `Complete`.
template <int N, class T, class Values, bool Complete = false>
struct NextCovariance {
  using Variances = std::remove_cvref_t<decltype(variances_of(std::declval<Values>()))>;

  Values P;
  Variances floor;  ///< variances up to this are what rounding left of an exact 0
  bool has_residue;

  /// Whether the variances are positive and finite. The covariances need no test: they are made of the same terms, and
  /// are bounded by the variances.
  [[nodiscard]] KALMAN_INLINE bool is_ordinary() const { return all(is_finite_above(variances_of(P), underflow<T>)); }

  /// Refuses a variance that is not finite, or negative beyond the rounding of the terms that it is made of.
  KALMAN_INLINE void examine(const Column<N, T>& term_sizes, Status non_finite, Checks<T>& checks) {
    Variances variances = variances_of(P);
    checks.require(is_finite(variances), non_finite);
    checks.require(minimum(repacked<1>(variances + floor) + term_sizes * rounding<N, T>) >= T{-underflow<T>},
                   Status::negative_variance);
    has_residue |= !all(is_above(variances - floor, underflow<T>));
  }
};

/// Uncertainty stored as the covariance P itself.
///
/// Like every form, it knows how to move on by A and Q, and how to take in a reading. Neither changes the form. Each
/// gives a candidate, which the caller may commit.
template <int N, class T, class Storage = SymmetricStorage<N, T>>
struct CovarianceForm {
  static constexpr int size = N;
  using Scalar = T;
  template <class Other>
  using On = CovarianceForm<N, Other>;

  static constexpr bool is_wide = std::same_as<Storage, WideSymmetric<N, T>>;

  Storage P;

  static CovarianceForm from_covariance(const Symmetric<N, T>& P, Checks<T>& /*checks*/) { return {P}; }
  [[nodiscard]] KALMAN_INLINE Symmetric<N, T> covariance() const { return lower_triangle<N, T>(P); }

  /// The states of which nothing is known. `covariance()` leaves out their infinite part.
  [[nodiscard]] static constexpr Bits undetermined() { return 0; }

  /// Shows `visit` each number of one form beside that of another, which may be made of lanes.
  KALMAN_INLINE static void for_numbers(auto& a, auto& b, const auto& visit) {
    for_lower<N>([&](int i, int j) KALMAN_LAMBDA { visit(a.P(i, j), b.P(i, j)); });
  }

  void flush_denormals() { flush_lower<N>(P); }

  template <class Values, bool Complete>
  KALMAN_INLINE void commit(const NextCovariance<N, T, Values, Complete>& next) {
    if constexpr (is_wide && std::same_as<Values, Columns<N, N, T>>) {
      if constexpr (Complete) {
        for_entries<Column<N, T, column_width<N, T>>::count, N>(
            [&](int p, int j) KALMAN_LAMBDA { P.whole[j].packs[p] = next.P[j].packs[p]; });
      } else {
        copy_lower(P.whole, next.P);
      }
      P.complete = Complete;
    } else if constexpr (std::same_as<Values, ChangedColumns<N, T>>) {
      next.P.store_in(P);
    } else {
      store_lower<N>(P, next.P);
    }
    if (rarely(next.has_residue)) {
      Column<N, T> floor;
      store(floor, next.floor);
      clear_residue(P, floor);
    }
  }

  [[nodiscard]] KALMAN_INLINE auto predicted(const auto& A, const auto& Q, Checks<T>& checks) const {
    using Values = decltype(project_covariance<T>(A, P, Q));
    using Next = NextCovariance<N, T, Values, true>;
    Next next{project_covariance<T>(A, P, Q), Next::Variances::zero(), unset()};
    if constexpr (is_wide && std::same_as<Values, Columns<N, N, T>>) mirror<false>(next.P);
    if (rarely(!all(has_positive_diagonal<T>(Q)) || !next.is_ordinary())) examine_predicted(next, A, Q, checks);
    return next;
  }

  /// The same for a large A with few nonzeros.
  [[nodiscard]] KALMAN_INLINE auto predicted(const auto& A, const auto& Q, Checks<T>& checks, Sparsely /*way*/) const {
    const bool is_noisy = has_positive_diagonal<T>(Q);
    NextCovariance<N, T, ChangedColumns<N, T>> next{{A, P, Q}, Column<N, T>::zero(), unset()};
    if (!is_noisy || !next.is_ordinary()) examine_predicted(next, A, Q, checks);
    return next;
  }

  /// The whole next form after a `Rescaling`, which is the predict of an edit.
  [[nodiscard]] CovarianceForm rescaled(const auto& rescaling, Checks<T>& /*checks*/) const {
    return {rescaling.covariance_after(covariance())};
  }

  /// With no noise to cover it, a variance that has cancelled to nothing would live on as its rounding error.
  template <class Next>
  KALMAN_INLINE void examine_predicted(Next& next, const auto& A, const auto& Q, Checks<T>& checks) const {
    auto sizes = term_sizes(A, prior_variances());
    next.floor = Next::Variances::generate(
        [&](int i) KALMAN_LAMBDA { return select(T{Q(i, i)} > T{0}, T{0}, sizes[i] * rounding<N, T>); });
    next.examine(sizes, Status::non_finite_process, checks);
  }

  /// R less a share of the terms of H P Hᵀ. Where this is definite, the short form may be tried: it rules out
  /// a prior far above R in any direction, cancellation within H P Hᵀ or S, and an R that is not definite itself.
  template <class Noise>
  [[nodiscard]] KALMAN_INLINE auto margin(const auto& H, const Noise& R) const {
    constexpr int M = Noise::rows;
    auto variances = diagonal_of<N, T>(P);
    if constexpr (requires { R.values.sensitivity; }) {
      return Margin<>{is_at_most(R.values.sensitivity * variances, R.values.limit)};
    } else if constexpr (is_diagonal(Noise::pattern) || M == 1) {
      return Margin<>{is_above(diagonal_of<M, T>(R) - term_sizes(H, variances) * (T{1} / short_form_limit), 0)};
    } else {
      // The pivots of a singular R are rounding errors of either sign, so its diagonal first gives up more than that.
      auto spare = diagonal_of<M, T>(R) * (1 - rounding<M * M, T>)-term_sizes(H, variances) * (T{1} / short_form_limit);
      return Margin<Symmetric<M, T>>{is_above(spare, 0), Symmetric<M, T>::generate([&](int i, int j) KALMAN_LAMBDA {
                                       return i == j ? spare[i] : T{R(i, j)};
                                     })};
    }
  }

  /// The posterior by the short form. If that fails its checks, the step starts again on the careful path.
  [[nodiscard]] KALMAN_INLINE auto corrected(const auto& K, const auto& H, const auto& R, Checks<T>& checks) const {
    using Next = NextCovariance<N, T, decltype(update_covariance<T>(P, K, H, R))>;
    Next next{update_covariance<T>(P, K, H, R), Next::Variances::zero(), unset()};
    auto spare = variances_of(next.P) - variances_as<typename Next::Variances>() * (T{1} / shrinkage_limit);
    if (rarely(!is_finite_above(spare, underflow<T>))) {
      // Only a state that was known exactly before may have no variance.
      auto prior = prior_variances();
      auto known = Next::Variances::generate([&](int i) KALMAN_LAMBDA { return T(prior[i] <= 0); });
      checks.require(is_finite_above(spare + known, underflow<T>), Status::negative_variance);
    }
    return next;
  }

  template <class Variances>
  [[nodiscard]] KALMAN_INLINE Variances variances_as() const {
    if constexpr (is_wide && Variances::width > 1) {
      return variances_of(P.whole);
    } else {
      return Variances::generate([&](int i) KALMAN_LAMBDA { return P(i, i); });
    }
  }

  /// `false`, but not as a constant, for which GCC would first fill the whole of an aggregate with zeros.
  KALMAN_INLINE static bool unset() { return false; }

  /// The variances, read again from memory. A rare branch asks for these, so that the usual step can free its
  /// registers.
  [[nodiscard]] KALMAN_INLINE Column<N, T> prior_variances() const { return diagonal_of<N, T>(read_anew(P)); }

  /// A correction by the Joseph form, on whole columns or on the lower triangle.
  template <bool InColumns>
  class ComponentUpdate {
    using Working = std::conditional_t<InColumns, Columns<N, N, T>, Symmetric<N, T>>;

   public:
    static constexpr int width = InColumns ? column_width<N, T> : 1;

    KALMAN_INLINE explicit ComponentUpdate(const CovarianceForm& prior) : variances_(diagonal_of<N, T>(prior.P)) {
      if constexpr (InColumns) {
        Columns<N, N, T> spare;
        const auto& whole = both_triangles(prior.P, spare);
        loop<N>(0, N, [&](int j) KALMAN_LAMBDA { P_[j] = whole[j]; });
      } else {
        P_ = load_lower<N, T>(prior.P);
      }
    }

    /// Takes in one component with row h and variance r. It has no branch, which would scatter P from its registers.
    template <class Row>
    KALMAN_INLINE auto take(const Row& h, const T& r, Checks<T>& /*checks*/) {
      auto gain = joseph_update(P_, h, r);
      const T scale = term_size(h, variances_);
      T error = precision_margin * epsilon<T> * scale;
      // Where the terms of hᵀ k cancel, the second pass magnifies the error by up to this. `examine` looks closer.
      if constexpr (!reads_one_state<Row>) error = error * (T{1} + smaller(scale * gain.weight, T{1 / epsilon<T>}));
      least_ = smaller(least_, smaller(gain.s, r - error));
      return gain;
    }

    /// Whether every component had an innovation with some variance, and noise well above the rounding of P.
    [[nodiscard]] KALMAN_INLINE bool is_ordinary() const { return all(least_ > T{0}); }

    /// If not, this is called for each of them in turn, with its gain k and the variance s of its innovation.
    KALMAN_INLINE void examine(const auto& h, const T& r, const Column<N, T, width>& k, const T& s, Checks<T>& checks) {
      const T scale = term_size(h, variances_);
      const Truth<T> exact = r <= T{0};
      const T residue = select(exact, rounding<N, T> * scale, T{0});
      checks.require(is_finite(s), Status::non_finite_sensor);
      checks.require(!exact || s > residue, Status::singular_innovation);
      checks.require(s > T{0}, Status::negative_variance);
      // An exact reading is at risk if it repeats what was known, but for the rounding of an earlier, larger P.
      at_risk_ |= exact && s < repetition_margin * (residue + underflow<T> / epsilon<T>);
      T gain_terms{0};
      loop<N>(0, N, [&](int i) KALMAN_LAMBDA { gain_terms += magnitude(h[i] * k[i]); });
      at_risk_ |= !exact && r < precision_margin * epsilon<T> * scale * select(gain_terms > T{1}, gain_terms, T{1});
    }

    /// Sets the posterior, in these lanes, to one that was found another way.
    KALMAN_INLINE void replace(const Symmetric<N, T>& posterior, [[maybe_unused]] Truth<T> lanes) {
      if constexpr (InColumns && width > 1) {
        Columns<N, N, T> whole;
        mirror_into<N, T>(whole, posterior);
        P_ = whole;
      } else if constexpr (InColumns) {
        for_entries<N, N>([&](int i, int j) KALMAN_LAMBDA { P_[j][i] = select(lanes, posterior(i, j), P_[j][i]); });
      } else {
        for_lower<N>([&](int i, int j) KALMAN_LAMBDA { P_(i, j) = select(lanes, posterior(i, j), P_(i, j)); });
      }
    }

    [[nodiscard]] KALMAN_INLINE Truth<T> precision_at_risk() const { return at_risk_; }

    [[nodiscard]] KALMAN_INLINE NextCovariance<N, T, Working> finish(Checks<T>& checks) const {
      NextCovariance<N, T, Working> next{P_, Column<N, T, width>::zero(), unset()};
      if (rarely(!next.is_ordinary())) next.examine(variances_, Status::non_finite_sensor, checks);
      return next;
    }

   private:
    Column<N, T> variances_;  ///< the prior's
    Working P_;
    T least_{1};
    Truth<T> at_risk_{};
  };
};

/// A form that has a predict of its own for a large A with few nonzeros.
template <class Form, class T = typename Form::Scalar>
concept PredictsSparsely =
    std::floating_point<T> && Form::size >= least_searched && std::same_as<Form, CovarianceForm<Form::size, T>>;

}  // namespace kalman::inline KALMAN_ABI::detail
