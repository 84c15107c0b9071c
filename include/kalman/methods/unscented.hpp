#pragma once

#include <kalman/methods/linear.hpp>
#include <kalman/methods/sigma_points.hpp>

namespace kalman::inline KALMAN_ABI::detail {

/// How far each angle in a model's result turns while the state moves from x by δ, found in short steps.
template <class Model, int Stored, int N, class T>
KALMAN_NOINLINE auto turn_along(const Model& model, const Column<Stored, T>& x, const Column<N, T>& delta, T reach) {
  const int steps = 4 + static_cast<int>(smaller(reach, T{60}));
  auto last = model(x);
  decltype(Model::Output::minus(last, last)) total{};
  for (int k = 1; k <= steps; ++k) {
    const auto next = model(Model::Input::moved(x, delta * (static_cast<T>(k) / static_cast<T>(steps))));
    total = total + Model::Output::minus(next, last);
    last = next;
  }
  return total;
}

/// y − centre, where y = model(x ± δ). The two ends cannot tell a jump across the seam at ±π from a turn by more
/// than π, which a large variance makes. So where either is possible, the path between them decides.
template <class Model, int Stored, int N, class T, class Point>
KALMAN_INLINE auto deviation(const Model& model, const Column<Stored, T>& x, const Column<N, T>& delta, T sign,
                             const Point& y, const Point& centre) {
  auto result = Model::Output::difference(y, centre);
  if constexpr (Model::Output::angles != 0) {
    constexpr int M = decltype(result)::count;
    constexpr T pi = std::numbers::pi_v<T>;
    T reach = 0;
    Model::Input::template for_angles<N>([&](int i) KALMAN_LAMBDA { reach = std::max(reach, magnitude(delta[i])); });
    Model::Output::template for_angles<M>([&](int i) KALMAN_LAMBDA { reach = std::max(reach, magnitude(result[i])); });
    if (rarely(reach > pi / 2)) {
      const auto turn = turn_along(model, x, delta * sign, reach);
      Model::Output::template for_angles<M>([&](int i) KALMAN_LAMBDA {
        const T expected = is_finite(turn[i]) ? turn[i] : T{0};
        result[i] += 2 * pi * std::round((expected - result[i]) / (2 * pi));
      });
    }
  }
  return result;
}

/// The line that fits a model best over the sigma points, and the covariance Ω of what it leaves unexplained. The
/// unscented transform has this mean, the covariance A P Aᵀ + Ω and the cross-covariance P Aᵀ.
template <int Stored, int M, int N, class T>
struct Regression {
  Column<Stored, T> mean;
  Matrix<M, N, T> A;
  Symmetric<M, T> omega;
};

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

