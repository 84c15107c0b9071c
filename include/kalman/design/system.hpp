#pragma once

/// The matrices that design works on. It runs once, so it favours accuracy and compile time: it computes in at least
/// `double`, on matrices whose capacity alone is fixed, so that all small models share one copy of the code.

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <kalman/core/arguments.hpp>
#include <kalman/core/result.hpp>
#include <kalman/linalg/balance.hpp>
#include <kalman/policies/adapter.hpp>
#include <kalman/policies/validate.hpp>

namespace kalman::inline KALMAN_ABI {

/// Whether matrices describe x⁻ = A x, or dx/dt = A x.
enum class Time : std::uint8_t {
  discrete,    ///< A takes the state from one step to the next: x⁻ = A x.
  continuous,  ///< A gives the rate of change: dx/dt = A x.
};

namespace detail {

template <int Size, class Scalar>
using Work = Eigen::Matrix<std::common_type_t<Scalar, double>, Eigen::Dynamic, Eigen::Dynamic, 0, (Size + 7) / 8 * 8,
                           (Size + 7) / 8 * 8>;

/// An eigenvalue or a difference within this many ε of the given numbers counts as 0. That covers the rounding of the
/// inputs, and of the few products that are taken of them.
inline constexpr int design_margin = 64;

/// Each doubling squares a matrix. After this many, any mode that decays by more than ε in a step has vanished.
inline constexpr int most_doublings = 60;

template <class Mat>
Mat times(const Mat& a, const std::type_identity_t<Mat>& b) {
  return a.lazyProduct(b);
}

/// A P Aᵀ, exactly symmetric.
template <class Mat>
Mat sandwich(const Mat& A, const std::type_identity_t<Mat>& P) {
  const Mat product = times(times(A, P), A.transpose());
  return (product + product.transpose()) / 2;
}

/// A⁻¹ b, a column at a time: with AVX-512, Eigen 5 uses the heap to solve for several at once.
template <class Mat>
Mat solve(Eigen::FullPivLU<Mat> A, std::type_identity_t<Mat> b) {
  using One = Eigen::Matrix<typename Mat::Scalar, Eigen::Dynamic, 1, 0, Mat::MaxRowsAtCompileTime, 1>;
  A.setThreshold(0);
  for (int j = 0; j < b.cols(); ++j) b.col(j) = One{A.solve(One{b.col(j)})};
  return b;
}

template <class Mat>
Mat inverse_of(const Mat& A) {
  return solve(Eigen::FullPivLU<Mat>{A}, Mat::Identity(A.rows(), A.rows()));
}

template <class Mat>
Mat to_work(const auto& value) {
  Mat result(value.rows(), value.cols());
  for (int i = 0; i < value.rows(); ++i) {
    for (int j = 0; j < value.cols(); ++j) result(i, j) = static_cast<typename Mat::Scalar>(value(i, j));
  }
  return result;
}

template <int Rows, int Cols, class Scalar>
Matrix<Rows, Cols, Scalar> from_work(const auto& value) {
  return tabulate<Rows, Cols, Scalar>([&](int i, int j) { return static_cast<Scalar>(value(i, j)); });
}

/// x⁻ = A x + w and z = H x + v, where w and v have the covariances Q and R and the cross-covariance C.
template <class Mat>
struct System {
  using T = typename Mat::Scalar;

  Mat A;
  Mat H;
  Mat Q;
  Mat R;
  Mat C;
  T resolution;  ///< the ε of the numbers that it was given in
  Time time = Time::discrete;
  T dt = 0;

