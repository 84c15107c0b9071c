#pragma once

#include <kalman/methods/linear.hpp>
#include <kalman/methods/revolutions.hpp>
#include <kalman/methods/sigma_points.hpp>
#include <numeric>

namespace kalman::inline KALMAN_ABI::detail {

/// The line that fits a model best over the sigma points, and the covariance Ω of what it leaves unexplained. The
/// unscented transform has this mean, the covariance A P Aᵀ + Ω and the cross-covariance P Aᵀ.
template <int Stored, int M, int N, class T, class Shared>
struct Regression {
  Column<Stored, T> mean;
  Matrix<M, N, T> A;
  Symmetric<M, T> omega;
  Column<M, T> explained;  ///< the diagonal of A P Aᵀ
  Shared shared{};         ///< F, where Ω = F Fᵀ, if it is asked for
};

/// A linearization by sigma points. They are lost in rounding where a result is large beside its own spread.
template <class Linearized>
struct SampledLinearization : Linearized {
  bool precision_at_risk;
};

/// The same for one of several sensors that are read at once. Their Ω come from the same sigma points, and so are
/// correlated: that of sensors i and j is Fᵢ Fⱼᵀ, for their `shared_noise` F.
template <class Linearized, class Noise, class Shared>
struct SharingLinearization : Linearized {
  Noise own_noise;  ///< R, without Ω
  Shared shared_noise;
};

/// The directions of the sigma points, where the lower Cholesky factor of P will not do.
template <class Space, int N, class T>
KALMAN_NOINLINE PivotedRoot<N, T> pivoted_directions(const Symmetric<N, T>& P) {
  PivotedRoot<N, T> root{P, Space::attitudes()};
  // The states that the others determine come last, with no weight.
  for (int i = 0, next = root.rank; i < N; ++i) {
    if (std::count(root.pivots, root.pivots + root.rank, i) > 0) continue;
    root.columns[next][i] = 1;
    root.pivots[next++] = i;
  }
  return root;
}

/// The unscented filter's method: a model becomes its regression line, and Ω joins its noise. The linear step then
/// gives the unscented filter's equations.
template <int N, class T>
class Unscented : public Linear {
 public:
  Unscented(const SigmaPoints& points = {})
      : spread_(static_cast<T>(points.alpha) * std::sqrt(N + static_cast<T>(points.kappa))),
        centre_(static_cast<T>(points.beta) - static_cast<T>(points.alpha) * static_cast<T>(points.alpha)) {}

  [[nodiscard]] Status status() const {
    return is_finite(spread_) && is_finite(centre_) && spread_ > 0 ? Status::ok : Status::invalid_sigma_points;
  }

  /// The sigma points are x ± δⱼ. In the order of their pivots, the δ form a lower triangle.
  struct Steps {
    Column<N, T> deltas[std::size_t{N}];
    T scales[std::size_t{N}];  ///< where a step was lengthened, this scales its curvature back
    int pivots[std::size_t{N}];
  };

  /// The steps follow the lower Cholesky factor of P, unless that needs pivots. An attitude always does, so that an
  /// axis of which little is known has a point to itself and cannot leak into the others.
  template <class Space, int Stored>
  KALMAN_INLINE Steps steps_from(const Column<Stored, T>& x, const Symmetric<N, T>& P) const {
    Steps steps;
    const auto set = [&](int j, int pivot, T weight, const auto& direction) KALMAN_LAMBDA {
      const T length = spread_ * root(weight);
      const T least = least_step(x[Space::place(pivot)], P(pivot, pivot));
      const Column<N, T> delta =
          exact_step<Space>(x, Column<N, T>::generate([&](int i) KALMAN_LAMBDA {
                              return i == pivot ? std::max(length, least) : direction(i) * length;
                            }));
      store(steps.deltas[j], delta);
      steps.scales[j] = rarely(length < least) ? (length / delta[pivot]) * (length / delta[pivot]) : 1;
      steps.pivots[j] = pivot;
    };
    if constexpr (Space::extra == 0) {
      const Ldl<N, T> factors{P};
      const Symmetric<N, T>& LD = factors.packed();
      if (usually(!Ldl<N, T>::needs_pivots(P, LD))) {
        loop<N, 8>(0, N, [&](int j) KALMAN_LAMBDA {
          set(j, j, LD(j, j), [&](int i) KALMAN_LAMBDA { return i > j ? LD(i, j) : T{0}; });
        });
        return steps;
      }
    }
    const PivotedRoot<N, T> found = pivoted_directions<Space>(P);
    for (int j = 0; j < N; ++j) set(j, found.pivots[j], found.weights[j], [&](int i) { return found.columns[j][i]; });
    return steps;
  }

