#pragma once

/// Any number of independent readings of a state's error δ, each of the form y = hᵀ δ + v, where v has the variance r.
/// A `Pool` sums them up as at most N such readings, and a `Posterior` takes those in.

#include <kalman/estimates/in_factors.hpp>
#include <kalman/filters/precision.hpp>
#include <kalman/linalg/row_compressor.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Passes readings on to `sink.take(h, y, r)`, most of them summed up. Beside its own noise, a reading may hold fᵀ ξ,
/// where all readings have the same `Shared` noises ξ, of variance 1.
template <int N, int Shared, class T, class Sink>
class Pool {
 public:
  /// While a state of the prior is not determined, the rounding of a sum would seem to read it. Each reading is then
  /// passed on as it is.
  Pool(Sink& sink, const auto& prior)
      : sink_(sink), variances_(prior.variances()), may_sum_(prior.undetermined() == 0) {}

  /// f is `Absent` if no noise is shared.
  KALMAN_INLINE void add(const Column<N, T>& h, T y, T r, [[maybe_unused]] const auto& f) {
    // The weight of an exact reading would overflow in the sums.
    if (rarely(!may_sum_ || r < underflow<T> / epsilon<T>)) {
      if constexpr (Shared > 0) checks_.require(dot(f, f) <= 0, Status::singular_innovation);
      sink_.take(Column<N, T>::generate([&](int j) KALMAN_LAMBDA { return h[j]; }), y, r);
      return;
    }
    const T scale = 1 / root(r);
    rows_.add([&](int j) KALMAN_LAMBDA {
      if constexpr (Shared > 0) {
        if (j < Shared) return f[j] * scale;
      }
      return (j < Shared + N ? h[j - Shared] : y) * scale;
    });
    if (rows_.is_full()) sum_up();
  }

  /// Passes on the sums. It returns the part of the NIS that no state can explain. The first rows of the triangle only
  /// tell of ξ, which nobody asks for.
  T finish(Checks<T>& checks) {
    rows_.pad();
    sum_up();
    checks.require(checks_);
    checks.require(rows_.is_finite_throughout(), Status::non_finite_sensor);
    constexpr int last = Shared + N;
    for (int i = Shared; i < last && checks.passed(); ++i) {
      if (rows_(i, i) > 0)
        sink_.take(Column<N, T>::generate([&](int j) { return rows_(i, Shared + j); }), rows_(i, last), T{1});
    }
    return rows_(last, last) * rows_(last, last);
  }

 private:
  /// Sums up the readings that wait. The rounding of one that is far finer than the prior would count in the sums as
  /// another reading, so it is passed on alone. One test of the whole batch usually shows that there is none.
  KALMAN_NOINLINE void sum_up() {
    if constexpr (Shared == 0) {
      const auto is_too_fine = [&](const Column<N, T>& squares) { return epsilon<T> * dot(squares, variances_) > 1; };
      const bool has_any = is_too_fine(Column<N, T>::generate([&](int j) { return rows_.waiting_squares(j); }));
      for (int i = 0; has_any && i < rows_.batch_size; ++i) {
        const auto h = Column<N, T>::generate([&](int j) { return rows_.waiting(i, j); });
        if (!is_too_fine(product(h, h))) continue;
        // Without a smaller scale, the innovation's variance could overflow.
        const T scale = 1 / -minimum(Column<N, T>::generate([&](int j) { return -std::abs(h[j]); }));
        sink_.take(h * scale, rows_.waiting(i, N) * scale, scale * scale);
        rows_.drop(i);
      }
    }
    rows_.reflect();
  }

  Sink& sink_;
  Column<N, T> variances_;  ///< the prior's
  bool may_sum_;
  Checks<T> checks_;
  RowCompressor<Shared + N + 1, T> rows_{Shared};
};

/// What an estimate of this `Form` becomes as it takes in readings one by one. It works on factors.
template <class Form, bool KeepsReduction, int N = Form::size, class T = typename Form::Scalar>
class Posterior {
 public:
  Column<N, T> delta{};  ///< x − x⁻
  T nis = 0;
  Checks<T> checks;
  bool exact = false;  ///< whether any reading was

  /// `x` holds the prior's number for each row of P.
  Posterior(const FactoredForm<Form>& prior, const Column<N, T>& x)
      : update_(prior), variances_(prior.variances()), x_(x) {}

  KALMAN_NOINLINE void take(const Column<N, T>& h, T y, T r) {
    const auto gain = update_.take(h, r, checks);
    const T innovation = y - dot(h, delta);
    delta += gain.k * innovation;
    nis += innovation * gain.weight * innovation;
    checks.require(is_finite(innovation) && is_finite(nis), Status::non_finite_sensor);
    if constexpr (KeepsReduction) add_to_factors(reduction_, gain.k, gain.weight > 0 ? gain.s : 0);
    exact |= r <= 0;
    at_risk_ |= is_too_fine(h, r, gain.weight > 0 ? gain.s : r);
  }

  /// The uncertainty so far, in factors.
  [[nodiscard]] FactoredForm<Form> form() {
    FactoredForm<Form> form;
    form.commit(update_.finish(checks));
    return form;
  }

  /// What the readings have taken off P.
  [[nodiscard]] Root<N, T> reduction() const { return root_of(reduction_); }

  [[nodiscard]] bool precision_at_risk() const { return at_risk_ || update_.precision_at_risk(); }

 private:
  /// Whether a reading whose innovation has the variance s is finer than x can hold, or than a plain P can.
  [[nodiscard]] bool is_too_fine(const Column<N, T>& h, T r, [[maybe_unused]] T s) const {
    if constexpr (requires(Form form) { form.factors(); }) {
      return is_below_rounding(dense(Matrix<1, N, T>{to_vector(h).transpose()}), x_,
                               Column<1, T>{reciprocal_or_zero(s)});
    } else {
      const T scale = term_size(h, variances_);
      return r > 0 ? r < precision_margin * epsilon<T> * scale : s < repetition_margin * rounding<N, T> * scale;
    }
  }

  typename FactoredForm<Form>::template ComponentUpdate<false> update_;
  Column<N, T> variances_;  ///< the prior's
  Column<N, T> x_;
  Symmetric<N, T> reduction_{};  ///< in factors
  bool at_risk_ = false;
};

}  // namespace kalman::inline KALMAN_ABI::detail
