#pragma once

/// The two-filter smoother. Going backward, it sums up all later readings as at most N readings of the state, and
/// corrects the filtered estimate with them. It needs no inverse of P⁻, and never subtracts one covariance from
/// another.

#include <kalman/series/history.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// Walks back through a history, one predict at a time. The history must outlive it.
template <class Filter, class Legs>
class BackwardPass {
  using Belief = typename Filter::EstimateType;
  using Space = typename Belief::Space;
  using T = typename Filter::Scalar;
  static constexpr int N = Belief::size;

 public:
  using Smoothed = SmoothedOf<Belief>;

  explicit BackwardPass(const History<Filter, Legs>& history)
      : legs_(history.legs_), place_(legs_.size()), at_risk_(history.filter().health().precision_at_risk()) {
    for (const auto& reading : history.latest_.rows()) later_.add(reading);
    if (!history.estimate().determined() || history.has_dropped_unknown_) later_.keep_zeros();
  }

  /// Moves the readings back to before the next earlier predict.
  [[nodiscard]] Status step_back() {
    const Leg<Belief>& leg = legs_.leg(place_ - 1);
    if (usually(!leg.is_edited)) {
      const Column<N, T> shift = shift_back(leg.shift);
      // The readings since the last predict are there from the start.
      add_readings_of(place_ - 1);
      if constexpr (Space::extra > 0) later_.transform(Space::turn(leg.shift).values);
      later_.shift_by(shift);
    } else {
      if constexpr (Space::extra > 0) later_.shift_by(Space::turn(leg.turns) * (shift_back(leg.turns) - leg.turns));
      later_.shift_by(leg.shift);
    }
    --place_;
    resolved_ = std::min(resolved_ + leg.resolved, N);

    const Matrix<N, N, T>& A = legs_.transition(place_);
    if (&A != std::exchange(transition_, &A)) rows_of_A_ = columns_of<T>(dense(Matrix<N, N, T>{A.transpose()}));
    const Symmetric<N, T>& Q = legs_.noise(place_);
    if (rarely(leg.is_edited)) {
      sources_ = NoiseSources<N, T>{root_of(Q)};
      noise_ = nullptr;
    } else if (&Q != std::exchange(noise_, &Q)) {
      sources_ = NoiseSources<N, T>{Q};
    }
    const WideColumn<N, T> scale = scale_after<N, T>(legs_, place_);
    later_.compress(scale);
    mixes_ = later_.undo_predict(rows_of_A_, sources_, scale);
    if (rarely(leg.is_edited)) {
      add_readings_of(place_);
      later_.compress(repacked<column_width<N, T>>(scale_of(legs_.start(place_).form)));
    }
    return sources_.semidefinite ? Status::ok : Status::indefinite_process_noise;
  }

  /// The estimate at this place, given all readings. It needs a step back first. A failure shows in its status.
  [[nodiscard]] Smoothed smoothed() const {
    auto moments = legs_.start(place_);
    const Column<N, T> filtered = moments.form.variances();
    const Column<N, T> pivots = moments.form.factors().diagonal();
    const Column<N, T> delta = correct(moments.form);
    Checks<T> checks{moments.status};
    move_by<Space>(moments, delta, checks);
    const Symmetric<N, T> P = moments.form.covariance();
    const Column<N, T> variances = P.diagonal();
    checks.require(is_finite(moments.x) && is_finite(variances), Status::non_finite_process);
    moments.status = checks.status();
    moments.precision_at_risk =
        at_risk_ || has_shrunk(variances, filtered, precision_margin * UdForm<N, T>::least_share);
    if constexpr (!requires(typename Belief::Form form) { form.factors(); }) {
      // A plain P has not kept its thin directions, which are all that is left once the wide ones have been read.
      constexpr T share = repetition_margin * epsilon<T>;
      moments.precision_at_risk |= has_shrunk(variances, filtered, share) && !is_at_most(filtered * share - pivots, 0);
    }
    if constexpr (MayBeUndetermined<Belief>) {
      if (rarely(moments.form.B.count() > 0)) moments.precision_at_risk |= has_passed_over(moments.form);
      return Smoothed{moments};
    } else {
      return Smoothed{{moments.x, {P}, moments.status, 0, moments.precision_at_risk}};
    }
  }