  /// Changes to the states diag(s) x, in which each state counts by how strongly the sensors see it. Returns s.
  Mat rescale() {
    const Mat noise = sandwich(H, Q) + R;
    Mat seen = Mat::Zero(A.rows(), 1);
    for (int i = 0; i < H.rows(); ++i) {
      const T unit = noise(i, i) > 0 ? std::sqrt(noise(i, i)) : H.row(i).cwiseAbs().maxCoeff();
      if (unit > 0) seen = seen.cwiseMax(H.row(i).transpose().cwiseAbs() / unit);
    }
    const T growth = cycle_growth(A);
    Mat s = balance(A.transpose(), growth > 0 ? growth : 1, seen);
    A = s.col(0).asDiagonal() * A * s.col(0).cwiseInverse().asDiagonal();
    H = H * s.col(0).cwiseInverse().asDiagonal();
    Q = s.col(0).asDiagonal() * Q * s.col(0).asDiagonal();
    C = s.col(0).asDiagonal() * C;
    return s;
  }
};

/// Checks the matrices of a system, with the noises' joint covariance, and gathers them.
template <int N, int M, class Scalar>
Result<System<Work<std::max(N, M), Scalar>>> make_system(const Matrix<N, N, Scalar>& A, const Matrix<M, N, Scalar>& H,
                                                         const Matrix<N, N, Scalar>& Q, const Matrix<M, M, Scalar>& R,
                                                         const Matrix<N, M, Scalar>& C, Time time, Scalar dt = 0) {
  using Mat = Work<std::max(N, M), Scalar>;
  Checks<Scalar> checks;
  checks.require(all_finite<Scalar>(A) && all_finite<Scalar>(C), Status::non_finite_process);
  checks.require(all_finite<Scalar>(H), Status::non_finite_sensor);
  checks.require(check_covariance<N>(Q, faults_of_Q));
  checks.require(check_covariance<M>(R, faults_of_R));
  if (!C.isZero(0)) {
    const auto joint = [&](int i, int j) { return i < N ? Q(i, j) : j < N ? C(j, i - N) : R(i - N, j - N); };
    checks.require(is_semidefinite(Symmetric<N + M, Scalar>::generate(joint)), Status::indefinite_process_noise);
  }
  if (!checks.passed()) return checks.status();
  return System<Mat>{
      to_work<Mat>(A), to_work<Mat>(H), to_work<Mat>(Q), to_work<Mat>(R), to_work<Mat>(C), epsilon<Scalar>, time, dt};
}

template <class Process, class Sensor>
consteval bool check_linear_pair() {
  using X = Vector<states_of<Process>, ProcessScalar<Process>>;
  KALMAN_REQUIRE(
      !NonlinearProcess<Process> && !NonlinearSensor<Sensor>,
      "design needs linear policies; linearize a model at its working point into a LinearProcess or LinearMeasurement")
  return check_process<Process, rows_of<X>, X>() && check_sensor<Sensor, rows_of<X>, X>();
}

template <class Process, class Sensor>
using SystemOf = System<Work<std::max(states_of<Process>, reading_size<Sensor>), ProcessScalar<Process>>>;

/// The discrete system of two policies. After them come `dt`, if the process takes it, and then C, if there is one.
template <class Process, class Sensor, class... Arguments>
Result<SystemOf<Process, Sensor>> system_of(const Process& process, const Sensor& sensor,
                                            const Arguments&... arguments) {
  using Scalar = ProcessScalar<Process>;
  constexpr int N = states_of<Process>;
  constexpr int M = reading_size<Sensor>;
  constexpr int numbers = (0 + ... + Number<Arguments>);
  static_assert(check_linear_pair<Process, Sensor>());
  static_assert(numbers > 0 || !TimedProcess<Process>,
                "kalman: missing dt: this process needs a time step after the sensor");
  static_assert(numbers <= int{TimedProcess<Process>},
                "kalman: this process takes no dt; give a 1 x 1 cross-covariance as Matrix<1>{c}");
  static_assert(sizeof...(Arguments) <= numbers + 1,
                "kalman: too many arguments: only dt and a cross-covariance may follow the sensor");

  Scalar dt = 0;
  Matrix<N, M, Scalar> C = Matrix<N, M, Scalar>::Zero();
  [[maybe_unused]] const auto take = [&]<class Argument>(const Argument& argument) {
    if constexpr (Number<Argument>) {
      dt = static_cast<Scalar>(argument);
    } else {
      C = matrix_argument<N, M, Scalar>(argument);
    }
  };
  (take(arguments), ...);
  for (const Status status : {check_inputs(Inputs<Scalar, Absent>{dt, {}}), own_check(process), own_check(sensor)}) {
    if (status != Status::ok) return status;
  }

  const auto motion = adapt_process(process, Inputs<Scalar, Absent>{dt, {}});
  return make_system<N, M, Scalar>(to_matrix(motion.matrix()), evaluated<Scalar>(sensor.observation()),
                                   to_matrix(motion.noise()), noise_matrix<M, Scalar>(sensor.noise()), C,
                                   Time::discrete, dt);
}

}  // namespace detail
}  // namespace kalman::inline KALMAN_ABI
