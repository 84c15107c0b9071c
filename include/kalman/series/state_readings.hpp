#pragma once

/// The backward half of the two-filter smoother: what later readings say of a state, as readings of that state.

#include <kalman/linalg/ldl.hpp>
#include <kalman/linalg/products.hpp>
#include <span>

namespace kalman::inline KALMAN_ABI::detail {

template <int N, class T>
using WideColumn = Column<N, T, column_width<N, T>>;

/// The reading y = hᵀ δ + v of a state's error δ, where v has the variance r. It is exact if r is 0.
template <int N, class T>
struct StateReading {
  WideColumn<N, T> h;
  T y;
  T r;

  /// Adds a multiple of another reading. The caller works out the new r.
  KALMAN_INLINE void add(const StateReading& other, T factor) {
    h += other.h * factor;
    y += other.y * factor;
  }
};

/// The noise of a step, G w, where the w are independent.
template <int N, class T>
struct NoiseSources {
  Columns<N, N, T> rows;       ///< of G
  WideColumn<N, T> weights;    ///< the variances of w
  WideColumn<N, T> variances;  ///< the diagonal of Q
  bool semidefinite;           ///< whether Q is a covariance at all

  NoiseSources() = default;
  explicit NoiseSources(const Symmetric<N, T>& Q) {
    const PivotedRoot<N, T> root{Q};
    *this = {root, Q.diagonal(), root.reproduces || is_semidefinite(Q)};
  }
  explicit NoiseSources(const Root<N, T>& root) : NoiseSources(root, root.variances(), true) {}

 private:
  NoiseSources(const Root<N, T>& root, const Column<N, T>& diagonal, bool is_covariance)
      : weights(repacked<column_width<N, T>>(root.weights)),
        variances(repacked<column_width<N, T>>(diagonal)),
        semidefinite(is_covariance) {
    for (int i = 0; i < N; ++i) rows[i] = WideColumn<N, T>::generate([&](int k) { return root.columns[k][i]; });
  }
};

/// A sum of the independent noises that meet in a step back: the readings' own, and the sources of the process noise.
template <int N, class T>
struct NoiseMix {
  WideColumn<N, T> own;
  WideColumn<N, T> process;

  KALMAN_INLINE void add(const NoiseMix& other, T factor) {
    own += other.own * factor;
    process += other.process * factor;
  }

  KALMAN_INLINE friend NoiseMix product(const NoiseMix& a, const NoiseMix& b) {
    return {product(a.own, b.own), product(a.process, b.process)};
  }
  KALMAN_INLINE friend T dot(const NoiseMix& a, const NoiseMix& b) {
    return sum(product(a.own, b.own) + product(a.process, b.process));
  }

  /// The covariance of a and b, if the noises have these variances.
  KALMAN_INLINE friend T covariance(const NoiseMix& a, const NoiseMix& b, const NoiseMix& variances) {
    return dot(product(a, variances), b);
  }
};

/// The noise of each reading after a step back.
template <int N, class T>
struct NoiseMixes {
  NoiseMix<N, T> of[std::size_t{N}];
  NoiseMix<N, T> variances;
};

/// Independent readings of one state. However many are added, they are summed up in at most 2 N.
///
/// This is a square-root information filter whose rows keep their variances apart, so that an exact reading needs no
/// special form, and a row neither overflows nor underflows. Rows are combined heaviest first when they are compressed
/// and noisiest first when they are made independent, so that no row drowns in another. To compare states in different
/// units, both need a `scale`: about the variances that the states had before these readings.
template <int N, class T>
class StateReadings {
 public:
  using Reading = StateReading<N, T>;
  using Wide = WideColumn<N, T>;

  /// A reading whose noise is this many times the variance of what it reads is dropped, so that the products of a step
  /// cannot overflow.
  static constexpr T weakest = std::numeric_limits<T>::max() / 65536;

  StateReadings() {}  // NOLINT(*-member-init,*-use-equals-default): filling the rows would double a step's stores