  template <class Model, int Stored>
  KALMAN_INLINE auto regress(const Model& model, const Column<Stored, T>& x, const Symmetric<N, T>& P,
                             Checks<T>& checks) const {
    using Output = typename Model::Output;
    const auto centre = model(x);
    constexpr int size = decltype(centre)::count;
    constexpr int M = size - Output::extra;
    const T weight = 1 / (spread_ * spread_);
    const Ldl<N, T> factors{P};
    checks.require(status());

    Column<N, T> deltas[std::size_t{N}];
    loop<N, 8>(0, N, [&](int j) KALMAN_LAMBDA { deltas[j] = offset<typename Model::Input>(x, factors, j); });
    // The model runs in a loop of its own, because a call of sin or atan2 waits for all arithmetic before it.
    Column<size, T> results[std::size_t{2 * N}];
    for (int k = 0; k < 2 * N; ++k)
      store(results[k], model(Model::Input::moved(x, deltas[k / 2] * T(k % 2 == 0 ? 1 : -1))));

    // Each pair of points, x ± δ, gives a slope from its odd part and a curvature from its even part.
    Column<M, T> slopes[std::size_t{N}];
    auto shift = Column<M, T>::zero();
    Symmetric<M, T> omega{};
    for (int j = 0; j < N; ++j) {
      const Column<size, T>& ahead = results[2 * j];
      const Column<size, T>& behind = results[2 * j + 1];
      const Column<M, T> plus = deviation(model, x, deltas[j], T{1}, ahead, centre);
      const Column<M, T> minus = deviation(model, x, deltas[j], T{-1}, behind, centre);
      // A curvature as small as the rounding of the model's results is taken for none: a small α would magnify it.
      // Where the step was lengthened, the curvature is scaled back.
      const T stretch = deltas[j][j] * deltas[j][j] * weight;
      const T scale = deltas[j][j] < 17 * epsilon<T> * magnitude(x[Model::Input::place(j)]) && stretch > 0
                          ? factors.pivot(j) / stretch
                          : 1;
      const auto curvature = Column<M, T>::generate([&](int i) KALMAN_LAMBDA {
        const T even = (plus[i] + minus[i]) / 2;
        return magnitude(even) <=
                       epsilon<T> * (magnitude(ahead[Output::place(i)]) + magnitude(behind[Output::place(i)]))
                   ? 0
                   : even * scale;
      });
      slopes[j] = (plus - minus) / T{2};
      checks.require(Model::Input::is_short(deltas[j]), Status::invalid_sigma_points);
      shift = shift + curvature * weight;
      omega.subtract_outer(curvature * -weight, curvature);
    }
    omega.subtract_outer(shift * -centre_, shift);

    // A δⱼ = slopeⱼ for every j, and the δ form a lower triangle.
    loop<N, 8>(0, N, [&](int step) KALMAN_LAMBDA {
      const int j = N - 1 - step;
      loop<N, 8>(j + 1, N, [&](int i) KALMAN_LAMBDA { slopes[j] = slopes[j] - slopes[i] * deltas[j][i]; });
      slopes[j] = slopes[j] * (deltas[j][j] > 0 ? 1 / deltas[j][j] : 0);
    });
    return Regression<size, M, N, T>{Output::plus(centre, shift),
                                     tabulate<M, N, T>([&](int i, int j) KALMAN_LAMBDA { return slopes[j][i]; }),
                                     omega};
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
    const auto noise = model.noise_at(x, checks);
    check_entries(noise, Model::faults, checks);
    const auto line = regress(model, x, form.covariance(), checks);
    const auto total = line.omega + noise;
    if constexpr (Model::role == Role::sensor) {
      // Ω may hide that R is indefinite.
      check_definiteness(lower_triangle<decltype(noise)::rows, T>(noise), Model::faults, checks);
    }
    if (may_be_indefinite() && is_finite(total.diagonal()))
      checks.require(is_semidefinite(total), Status::invalid_sigma_points);
    return linearization<Model>(line.mean, dense(line.A), dense(to_matrix(total)), checks);
  }

  /// Whether the centre's weight is so negative that Ω need not be a covariance.
  [[nodiscard]] bool may_be_indefinite() const { return N * centre_ < -spread_ * spread_; }

 private:
  /// Column j of the Cholesky factor times the spread, rounded so that x + δ is exact. A step that would be lost in
  /// the rounding of x is lengthened, since its slope would otherwise be 0 and its variance would vanish.
  template <class Space, int Stored>
  KALMAN_INLINE Column<N, T> offset(const Column<Stored, T>& x, const Ldl<N, T>& factors, int j) const {
    const T length = spread_ * root(factors.pivot(j));
    return Column<N, T>::generate([&](int i) KALMAN_LAMBDA {
      if (i < j || !(length > 0)) return T{0};
      const T at = magnitude(x[Space::place(i)]);
      return (at + (i == j ? std::max(length, 16 * epsilon<T> * at) : length * factors.lower(i, j))) - at;
    });
  }

  T spread_;  ///< α √(N + κ)
  T centre_;  ///< β − α²
};

}  // namespace kalman::inline KALMAN_ABI::detail