  template <bool Shares = false, class Model, int Stored>
  KALMAN_INLINE auto regress(const Model& model, const Column<Stored, T>& x, const Steps& steps,
                             Checks<T>& checks) const {
    using Output = typename Model::Output;
    const auto centre = model(x);
    constexpr int size = decltype(centre)::count;
    constexpr int M = size - Output::extra;
    const T weight = 1 / (spread_ * spread_);
    const auto& deltas = steps.deltas;
    const auto& scales = steps.scales;
    checks.require(status());

    // The model runs in a loop of its own, because a call of sin or atan2 waits for all arithmetic before it.
    Column<size, T> results[std::size_t{2 * N}];
    for (int k = 0; k < 2 * N; ++k)
      store(results[k], model(Model::Input::moved(x, deltas[k / 2] * T(k % 2 == 0 ? 1 : -1))));

    // Each pair of points, x ± δ, gives a slope from its odd part and a curvature from its even part.
    Column<M, T> slopes[std::size_t{N}];
    auto shift = Column<M, T>::zero();
    auto explained = Column<M, T>::zero();
    Symmetric<M, T> omega{};
    std::conditional_t<Shares, Matrix<M, N, T>, Absent> curvatures;
    for (int j = 0; j < N; ++j) {
      const Column<size, T>& ahead = results[2 * j];
      const Column<size, T>& behind = results[2 * j + 1];
      const Column<M, T> plus = deviation(model, x, deltas[j], T{1}, ahead, centre);
      const Column<M, T> minus = deviation(model, x, deltas[j], T{-1}, behind, centre);
      // A curvature as small as the rounding of the model's results is taken for none: a small α would magnify it.
      const auto curvature = Column<M, T>::generate([&](int i) KALMAN_LAMBDA {
        const T even = (plus[i] + minus[i]) / 2;
        return magnitude(even) <=
                       epsilon<T> * (magnitude(ahead[Output::place(i)]) + magnitude(behind[Output::place(i)]))
                   ? 0
                   : even * scales[j];
      });
      slopes[j] = (plus - minus) / T{2};
      explained += product(slopes[j] * (weight * scales[j]), slopes[j]);
      checks.require(Model::Input::is_short(deltas[j]), Status::invalid_sigma_points);
      shift = shift + curvature * weight;
      omega.subtract_outer(curvature * -weight, curvature);
      if constexpr (Shares) curvatures.col(j) = to_vector(curvature);
    }
    omega.subtract_outer(shift * -centre_, shift);

    // A δⱼ = slopeⱼ for every j, which is solved from the last pivot back.
    Regression<size, M, N, T, decltype(curvatures)> line{Output::plus(centre, shift), {}, omega, explained};
    if constexpr (Shares) line.shared = root_of_omega(curvatures);
    loop<N, 8>(0, N, [&](int step) KALMAN_LAMBDA {
      const int j = N - 1 - step;
      const auto entry = [&](int k) KALMAN_LAMBDA { return deltas[j][steps.pivots[k]]; };
      loop<N, 8>(j + 1, N, [&](int k) KALMAN_LAMBDA { slopes[j] = slopes[j] - slopes[k] * entry(k); });
      slopes[j] = slopes[j] * reciprocal_or_zero(entry(j));
      loop<M>(0, M, [&](int i) KALMAN_LAMBDA { line.A.coeffRef(i, steps.pivots[j]) = slopes[j][i]; });
    });
    if constexpr (Output::extra > 0) {
      // The deviations were taken in the frames of the centre, and belong in those of the mean.
      const auto W = Output::turn(shift);
      line.A = W.values.lazyProduct(line.A).eval();
      line.omega = congruence(W, omega);
      if constexpr (Shares) line.shared = W.values.lazyProduct(line.shared).eval();
    }
    return line;
  }

  template <class Policy, Role As, int Size, class X>
  static consteval bool check_nonlinear() {
    return true;
  }

  using Linear::linearize;