  [[nodiscard]] std::span<const Reading> rows() const { return {rows_, static_cast<std::size_t>(count_)}; }
  [[nodiscard]] bool is_full() const { return count_ == 2 * N; }
  void clear() { count_ = 0; }

  /// From now on, an entry that cancels becomes exactly 0. Its rounding would seem to read an unknown direction.
  void keep_zeros() { keeps_zeros_ = true; }

  /// There must be room, which `compress` makes.
  void add(const Reading& reading) { rows_[count_++] = reading; }

  /// Makes them readings of δ + `shift`.
  KALMAN_INLINE void shift_by(const Column<N, T>& shift) {
    const Wide wide = repacked<Wide::width>(shift);
    for (int i = 0; i < count_; ++i) rows_[i].y += dot(rows_[i].h, wide);
  }

  /// Turns readings of W δ into readings of δ.
  void transform(const Matrix<N, N, T>& W) {
    const auto rows_of_W = columns_of<T>(dense(Matrix<N, N, T>{W.transpose()}));
    for (int i = 0; i < count_; ++i) rows_[i].h = rows_of_W * rows_[i].h;
  }

  /// Leaves at most N readings, by a QR factorization with pivots in rows and columns.
  void compress(const Wide& scale) {
    for (int j = 0; j < N; ++j) {
      // Nothing can be learned of a state that is known exactly, and its column could grow without bound.
      if (rarely(scale.at(j) <= 0)) {
        for (int i = 0; i < count_; ++i) rows_[i].h.at(j) = 0;
      }
    }
    int kept = 0;
    while (kept < N && move_heaviest_to(kept, scale)) eliminate_with(kept++, scale);
    count_ = kept;
  }

  /// Turns at most N readings of A δ + G w into independent readings of δ. `rows_of_A` holds Aᵀ.
  NoiseMixes<N, T> undo_predict(const Columns<N, N, T>& rows_of_A, const NoiseSources<N, T>& noise, const Wide& scale) {
    NoiseMixes<N, T> mixes;
    mixes.variances = {Wide::generate([&](int i) { return i < count_ ? rows_[i].r : T{0}; }), noise.weights};
    Mixed sizes[std::size_t{N}];
    for (int i = 0; i < count_; ++i) {
      const Wide& h = rows_[i].h;
      mixes.of[i] = {Wide::zero(), noise.rows * h};
      mixes.of[i].own.at(i) = 1;
      sizes[i] = {reciprocal_or_zero(term_size(h, scale)), term_size(h, noise.variances),
                  rows_[i].r + term_size(mixes.of[i].process, noise.weights)};
    }
    // This is Gram–Schmidt on the noises. It starts from the end, where `compress` leaves the lightest rows.
    for (int k = count_ - 1; k >= 0; --k) {
      int noisiest = k;
      for (int i = 0; i < k; ++i) {
        if (sizes[i].ratio() > sizes[noisiest].ratio()) {
          keep_branch();
          noisiest = i;
        }
      }
      if (noisiest != k) {
        std::swap(rows_[k], rows_[noisiest]);
        std::swap(mixes.of[k], mixes.of[noisiest]);
        std::swap(sizes[k], sizes[noisiest]);
      }
      rows_[k].r = variance_of(mixes.of[k], mixes.variances, sizes[k].process_terms);
      const T weight = reciprocal_or_zero(rows_[k].r);
      const Reading pivot = rows_[k];
      const NoiseMix<N, T> mix = mixes.of[k];
      const NoiseMix<N, T> weighted = product(mix, mixes.variances);
      for (int i = 0; i < k; ++i) {
        const T covariance = dot(mixes.of[i], weighted);
        const T share = covariance * weight;
        rows_[i] = less(rows_[i], pivot, share);
        mixes.of[i].add(mix, -share);
        sizes[i].process_terms += share * sizes[k].process_terms * share;
        sizes[i].variance -= share * covariance;
        if (rarely(sizes[i].variance < half_precision<T> * share * covariance))
          sizes[i].variance = variance_of(mixes.of[i], mixes.variances, sizes[i].process_terms);
      }
    }
    for (int i = 0; i < count_; ++i) rows_[i].h = rows_of_A * rows_[i].h;
    return mixes;
  }

