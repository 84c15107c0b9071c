// With -s, this prints the errors in the table of docs/numerics.md.
#include <map>
#include <sstream>

#include "support/reference.hpp"
#include "support/testing.hpp"

namespace {

/// The largest error in P, or infinity if the step fails.
template <template <int, class...> class Form, class Scalar>
double worst_entry(const Row& row) {
  const auto d = static_cast<Scalar>(row["d"]);
  Form<3, Scalar> estimate{Vector<3, Scalar>::Zero(), Variance{1}};
  if (!correct(estimate, LinearMeasurement{Matrix<2, 3, Scalar>{{1, 1, 1}, {1, 1, 1 + d}}, StdDev{d}}, {0, 0}))
    return infinity;
  const Matrix<3> errors = (estimate.covariance().template cast<double>() - row.matrix<3>("P")).cwiseAbs();
  return errors.allFinite() ? errors.maxCoeff() : infinity;
}

}  // namespace

TEST_CASE("Reference: the UD estimate survives nearly equal rows of H") {
  for (const Row& row : read_reference("ill_conditioned")) {
    std::ostringstream errors;
    errors << row["e"] << ": float " << worst_entry<Estimate, float>(row) << ' ' << worst_entry<UdEstimate, float>(row)
           << ' ' << worst_entry<InformationEstimate, float>(row) << ", double " << worst_entry<Estimate, double>(row)
           << ' ' << worst_entry<UdEstimate, double>(row) << ' ' << worst_entry<InformationEstimate, double>(row);
    INFO(errors.str());
    if (row["e"] <= 16) CHECK(worst_entry<UdEstimate, float>(row) < 0.01);
    if (row["e"] <= 44) CHECK(worst_entry<UdEstimate, double>(row) < 0.01);
  }
}

// Rounding errors differ where products and sums are fused, so the table holds to its last digit only where they are
// not.
#if defined(__x86_64__) && !defined(__FMA__)
TEST_CASE("Reference: the plain estimate is as precise as the table says") {
  // The largest errors that round to the table's entries, by the exponent of d.
  const std::map<double, double> in_float{{4, 4.5e-7}, {8, 8.5e-5}, {12, 0.15}, {16, 0.15}, {20, 0.15}};
  const std::map<double, double> in_double{{4, 2.5e-16}, {8, 2.5e-13}, {12, 2.5e-13}, {16, 5.5e-8},
                                           {20, 8.5e-6}, {28, 0.15},   {44, 0.15}};
  for (const Row& row : read_reference("ill_conditioned")) {
    CAPTURE(row["e"]);
    if (in_float.contains(row["e"])) CHECK(worst_entry<Estimate, float>(row) < in_float.at(row["e"]));
    if (in_double.contains(row["e"])) CHECK(worst_entry<Estimate, double>(row) < in_double.at(row["e"]));
  }
}
#endif