  /// The expected w wᵀ of the process noise in the predict that follows this place, given all readings.
  [[nodiscard]] Symmetric<N, T> noise_moments() const {
    auto form = legs_.start(place_).form;
    const Column<N, T> delta = correct(form);
    // Given the state, each reading shows its own noise. So the sources ω of w = G ω have the mean K (y − C δ), and
    // what is left of them is independent of the readings.
    Column<N, T> mean{};
    Matrix<N, N, T> KC = Matrix<N, N, T>::Zero();
    NoiseMix<N, T> rest[std::size_t{N}];
    for (int a = 0; a < N; ++a) {
      rest[a] = {{}, repacked<column_width<N, T>>(unit_column<N, T>(a))};
      for (int i = 0; const auto& reading : later_.rows()) {
        const T k = covariance(rest[a], mixes_.of[i], mixes_.variances) * reciprocal_or_zero(reading.r);
        const Column<N, T> h = repacked<1>(reading.h);
        rest[a].add(mixes_.of[i++], -k);
        mean[a] += k * (reading.y - dot(h, delta));
        KC.row(a) += k * to_vector(h).transpose();
      }
    }
    const Root<N, T> P = root_of(form.factors());
    auto moments = Symmetric<N, T>::generate(
        [&](int a, int b) { return mean[a] * mean[b] + covariance(rest[a], rest[b], mixes_.variances); });
    for (int k = 0; k < N; ++k) {
      const Column<N, T> spread = view(KC) * P.columns[k];
      moments.subtract_outer(spread * -P.weights[k], spread);
    }
    return congruence(dense(tabulate<N, N, T>([&](int i, int a) { return sources_.rows[i][a]; })), moments);
  }

 private:
  KALMAN_INLINE void add_readings_of(std::size_t k) {
    for (std::size_t i = 0, count = legs_.leg(k).readings; i < count; ++i) later_.add(legs_.reading(k, i).unpacked());
  }

  /// What to add to an error about the filtered x at this place, to get the error about x⁻. Turns do not simply add up,
  /// so for attitudes the sum is made exact at the smoothed x, which is where the readings have to hold.
  [[nodiscard]] KALMAN_INLINE Column<N, T> shift_back(const Column<N, T>& move) const {
    if constexpr (Space::extra > 0) {
      if (place_ < legs_.size()) {
        auto form = legs_.start(place_).form;
        const Column<N, T> delta = correct(form);
        return Space::composed(move, delta) - Space::turn(move * T{-1}) * delta;
      }
    }
    return move;
  }

  /// Takes the later readings into a filtered form, but for those in `used`, and returns how far x moves in all.
  KALMAN_INLINE Column<N, T> correct(UdForm<N, T>& form, Column<N, T> delta = {}, Bits used = 0) const {
    for (int i = 0; const auto& reading : later_.rows()) {
      if (has(used, i++)) continue;
      const Column<N, T> h = repacked<1>(reading.h);
      const auto gain = usually(reading.r >= underflow<T>) ? form.take(h, reading.r) : form.take_exact(h);
      delta += gain.k * (reading.y - dot(h, delta));
    }
    return delta;
  }

  /// The readings that best see the unknown directions go first, and only as many as the filter later resolved. What
  /// the others seem to see of them is rounding.
  Column<N, T> correct(DiffuseForm<N, T>& form) const {
    Column<N, T> delta{};
    Bits used = 0;
    form.B.forget_lengths();
    while (form.B.count() > 0 && std::popcount(used) < resolved_) {
      const int best = best_view_of(form, used);
      if (best < 0) break;
      const auto& reading = later_.rows()[static_cast<std::size_t>(best)];
      const Column<N, T> h = repacked<1>(reading.h);
      delta += form.take_unknown(h, reading.r).gain * (reading.y - dot(h, delta));
      used |= one_bit(best);
    }
    return correct(form.finite, delta, used);
  }

  /// The reading that sees the unknown directions best beside its noise, or −1. One that would determine a direction
  /// only with a variance near overflow does not count, since others like it have been dropped.
  [[nodiscard]] int best_view_of(const DiffuseForm<N, T>& form, Bits used) const {
    const Column<N, T> variances = form.variances();
    int best = -1;
    T least = root(StateReadings<N, T>::weakest / 1000);
    for (int i = 0; const auto& reading : later_.rows()) {
      const Column<N, T> h = repacked<1>(reading.h);
      const T sight = form.B.sight_of(h);
      const T spread = root(reading.r + term_size(h, variances));
      if (!has(used, i) && spread < least * sight) {
        least = spread / sight;
        best = i;
      }
      ++i;
    }
    return best;
  }

  /// Whether a reading was too weak to determine a direction that it sees, and so was taken for one of the other
  /// states.
  [[nodiscard]] bool has_passed_over(const DiffuseForm<N, T>& form) const {
    if (legs_.start(place_).form.B.count() - form.B.count() >= resolved_) return false;
    return std::ranges::any_of(later_.rows(), [&](const auto& reading) {
      const Column<N, T> h = repacked<1>(reading.h);
      return form.B.hide(h) && term_size(h, form.variances()) > reading.r / precision_margin;
    });
  }

  const Legs& legs_;
  std::size_t place_;  ///< the number of predicts before it
  bool at_risk_;       ///< whether any of the filter's steps was
  StateReadings<N, T> later_;
  NoiseMixes<N, T> mixes_;
  int resolved_ = 0;  ///< how many unknown directions the filter determined after this place

  // What is worked out from A and Q is kept while they repeat.
  const Matrix<N, N, T>* transition_ = nullptr;
  const Symmetric<N, T>* noise_ = nullptr;
  Columns<N, N, T> rows_of_A_;
  NoiseSources<N, T> sources_;
};

template <class Filter, class Legs>
BackwardPass(const History<Filter, Legs>&) -> BackwardPass<Filter, Legs>;

}  // namespace kalman::inline KALMAN_ABI::detail