 private:
  struct Mixed {
    T per_signal;     ///< 1 over the size of what the reading reads
    T process_terms;  ///< the size of the terms that its process noise is made of
    T variance;       ///< of its noise, closely enough to choose a pivot

    [[nodiscard]] KALMAN_INLINE T ratio() const { return variance * per_signal; }
  };

  /// A reading less a multiple of another, with its own r.
  [[nodiscard]] KALMAN_INLINE Reading less(const Reading& row, const Reading& other, T factor) const {
    Reading result = row;
    result.add(other, -factor);
    if (rarely(keeps_zeros_))
      result.h =
          Wide::generate([&](int j) { return unless_cancelled(result.h[j], magnitude(row.h[j]), rounding<N, T>); });
    return result;
  }

  /// The variance of a mix. Process noise that has cancelled to the rounding of its terms is first made exactly 0.
  KALMAN_INLINE static T variance_of(NoiseMix<N, T>& mix, const NoiseMix<N, T>& variances, T process_terms) {
    T process = term_size(mix.process, variances.process);
    if (rarely(process <= rounding<N, T> * rounding<N, T> * process_terms)) {
      mix.process = Wide::zero();
      process = 0;
    }
    const T variance = process + term_size(mix.own, variances.own);
    return variance < underflow<T> ? 0 : variance;
  }

  /// Finds the reading, from number `first` on, with the least noise for what it reads. It is false if none says
  /// anything.
  KALMAN_INLINE bool move_heaviest_to(int first, const Wide& scale) {
    int heaviest = -1;
    T least = weakest;
    for (int i = first; i < count_; ++i) {
      const T signal = term_size(rows_[i].h, scale);
      if (rarely(signal < underflow<T> || rows_[i].r * (1 / weakest) >= signal)) continue;
      if (const T ratio = rows_[i].r / signal; ratio < least) {
        keep_branch();
        least = ratio;
        heaviest = i;
      }
    }
    if (heaviest > first) std::swap(rows_[first], rows_[heaviest]);
    return heaviest >= 0;
  }

  /// Clears from all later readings the state that reading k reads most, and adds to it what they say of that state.
  KALMAN_INLINE void eliminate_with(int k, const Wide& scale) {
    const Wide terms = product(rows_[k].h, product(rows_[k].h, scale));
    int j = 0;
    T largest = 0;
    for (int i = 0; i < N; ++i) {
      if (terms.at(i) > largest) {
        keep_branch();
        largest = terms.at(i);
        j = i;
      }
    }
    const T size = rows_[k].h.at(j);
    const T factor = 1 / size;
    Reading pivot{rows_[k].h / size, rows_[k].y * factor, 0};
    if (rarely(rows_[k].r * (16 / std::numeric_limits<T>::max()) >= size * size)) {
      // In the state's own unit its variance would overflow.
      rows_[k] = {Wide::zero(), 0, 1};
      return;
    }
    pivot.r = rows_[k].r * factor * factor;

    // The pivot's weight grows by the factor `gained`. Nothing in this loop has to wait for a division.
    const T first = pivot.r;
    T gained = 1;
    for (int i = k + 1; i < count_; ++i) {
      const T f = rows_[i].h.at(j);
      Reading row = less(rows_[i], pivot, f);
      const T pull = f * first * reciprocal_or_zero(row.r);
      row.r += f * pivot.r * f;
      gained += pull * f;
      const T share = 1 / gained;
      pivot.add(row, pull * share);
      pivot.r = first * share;
      rows_[i] = row;
    }
    // In units of that state's spread, the reading is clear of the ends of the range.
    const T unit = 1 / root(scale.at(j) + underflow<T>);
    rows_[k] = {pivot.h * unit, pivot.y * unit, pivot.r * unit * unit};
  }

  Reading rows_[std::size_t{2 * N}];
  int count_ = 0;
  bool keeps_zeros_ = false;
};

}  // namespace kalman::inline KALMAN_ABI::detail
