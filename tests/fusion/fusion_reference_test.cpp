#include "support/reference.hpp"
#include "support/testing.hpp"

namespace {

Estimate<3> estimate(const Row& row, const std::string& name) {
  return {row.vector<3>("x" + name), row.matrix<3>("P" + name)};
}

}  // namespace

TEST_CASE("Reference: fusion") {
  const Row row = read_reference("fusion")[0];
  const auto fused = fuse(estimate(row, "a"), estimate(row, "b"), estimate(row, "c"));
  CHECK(estimate_error(*fused, row.vector<3>("x"), row.matrix<3>("P")) < reference_tolerance);
}

TEST_CASE("Reference: covariance intersection") {
  for (const auto& [name, measure] :
       {std::pair{"trace", Minimize::trace}, std::pair{"determinant", Minimize::determinant}}) {
    const Row row = read_reference(std::string{"intersection_"} + name)[0];
    const auto found = intersect(estimate(row, "a"), estimate(row, "b"), measure);
    CHECK(error(found->weight, row["omega"]) < 1e-6);
    CHECK(estimate_error(found->estimate, row.vector<3>("x"), row.matrix<3>("P")) < 1e-6);
    const auto given = intersect(estimate(row, "a"), estimate(row, "b"), row["omega"]);
    CHECK(estimate_error(given->estimate, row.vector<3>("x"), row.matrix<3>("P")) < reference_tolerance);
  }
}
