#pragma once

#include <kalman/filters/kernels.hpp>

namespace kalman::detail {

/// What to do with an exact measurement of something that is already known exactly.
enum class Redundant : std::uint8_t { refuse, skip };

/// All of a correct step that does not depend on the reading. Gains, fusion and smoothing come from it.
template <int N, int M, class T>
class Rehearsal {
 public:
  /// Runs the step on a prior, once, and returns the posterior's uncertainty.
  template <class Form>
  Form run(const Form& prior, const auto& H, const auto& R, Redundant redundant, Verdict<T>& verdict) {
    redundant_ = redundant;
    // A model in lanes was checked on its way into them.
    if constexpr (std::floating_point<T>) check_model(H, R, faults_of_R, verdict);
    const auto result = assimilate(prior, H, R, Column<M, T>{}, first_bits(M), verdict, *this);
    pivots_ = result.pivots;
    Form posterior = prior;
    posterior.commit(result.form);
    return posterior;
  }

  struct Replay {
    Column<N, T> delta;
    T nis;
    Column<M, T> conflicts;  ///< the innovations of the skipped measurements, which should be 0
  };

  /// What the innovation y would do.
  [[nodiscard]] Replay replay(Column<M, T> y) const {
    noise_.solve_lower(y);
    Replay result{Column<N, T>::zero(), 0, {}};
    for (int i = 0; i < M; ++i) {
      const T innovation = update_state(result.delta, k_[i], h_[i], y[i]);
      result.nis += innovation * weights_[i] * innovation;
      result.conflicts[i] = has(skipped_, i) ? innovation : 0;
    }
    return result;
  }

  /// K = P⁻ Hᵀ S⁻¹
  [[nodiscard]] Matrix<N, M, T> gain() const {
    // Column j is at first what an innovation of 1 in scalar measurement j would do. Those are L⁻¹ y, so L⁻¹ follows.
    Column<N, T> columns[std::size_t{M}];
    for (int i = 0; i < M; ++i) {
      columns[i] = k_[i];
      for (int j = 0; j < i; ++j) update_state(columns[j], k_[i], h_[i], T{0});
    }
    for (int i = M - 1; i > 0; --i) {
      for (int j = 0; j < i; ++j) columns[j] += columns[i] * -noise_.lower(i, j);
    }
    return tabulate<N, M, T>([&](int i, int j) KALMAN_INLINE_LAMBDA { return columns[j][i]; });
  }

  /// The factors of S = H P⁻ Hᵀ + R, from the independent innovations of the steps. Forming S would lose R beside a
  /// large P.
  [[nodiscard]] Ldl<M, T> innovation_factors() const {
    auto LD = Symmetric<M, T>::generate([&](int i, int j) { return i == j ? pivots_[j] : dot(h_[i], k_[j]); });
    for (int i = M - 1; i > 0; --i) {
      for (int j = 0; j < i; ++j) {
        LD(i, j) += noise_.lower(i, j);
        for (int m = j + 1; m < i; ++m) LD(i, j) += noise_.lower(i, m) * LD(m, j);
      }
    }
    return Ldl<M, T>::from_packed(LD);
  }

  /// Their product is det S.
  [[nodiscard]] const Column<M, T>& pivots() const { return pivots_; }
  [[nodiscard]] const Column<N, T>& row(int i) const { return h_[i]; }
  [[nodiscard]] bool predictable() const { return minimum(weights_) > 0; }

  // What `assimilate` calls.

  KALMAN_INLINE void note_noise(const Ldl<M, T>& factors) { noise_ = factors; }

  KALMAN_INLINE bool skips(const auto& update, int i, const auto& h, T r) {
    h_[i] = repacked<1>(h);
    if constexpr (std::floating_point<T> && requires { update.is_redundant(h, r); }) {
      if (redundant_ == Redundant::skip && update.is_redundant(h, r)) skipped_ |= bit(i);
    }
    return has(skipped_, i);
  }

  KALMAN_INLINE void note(int i, const auto& gain) {
    k_[i] = repacked<1>(gain.k);
    weights_[i] = gain.weight;
  }

 private:
  Ldl<M, T> noise_{};
  Column<N, T> h_[std::size_t{M}]{};
  Column<N, T> k_[std::size_t{M}]{};
  Column<M, T> weights_{};
  Column<M, T> pivots_{};
  Bits skipped_ = 0;
  Redundant redundant_ = Redundant::refuse;
};

}  // namespace kalman::detail
