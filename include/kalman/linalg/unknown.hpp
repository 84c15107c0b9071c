#pragma once

#include <kalman/linalg/directions.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// The unknown directions of an estimate, guarded against their own rounding.
///
/// Whether a reading sees a direction is a test for 0, and no one limit is right for it: A can magnify rounding without
/// bound, and a true sight can be tiny. So a twin takes the same steps with other rounding and a finer limit. Where the
/// two disagree, the answer is in doubt.
template <int N, class T>
class Unknown : public Directions<N, T> {
  using Base = Directions<N, T>;

 public:
  Unknown() = default;
  explicit Unknown(const Base& directions) : Base(directions) {}

  /// Nothing is known of these states.
  static Unknown along(Bits states) {
    Unknown unknown{Base::along(states)};
    unknown.twin_ = Base::along(states, rounding<N, T>);
    unknown.twin_.rescale();
    return unknown;
  }

  static Unknown all() { return along(first_bits(N)); }

  [[nodiscard]] bool in_doubt() const { return in_doubt_ || (this->count() > 0 && !agrees_with_twin()); }

  /// A B
  [[nodiscard]] Unknown image(const auto& A) const {
    Unknown next{Base::image(A)};
    next.twin_ = twin_.image(A);
    next.twin_.shake(predicts_);
    next.predicts_ = predicts_ + 1;
    next.last_reading_ = last_reading_;
    next.in_doubt_ = in_doubt_ || next.count() != next.twin_.count();
    return next;
  }

  /// Rounding makes a direction drift, until a reading that can never see it seems to. So each component of a reading
  /// first clears what the predicts since the last reading may have added to hᵀ b.
  void clear_drift(const Column<N, T>& h) {
    const T drift = static_cast<T>(N + 2) * epsilon<T> + static_cast<T>(predicts_ - last_reading_) * drift_per_predict;
    this->clear(h, std::min(drift, cancellation_limit<T>));
    twin_.clear(h, std::min(2 * drift, cancellation_limit<T>));
    in_doubt_ = in_doubt_ || this->hide(h) != twin_.hide(h) || this->overlooks_a_term(h);
  }

  /// Follows the last component of a reading.
  void restart_drift() { last_reading_ = predicts_; }

  typename Base::Seen remove_seen_by(const Column<N, T>& h) {
    const auto seen = Base::remove_seen_by(h);
    in_doubt_ = in_doubt_ || !twin_.hide(h) ||
                magnitude(twin_.remove_seen_by(h).log_length - seen.log_length) * repetition_margin > 1;
    twin_.shake(predicts_ + static_cast<unsigned>(this->count()));
    return seen;
  }

 private:
  /// Whether each state has the same part in both. Where it has not, that part is made of rounding.
  [[nodiscard]] KALMAN_NOINLINE bool agrees_with_twin() const {
    if (twin_.count() == 0) return true;
    if (twin_.states() != this->states()) return false;
    for (int i = 0; i < N; ++i) {
      if (magnitude(twin_.log_extent(i) - this->log_extent(i)) * precision_margin > 1) return false;
    }
    return true;
  }

  /// A predict rounds each entry of b about twice.
  static constexpr T drift_per_predict = 2 * epsilon<T>;

  Base twin_;
  unsigned predicts_ = 0;
  unsigned last_reading_ = 0;  ///< the count of predicts at that time
  bool in_doubt_ = false;
};

}  // namespace kalman::inline KALMAN_ABI::detail
