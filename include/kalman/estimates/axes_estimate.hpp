#pragma once

#include <kalman/estimates/estimate.hpp>
#include <kalman/policies/axes.hpp>

namespace kalman::inline KALMAN_ABI {
namespace detail {

/// Uncertainty stored as one small covariance for each axis. State i is on the axis i % `Axes`.
template <int N, int Axes, class T>
struct AxesForm {
  static_assert(Axes >= 1 && N % Axes == 0, "kalman: wrong size: in AxesEstimate<N, Axes>, Axes must divide N");
  static constexpr int size = N;
  static constexpr int axes = Axes;
  static constexpr int order = N / Axes;
  using Scalar = T;
  using Block = CovarianceForm<order, T, Symmetric<order, T>>;
  template <class Other>
  using On = AxesForm<N, Axes, Other>;

  Block blocks[std::size_t{Axes}];

  static AxesForm from_covariance(const Symmetric<N, T>& P, Checks<T>& checks) {
    AxesForm form;
    for_lower<N>([&](int i, int j) {
      if (i % Axes == j % Axes) {
        form.blocks[i % Axes].P(i / Axes, j / Axes) = P(i, j);
      } else {
        checks.require(magnitude(P(i, j)) <= rounding<N, T> * root(P(i, i)) * root(P(j, j)), Status::coupled_axes);
      }
    });
    return form;
  }

  [[nodiscard]] KALMAN_INLINE Symmetric<N, T> covariance() const {
    return Symmetric<N, T>::generate([&](int i, int j) KALMAN_LAMBDA {
      return i % Axes == j % Axes ? blocks[i % Axes].P(i / Axes, j / Axes) : T{0};
    });
  }

  [[nodiscard]] static constexpr Bits undetermined() { return 0; }

  KALMAN_INLINE static void for_numbers(auto& a, auto& b, const auto& visit) {
    loop<Axes>(0, Axes, [&](int k) KALMAN_LAMBDA { Block::for_numbers(a.blocks[k], b.blocks[k], visit); });
  }

  void flush_denormals() {
    for (Block& block : blocks) block.flush_denormals();
  }

  using NextBlock = NextCovariance<order, T, Symmetric<order, T>>;
  struct Candidate {
    NextBlock blocks[std::size_t{Axes}];
  };

  KALMAN_INLINE void commit(const Candidate& next) {
    static_loop(each_below<Axes>, [&](auto axis) KALMAN_LAMBDA { blocks[axis].commit(next.blocks[axis]); });
  }

  [[nodiscard]] KALMAN_INLINE Candidate predicted(const auto& A, const auto& Q, auto& checks) const {
    return from_each<Candidate, Axes>([&](auto axis) KALMAN_LAMBDA {
      auto next = blocks[axis].predicted(block_on_axis<Axes, axis>(A), block_on_axis<Axes, axis>(Q), checks);
      return NextBlock{lower_triangle<order, T>(next.P), repacked<1>(next.floor), next.has_residue};
    });
  }

  [[nodiscard]] AxesForm rescaled(const auto& rescaling, Checks<T>& checks) const {
    return from_covariance(rescaling.covariance_after(covariance()), checks);
  }

  /// The rows are always sparse, since their types must tell their axis.
  template <bool InColumns>
  class ComponentUpdate {
    struct PerAxis {
      typename Block::template ComponentUpdate<false> at[std::size_t{Axes}];
    };

   public:
    static constexpr int width = 1;

    KALMAN_INLINE explicit ComponentUpdate(const AxesForm& prior)
        : updates_(from_each<PerAxis, Axes>([&](auto axis) KALMAN_LAMBDA {
            return typename Block::template ComponentUpdate<false>{prior.blocks[axis]};
          })) {}

    template <Bits Nonzeros, Bits Ones, int Axis = std::countr_zero(Nonzeros) % Axes>
    KALMAN_INLINE auto take(const SparseRow<N, T, Nonzeros, Ones>& h, const T& r, Checks<T>& checks) {
      auto gain = updates_.at[Axis].take(row_on<Axis>(h), r, checks);
      const auto k = [&](int i) KALMAN_LAMBDA { return i % Axes == Axis ? gain.k[i / Axes] : T{0}; };
      return ComponentGain<Column<N, T>, T>{Column<N, T>::generate(k), gain.s, gain.weight};
    }

    [[nodiscard]] KALMAN_INLINE bool is_ordinary() const {
      bool ordinary = true;
      static_loop(each_below<Axes>, [&](auto axis) KALMAN_LAMBDA { ordinary &= updates_.at[axis].is_ordinary(); });
      return ordinary;
    }

    template <Bits Nonzeros, Bits Ones, int Axis = std::countr_zero(Nonzeros) % Axes>
    KALMAN_INLINE void examine(const SparseRow<N, T, Nonzeros, Ones>& h, const T& r, const Column<N, T>& k, const T& s,
                               Checks<T>& checks) {
      updates_.at[Axis].examine(row_on<Axis>(h), r, part_on(Axis, k), s, checks);
    }

    KALMAN_INLINE void replace(const Symmetric<N, T>& P, Truth<T> lanes) {
      static_loop(each_below<Axes>, [&](auto axis) KALMAN_LAMBDA {
        const auto entry = [&](int i, int j) KALMAN_LAMBDA { return P(axis + Axes * i, axis + Axes * j); };
        updates_.at[axis].replace(Symmetric<order, T>::generate(entry), lanes);
      });
    }

    [[nodiscard]] KALMAN_INLINE Truth<T> precision_at_risk() const {
      Truth<T> at_risk{};
      static_loop(each_below<Axes>, [&](auto axis) KALMAN_LAMBDA { at_risk |= updates_.at[axis].precision_at_risk(); });
      return at_risk;
    }

    [[nodiscard]] KALMAN_INLINE Candidate finish(auto& checks) const {
      return from_each<Candidate, Axes>([&](auto axis) KALMAN_LAMBDA { return updates_.at[axis].finish(checks); });
    }

   private:
    /// A set of states, as a set of those on one axis.
    static consteval Bits on_axis(Bits states, int axis) {
      Bits result = 0;
      for (int i = 0; i < order; ++i) result |= has(states, axis + Axes * i) ? one_bit(i) : 0;
      return result;
    }

    KALMAN_INLINE static Column<order, T> part_on(int axis, const Column<N, T>& v) {
      return Column<order, T>::generate([&](int i) KALMAN_LAMBDA { return v[axis + Axes * i]; });
    }

    template <int Axis, Bits Nonzeros, Bits Ones>
    KALMAN_INLINE static auto row_on(const SparseRow<N, T, Nonzeros, Ones>& h) {
      return SparseRow<order, T, on_axis(Nonzeros, Axis), on_axis(Ones, Axis)>{part_on(Axis, h)};
    }

    PerAxis updates_;
  };
};

}  // namespace detail

/// An estimate of N states on `Axes` independent axes, which stores and computes only each axis's block of P. State i
/// is on the axis i % `Axes`, as in the stock models. The policies' patterns must show that they keep the axes apart.
/// It is made as an `Estimate` is, and a P that couples two axes gives `Status::coupled_axes`.
template <int N, int Axes, class Scalar = double, class Space = detail::Space<>>
class AxesEstimate : public detail::BasicEstimate<detail::AxesForm<N, Axes, Scalar>, Space> {
 public:
  /// @private
  template <class OtherSpace>
  using In = AxesEstimate<N, Axes, Scalar, OtherSpace>;

  using detail::BasicEstimate<detail::AxesForm<N, Axes, Scalar>, Space>::BasicEstimate;
};

}  // namespace kalman::inline KALMAN_ABI
