#pragma once

/// What a smoother keeps of each predict and of the readings that follow it, and the two places to keep that in.

#include <cstring>
#include <deque>
#include <kalman/core/ring.hpp>
#include <kalman/estimates/diffuse_estimate.hpp>
#include <kalman/estimates/in_factors.hpp>
#include <kalman/series/edited_leg.hpp>

namespace kalman::inline KALMAN_ABI::detail {

template <class Belief>
concept MayBeUndetermined = HoldsUnknown<typename Belief::Form>;

/// An estimate's x, and its covariance in factors.
template <class Belief>
using FactoredMoments = Moments<FactoredForm<typename Belief::Form>, Belief::stored>;

template <class Belief>
KALMAN_INLINE FactoredMoments<Belief> factored_moments(const Belief& estimate) {
  const auto& moments = moments_of(estimate);
  return {moments.x, in_factors(moments.form), moments.status, 0, moments.precision_at_risk};
}

/// What the corrections after one predict did.
template <class Belief>
struct Leg {
  using T = typename Belief::Scalar;
  static constexpr int N = Belief::size;

  Column<N, T> shift{};       ///< from x⁻ to the filtered x
  std::uint8_t resolved = 0;  ///< how many unknown directions its readings determined
  std::uint8_t readings = 0;  ///< how many of them the store holds
  /// Whether it holds an `EditedLeg`. Then its readings are of its start, its Q is in factors, and its shift is minus
  /// the offset.
  bool is_edited = false;
  /// Those of its `EditedLeg`, if the state has attitudes.
  [[no_unique_address]] std::conditional_t<(Belief::Space::extra > 0), Column<N, T>, Absent> turns{};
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

  /// Gives the last leg another A and Q, and takes its readings away.
  void replace_last(const Matrix<N, N, T>& A, const Symmetric<N, T>& Q) {
    entries_[size() - 1].A = A;
    entries_[size() - 1].Q = Q;
    last().readings = 0;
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

  void replace_last(const Matrix<N, N, T>& A, const Symmetric<N, T>& Q) {
    replace_last(transitions_, &Entry::transition, A);
    replace_last(noises_, &Entry::noise, Q);
    readings_.resize(entries_.back().first_reading);
    last().readings = 0;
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

  /// The old value stays if the leg before shares it.
  template <class Value>
  void replace_last(std::deque<Value>& values, std::size_t Entry::*index, const Value& value) {
    if (size() == 1 || entries_[size() - 2].*index != entries_.back().*index) values.pop_back();
    add_if_new(values, value);
    entries_.back().*index = values.size() - 1;
  }

  std::deque<Entry> entries_;
  std::deque<Matrix<N, N, T>> transitions_;
  std::deque<Symmetric<N, T>> noises_;
  std::deque<PackedReading<N, T>> readings_;
  std::deque<Unknown<N, T>> unknowns_;  ///< of the first legs, until all states are determined
};

/// The variances of a form, which give the states' units. One that is not determined has 1 more.
template <class Form>
KALMAN_INLINE Column<Form::size, typename Form::Scalar> scale_of(const Form& form) {
  auto variances = form.variances();
  for_bits(form.undetermined(), [&](int i) KALMAN_LAMBDA { variances[i] += 1; });
  return variances;
}

/// The same after the predict of leg k, as if no states were correlated.
template <int N, class T>
KALMAN_INLINE WideColumn<N, T> scale_after(const auto& legs, std::size_t k) {
  const Symmetric<N, T>& Q = legs.noise(k);
  const Column<N, T> noise = rarely(legs.leg(k).is_edited) ? UdForm<N, T>{Q}.variances() : Q.diagonal();
  return repacked<column_width<N, T>>(term_sizes(view(legs.transition(k)), scale_of(legs.start(k).form)) + noise);
}

/// The last leg as an `EditedLeg`. Since it was stored, x has made this `move`, and the `latest` readings have come.
template <class Space, int N, class T>
EditedLeg<N, T> folded(const auto& legs, const StateReadings<N, T>& latest, const Column<N, T>& move) {
  const std::size_t k = legs.size() - 1;
  const auto& leg = legs.leg(k);
  EditedLeg<N, T> edited{
      legs.transition(k), {}, {legs.noise(k)}, repacked<column_width<N, T>>(scale_of(legs.start(k).form)), {}};
  if (legs.start(k).form.undetermined() != 0) edited.readings.keep_zeros();
  if (leg.is_edited) {
    edited.offset = leg.shift * T{-1};
    if constexpr (Space::extra > 0) edited.turns = leg.turns;
    for (std::size_t i = 0; i < leg.readings; ++i) edited.readings.add(legs.reading(k, i).unpacked());
  } else {
    edited.noise = {Ldl<N, T>{legs.noise(k)}.packed()};
  }
  edited.template move_by<Space>(leg.is_edited ? move : leg.shift);
  for (const auto& reading : latest.rows()) edited.take(reading);
  return edited;
}

/// Makes it the last leg.
template <int N, class T>
void store_folded(auto& legs, EditedLeg<N, T>& edited) {
  if (edited.readings.rows().size() > N) edited.readings.compress(edited.scale);
  legs.replace_last(edited.A, edited.noise.LD);
  for (const auto& reading : edited.readings.rows()) legs.add(reading);
  legs.last().shift = edited.offset * T{-1};
  if constexpr (Present<decltype(legs.last().turns)>) legs.last().turns = edited.turns;
  legs.last().is_edited = true;
}

}  // namespace kalman::inline KALMAN_ABI::detail
