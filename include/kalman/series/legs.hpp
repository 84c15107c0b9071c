#pragma once

/// What a smoother keeps of each predict and of the readings that follow it, and the two places to keep that in.

#include <cstring>
#include <deque>
#include <kalman/core/ring.hpp>
#include <kalman/estimates/diffuse_estimate.hpp>
#include <kalman/series/state_readings.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class Belief>
concept MayBeUndetermined = requires(const typename Belief::Form& form) { form.unknown(); };

/// An estimate's x, and its covariance in factors.
template <class Belief, int N = Belief::size, class T = typename Belief::Scalar>
using FactoredMoments =
    Moments<std::conditional_t<MayBeUndetermined<Belief>, DiffuseForm<N, T>, UdForm<N, T>>, Belief::stored>;

template <class Belief>
KALMAN_INLINE FactoredMoments<Belief> factored_moments(const Belief& estimate) {
  const auto& moments = moments_of(estimate);
  FactoredMoments<Belief> result{moments.x, {{factors_of(moments.form)}}, moments.status, 0, moments.precision_at_risk};
  if constexpr (MayBeUndetermined<Belief>) result.form.B = moments.form.unknown();
  return result;
}

/// What the corrections after one predict did.
template <class Belief>
struct Leg {
  using T = typename Belief::Scalar;
  static constexpr int N = Belief::size;

  Column<N, T> shift{};       ///< from x⁻ to the filtered x
  std::uint8_t resolved = 0;  ///< how many unknown directions its readings determined
  std::uint8_t readings = 0;  ///< how many of them the store holds
};

/// A reading without its padding.
template <int N, class T>
struct PackedReading {
  Column<N, T> h;
  T y;
  T r;

  PackedReading() = default;
  explicit PackedReading(const StateReading<N, T>& reading) : h(repacked<1>(reading.h)), y(reading.y), r(reading.r) {}
  [[nodiscard]] StateReading<N, T> unpacked() const { return {repacked<column_width<N, T>>(h), y, r}; }
};

/// The last `Capacity` legs, without a heap.
template <class Belief, std::size_t Capacity>
class RecentLegs {
  using T = typename Belief::Scalar;
  static constexpr int N = Belief::size;

 public:
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  /// The filtered estimate before predict k.
  [[nodiscard]] const FactoredMoments<Belief>& start(std::size_t k) const { return entries_[k].start; }
  [[nodiscard]] const Leg<Belief>& leg(std::size_t k) const { return entries_[k].leg; }
  [[nodiscard]] const Matrix<N, N, T>& transition(std::size_t k) const { return entries_[k].A; }
  [[nodiscard]] const Symmetric<N, T>& noise(std::size_t k) const { return entries_[k].Q; }
  [[nodiscard]] const PackedReading<N, T>& reading(std::size_t k, std::size_t i) const {
    return entries_[k].readings[i];
  }
  Leg<Belief>& last() { return entries_[size() - 1].leg; }

  void add(const FactoredMoments<Belief>& start, const Matrix<N, N, T>& A, const Symmetric<N, T>& Q) {
    entries_.push_back({start, {}, A, Q, {}});
  }

  /// Adds one of at most N readings to the last leg.
  void add(const StateReading<N, T>& reading) {
    entries_[size() - 1].readings[last().readings++] = PackedReading<N, T>{reading};
  }

 private:
  struct Entry {
    FactoredMoments<Belief> start;
    Leg<Belief> leg;
    Matrix<N, N, T> A;
    Symmetric<N, T> Q;
    PackedReading<N, T> readings[std::size_t{N}];
  };

  Ring<Entry, Capacity> entries_;
};

/// All legs, with the same interface. An A or a Q that repeats is kept once.
template <class Belief>
class AllLegs {
  using T = typename Belief::Scalar;
  static constexpr int N = Belief::size;

 public:
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] KALMAN_INLINE decltype(auto) start(std::size_t k) const {
    const auto& finite = entries_[k].start;
    if constexpr (MayBeUndetermined<Belief>) {
      return FactoredMoments<Belief>{
          finite.x, {finite.form, k < unknowns_.size() ? unknowns_[k] : Unknown<N, T>{}}, finite.status};
    } else {
      return (finite);
    }
  }
  [[nodiscard]] const Leg<Belief>& leg(std::size_t k) const { return entries_[k].leg; }
  [[nodiscard]] const Matrix<N, N, T>& transition(std::size_t k) const { return transitions_[entries_[k].transition]; }
  [[nodiscard]] const Symmetric<N, T>& noise(std::size_t k) const { return noises_[entries_[k].noise]; }
  [[nodiscard]] const PackedReading<N, T>& reading(std::size_t k, std::size_t i) const {
    return readings_[entries_[k].first_reading + i];
  }
  Leg<Belief>& last() { return entries_.back().leg; }

  KALMAN_INLINE void add(const FactoredMoments<Belief>& start, const Matrix<N, N, T>& A, const Symmetric<N, T>& Q) {
    add_if_new(transitions_, A);
    add_if_new(noises_, Q);
    if constexpr (MayBeUndetermined<Belief>) {
      if (start.form.B.count() > 0) unknowns_.push_back(start.form.B);
    }
    entries_.push_back({{start.x, {start.form.factors()}, start.status},
                        {},
                        transitions_.size() - 1,
                        noises_.size() - 1,
                        readings_.size()});
  }

  void add(const StateReading<N, T>& reading) {
    readings_.emplace_back(reading);
    ++last().readings;
  }

 private:
  struct Entry {
    Moments<UdForm<N, T>, Belief::stored> start;
    Leg<Belief> leg;
    std::size_t transition;
    std::size_t noise;
    std::size_t first_reading;
  };

  /// It compares bits, which is quick. To take equal values for different would only cost memory.
  template <class Value>
  static void add_if_new(std::deque<Value>& values, const Value& value) {
    // NOLINTNEXTLINE(*-memory-comparison,cert-*)
    if (values.empty() || std::memcmp(&values.back(), &value, sizeof(Value)) != 0) values.push_back(value);
  }

  std::deque<Entry> entries_;
  std::deque<Matrix<N, N, T>> transitions_;
  std::deque<Symmetric<N, T>> noises_;
  std::deque<PackedReading<N, T>> readings_;
  std::deque<Unknown<N, T>> unknowns_;  ///< of the first legs, until all states are determined
};

/// The variances that the states would have after a predict if none were correlated. They give the states' units.
template <class Form, int N, class T>
KALMAN_INLINE WideColumn<N, T> scale_after(const Form& form, const Matrix<N, N, T>& A, const Symmetric<N, T>& Q) {
  Column<N, T> variances = form.variances();
  for (Bits rest = form.undetermined(); rest != 0; rest &= rest - 1) variances[std::countr_zero(rest)] += 1;
  return repacked<column_width<N, T>>(term_sizes(view(A), variances) + Q.diagonal());
}

}  // namespace kalman::inline KALMAN_ABI::detail
