#include "support/testing.hpp"

TEST_CASE("Joined processes stand side by side") {
  const auto process = join(LinearProcess{2.0, 3, 4}, ConstantVelocity<1>{StdDev{1}}, LinearProcess{5.0, 6, 7});
  CHECK(process.transition(2.0) == Matrix<4>{{2, 0, 0, 0}, {0, 1, 2, 0}, {0, 0, 1, 0}, {0, 0, 0, 5}});
  CHECK(process.control(2.0) == Matrix<4, 2>{{3, 0}, {0, 0}, {0, 0}, {0, 6}});
  Estimate estimate{Vector<4>::Ones(), Variance{0}};
  CHECK(predict(estimate, process, 2, Vector<2>{1, 2}));
  CHECK(estimate_error(estimate, Vector<4>{5, 3, 1, 17},
                       Matrix<4>{{4, 0, 0, 0}, {0, 4, 4, 0}, {0, 4, 4, 0}, {0, 0, 0, 7}}) == 0);
}

TEST_CASE("A level and a season reproduce any pattern of that period") {
  const auto process = join(LocalLevel{Variance{0.0}}, Seasonal<2>{4, Variance{0}});
  const KalmanFilter filter{process, SumMeasurement{process, Variance{1}}, DiffuseEstimate<5>{}};
  const std::array pattern{3.0, -1.0, 8.0, 2.0};
  const auto future = *forecast(*run_filter(filter, pattern), 8);
  for (std::size_t k = 0; k < 8; ++k) CHECK(estimate_error(future[k].reading, pattern[k % 4], 2) < 1e-14);
  CHECK(forecast(*run_filter(filter, std::array{3.0}), 1).status() == Status::undetermined);
  CHECK(Seasonal<2>{3.9, Variance{0}}.validate() == Status::invalid_period);
}