  template <class Model, int Stored>
    requires(!Model::linear)
  KALMAN_INLINE auto linearize(const Model& model, const auto& form, const Column<Stored, T>& x,
                               Checks<T> checks) const {
    checks.require(form.undetermined() == 0, Status::undetermined);
    return linearize_by<false>(steps_from<typename Model::Input>(x, form.covariance()), model, x, checks);
  }

  /// The method for the sensors of one epoch, which share their sigma points.
  struct Sharing {
    Unscented method;
    Steps steps;

    auto linearize(const auto& model, const auto& form, const auto& x, Checks<T> checks) const {
      checks.require(form.undetermined() == 0, Status::undetermined);
      checks.require(!method.may_be_indefinite(), Status::invalid_sigma_points);
      return method.template linearize_by<true>(steps, model, x, checks);
    }
  };

  /// Whether the centre's weight is so negative that Ω need not be a covariance.
  [[nodiscard]] bool may_be_indefinite() const { return N * centre_ < -spread_ * spread_; }

 private:
  /// A result's standard deviation should be at least this share of it. A short step couples the states by about a
  /// thousandth of their spread, and that must not vanish in the result's last digit.
  static constexpr T resolution = 1000 * epsilon<T>;

  template <bool Shares, class Model, int Stored>
  KALMAN_INLINE auto linearize_by(const Steps& steps, const Model& model, const Column<Stored, T>& x,
                                  Checks<T> checks) const {
    const auto noise = model.noise_at(x, checks);
    check_entries(noise, Model::faults, checks);
    const auto line = regress<Shares>(model, x, steps, checks);
    const auto total = line.omega + noise;
    if constexpr (Model::role == Role::sensor && !is_diagonal(decltype(noise)::pattern)) {
      // Ω may hide that R is indefinite.
      check_definiteness(lower_triangle<decltype(noise)::rows, T>(noise), Model::faults, checks);
    }
    if (may_be_indefinite() && is_finite(total.diagonal()))
      checks.require(is_semidefinite(total), Status::invalid_sigma_points);
    bool at_risk = false;
    loop<decltype(noise)::rows>(0, noise.rows, [&](int i) KALMAN_LAMBDA {
      const T variance = line.explained[i] + total(i, i);
      const T least = resolution * line.mean[Model::Output::place(i)];
      at_risk |= variance > 0 && variance < least * least;
    });
    using Line = decltype(linearization(model, line.mean, dense(line.A), as_noise(total), checks));
    if constexpr (Shares) {
      return SharingLinearization<SampledLinearization<Line>, std::remove_const_t<decltype(noise)>,
                                  decltype(line.shared)>{
          {linearization(model, line.mean, dense(line.A), as_noise(total), checks), at_risk}, noise, line.shared};
    } else {
      return SampledLinearization<Line>{linearization(model, line.mean, dense(line.A), as_noise(total), checks),
                                        at_risk};
    }
  }

  /// Ω is C (w I + (β − α²) w² 1 1ᵀ) Cᵀ, for the curvatures C and the weight w. The middle factor is the square of
  /// √w (I + γ 1 1ᵀ).
  template <int M>
  [[nodiscard]] Matrix<M, N, T> root_of_omega(const Matrix<M, N, T>& C) const {
    const T gamma = (root(std::max(T{0}, 1 + N * centre_ / (spread_ * spread_))) - 1) / N;
    const Vector<M, T> sums = C.rowwise().sum();
    return (C.colwise() + sums * gamma) / spread_;
  }

  /// A step shorter than this would be lost in the rounding of x, or of the other steps. Its slope would be 0, and its
  /// variance would vanish.
  [[nodiscard]] KALMAN_INLINE T least_step(T x, T variance) const {
    constexpr T last_digits = 16 * epsilon<T>;
    return variance > 0 ? std::max(last_digits * magnitude(x), half_precision<T> * spread_ * root(variance)) : 0;
  }

  /// δ, rounded so that x + δ is exact.
  template <class Space, int Stored>
  KALMAN_INLINE static Column<N, T> exact_step(const Column<Stored, T>& x, const Column<N, T>& delta) {
    return Column<N, T>::generate([&](int i) KALMAN_LAMBDA {
      const T at = has(Space::attitudes(), i) ? T{0} : magnitude(x[Space::place(i)]);
      return (at + delta[i]) - at;
    });
  }

  T spread_;  ///< α √(N + κ)
  T centre_;  ///< β − α²
};

}  // namespace kalman::inline KALMAN_ABI::detail
