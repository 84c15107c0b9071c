#include <Eigen/Geometry>
#include <Eigen/LU>
#include <sstream>

#include "support/testing.hpp"

namespace {

using Dual = detail::Dual<double, 2>;

/// The largest error in the value and the derivatives of f(a, b), against differences in long double.
double derivative_error(const auto& f, double a, double b) {
  const Dual result = f(Dual::input(a, 0), Dual::input(b, 1));
  const long double h = 1e-7L;
  const auto x = static_cast<long double>(a);
  const auto y = static_cast<long double>(b);
  const Exact expected{{f(x, y), (f(x + h, y) - f(x - h, y)) / (2 * h), (f(x, y + h) - f(x, y - h)) / (2 * h)}};
  return error(Matrix<1, 3>{result.value, result.slope[0], result.slope[1]}, expected);
}

}  // namespace

#define CHECK_FUNCTION(name, ...)                                          \
  CHECK(derivative_error(                                                  \
            []<class T>([[maybe_unused]] T a, [[maybe_unused]] T b) -> T { \
              using std::name;                                             \
              return name(__VA_ARGS__);                                    \
            },                                                             \
            0.3, -1.7) < 1e-9)

TEST_CASE("The functions of <cmath> have their derivatives") {
  CHECK_FUNCTION(abs, a * b);
  CHECK_FUNCTION(fabs, a - b);
  CHECK_FUNCTION(sqrt, a - b);
  CHECK_FUNCTION(cbrt, a / b);
  CHECK_FUNCTION(exp, 2 * a + b / 3);
  CHECK_FUNCTION(exp2, 1 - a);
  CHECK_FUNCTION(expm1, 2 / b);
  CHECK_FUNCTION(log, -b);
  CHECK_FUNCTION(log2, a);
  CHECK_FUNCTION(log10, a);
  CHECK_FUNCTION(log1p, a);
  CHECK_FUNCTION(sin, a += b);
  CHECK_FUNCTION(cos, a *= b);
  CHECK_FUNCTION(tan, a /= b);
  CHECK_FUNCTION(asin, a -= 1);
  CHECK_FUNCTION(acos, a);
  CHECK_FUNCTION(atan, b);
  CHECK_FUNCTION(sinh, b);
  CHECK_FUNCTION(cosh, b);
  CHECK_FUNCTION(tanh, b);
  CHECK_FUNCTION(asinh, b);
  CHECK_FUNCTION(acosh, -b);
  CHECK_FUNCTION(atanh, a);
  CHECK_FUNCTION(erf, a);
  CHECK_FUNCTION(erfc, a);
  CHECK_FUNCTION(floor, b);
  CHECK_FUNCTION(ceil, b);
  CHECK_FUNCTION(round, b);
  CHECK_FUNCTION(trunc, b);
  CHECK_FUNCTION(atan2, a, b);
  CHECK_FUNCTION(atan2, 1, b);
  CHECK_FUNCTION(hypot, a, b);
  CHECK_FUNCTION(hypot, a, b, a * b);
  CHECK_FUNCTION(pow, a, b);
  CHECK_FUNCTION(pow, b, 3);
  CHECK_FUNCTION(pow, 2, b);
  CHECK_FUNCTION(pow, a - a, 2);
  CHECK_FUNCTION(fmod, b, a);
  CHECK_FUNCTION(remainder, b, a);
  CHECK_FUNCTION(copysign, a, b);
  CHECK_FUNCTION(fma, a, b, a);
  CHECK_FUNCTION(fmin, a, b);
  CHECK_FUNCTION(fmax, a, 0);
  CHECK_FUNCTION(max, a, b);
  CHECK_FUNCTION(abs, a > 0 && b <= a ? a : b);
}

TEST_CASE("A bearing has its derivative, also on the seam") {
  const auto slope = [](double x, double y) {
    const Dual bearing = atan2(Dual::input(y, 1), Dual::input(x, 0));
    return Vector<2>{bearing.slope[0], bearing.slope[1]};
  };
  CHECK(error(slope(3, 4), Vector<2>{-0.16, 0.12}) < 1e-16);
  CHECK(slope(-1, 0) == Vector<2>{0, -1});
}

TEST_CASE("Eigen's expressions mix dual and plain matrices of any size") {
  const auto expression = []<class T>(T a, T b) -> T {
    using Plain = detail::Element<T>;
    const Matrix<9, 9, Plain> A = Vector<9, Plain>::LinSpaced(0, 1).replicate(1, 9) + Matrix<9, 9, Plain>::Identity();
    const Vector<9, T> x = A.col(0) * a + A.col(1) * b;
    const Matrix<9, 9, T> B = A * (x * x.transpose()) * A.transpose();
    const Matrix<2, 2, T> corner = B.template topLeftCorner<2, 2>() + Matrix<2, 2, Plain>::Identity();
    return (B * x + A * x / 2).norm() / 1000 + x.normalized().dot(A.col(2)) + corner.inverse()(0, 1) +
           x.array().sin().sum();
  };
  CHECK(derivative_error(expression, 0.3, -1.7) < 1e-9);
}

TEST_CASE("Rotations mix dual and plain operands in either order") {
  const auto expression = []<class T>(T a, T b) -> T {
    using Plain = detail::Element<T>;
    const Vector<3, Plain> v{1, 2, 3};
    const Eigen::AngleAxis<Plain> fixed_turn{1, v.normalized()};
    const Eigen::Quaternion<Plain> p{fixed_turn};
    const Eigen::Quaternion<T> q = rotation(Vector<3, T>{a, b, a * b});
    return (p * q * v).x() + (q * p * (2 * v)).y() + (p * (q.vec() * a)).z() + (fixed_turn * q).w() +
           (fixed_turn * q.vec()).x();
  };
  CHECK(derivative_error(expression, 0.3, -1.7) < 1e-9);
}

TEST_CASE("A rotation has its derivatives at 0, and on either side of where its series end") {
  for (int i = 0; i < 4; ++i) {
    const auto coefficient = [i]<class T>(T a, T b) -> T { return rotation(Vector<3, T>{a, b, a * b}).coeffs()(i); };
    for (const double angle : {0.0, 1e-9, 0.1, 0.45, 0.55, 0.85, 0.95, 3.0}) {
      CAPTURE(i, angle);
      CHECK(derivative_error(coefficient, 0.6 * angle, -0.8 * angle) < 1e-9);
    }
  }
}

TEST_CASE("A dual number serves as the scalar of other libraries' templates") {
  using Traits = Eigen::NumTraits<Dual>;
  STATIC_REQUIRE((std::same_as<decltype(Traits::epsilon()), Dual> && std::same_as<decltype(Traits::highest()), Dual> &&
                  std::same_as<decltype(Traits::lowest()), Dual>));
  CHECK(std::max(Dual{0}, Traits::dummy_precision()).value == Eigen::NumTraits<double>::dummy_precision());
  CHECK(Vector<2, Dual>{1, 2}.isApprox(Vector<2, Dual>{1, 2 + 1e-14}));

  std::ostringstream text;
  text << Dual::input(1.5, 0) << ' ' << Vector<2, Dual>{1, 2}.transpose();
  CHECK(text.str() == "1.5 1 2");
}
