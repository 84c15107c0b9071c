#include "support/navigation.hpp"

namespace {

const Matrix<3> correlated{{4, 1, 2}, {1, 9, -3}, {2, -3, 16}};

/// Random edits of an estimate of four states, beside x ← A x + t and P ← A P Aᵀ + Q in high precision.
template <class Belief>
double error_of_random_edits(unsigned seed, int rank) {
  Random random{seed};
  Belief estimate{fixed<4, 1>(random.matrix(4, 1)), fixed<4>(random.covariance(4, rank))};
  PlainFilter plain = plain_copy(estimate);
  double worst = 0;
  for (int k = 0; k < 8; ++k) {
    std::array<int, 4> order{0, 1, 2, 3};
    std::shuffle(order.begin(), order.end(), std::mt19937{seed + 100 * static_cast<unsigned>(k)});
    const std::array part{order[0], order[1]};
    Exact A = Exact::Identity(4, 4);
    Exact Q = Exact::Zero(4, 4);
    Exact x = plain.x;
    const double kind = random.uniform(0, 4);
    if (kind < 1) {
      const Vector<2> value = fixed<2, 1>(random.matrix(2, 1));
      const Matrix<2> P = fixed<2>(random.covariance(2));
      REQUIRE(estimate.set(part, value, P));
      for (int i = 0; const int row : part) {
        A(row, row) = 0;
        x(row) = static_cast<long double>(value(i));
        for (int j = 0; const int column : part) Q(row, column) = static_cast<long double>(P(i, j++));
        ++i;
      }
    } else if (kind < 2) {
      REQUIRE(estimate.limit(part, StdDev{0.5, 1.0}));
      A(part[0], part[0]) = std::min(1.0L, 0.5L / std::sqrt(plain.P(part[0], part[0])));
      A(part[1], part[1]) = std::min(1.0L, 1 / std::sqrt(plain.P(part[1], part[1])));
    } else if (kind < 3) {
      REQUIRE(estimate.inflate(1.5));
      Q = plain.P / 2;
    } else {
      const Matrix<4> W = Matrix<4>::Identity() + fixed<4>(random.matrix(4, 4)) / 4;
      const Vector<4> t = fixed<4, 1>(random.matrix(4, 1));
      REQUIRE(estimate.transform(W, t));
      A = exact(W);
      x = times(A, x) + exact(t);
    }
    plain = {x, sandwich(A, plain.P) + Q};
    worst = std::max(worst, estimate_error(estimate, plain.x, plain.P));
  }
  return worst;
}

}  // namespace

TEST_CASE("A limit keeps x and the correlations") {
  Estimate plain{Vector<2>{1, 2}, Matrix<2>{{100, 18}, {18, 4}}};
  UdEstimate factored{plain};
  CHECK((plain.limit(std::array{0}, StdDev{5.0}) && factored.limit(std::array{1, 0}, Variance{25})));
  CHECK(estimate_error(plain, Vector<2>{1, 2}, Matrix<2>{{25, 9}, {9, 4}}) == 0);
  CHECK(estimate_error(factored, Vector<2>{1, 2}, Matrix<2>{{25, 9}, {9, 4}}) < 1e-15);
  CHECK(factored.limit(std::array{0}, StdDev{0}));
  CHECK(error(factored.covariance(), Matrix<2>{{0, 0}, {0, 4}}) < 1e-15);
}

TEST_CASE("Each edit is its predict, in each form and at any rank") {
  for (unsigned seed = 0; seed < 40; ++seed) {
    const int rank = 1 + static_cast<int>(seed % 4);
    CHECK(error_of_random_edits<Estimate<4>>(seed, rank) < 1e-13);
    CHECK(error_of_random_edits<UdEstimate<4>>(seed, rank) < 1e-11);
    CHECK(error_of_random_edits<InformationEstimate<4>>(seed, 8) < 1e-11);
  }
}

TEST_CASE("Factors keep a thin direction through an edit of another state") {
  UdEstimate estimate{Vector<3>::Zero(), Variance{1e10}};
  const LinearMeasurement difference{Matrix<1, 3>{0, 1, -1}, 1e-10};
  REQUIRE(correct(estimate, LinearMeasurement{Matrix<1, 3>{1, 1, 1}, 1.0}, 0));
  REQUIRE(correct(estimate, difference, 0));
  REQUIRE((estimate.set(std::array{0}, 7.0, StdDev{1.0}) && estimate.inflate(3)));
  CHECK(std::abs(predict_measurement(estimate, difference).covariance()(0) / 4e-10 - 1) < 1e-9);
}

TEST_CASE("Members of a named state are parts, and so are the indices of their numbers") {
  Random random{1};
  const Matrix<6> P = fixed<6>(random.covariance(6));
  Estimate by_member{Pose<double>{{1, 2, 3}, yawed(0.3)}, P};
  auto by_index = by_member;
  const Eigen::Quaterniond q = yawed(2);
  CHECK(by_member.set(&Pose<double>::attitude, q, StdDev{0.1, 0.2, 0.3}));
  CHECK(by_index.set(std::array{6, 5, 3, 4}, Vector<4>{q.w(), q.z(), q.x(), q.y()}, StdDev{0.3, 0.1, 0.2}));

  Matrix<6> expected = Vector<6>{0, 0, 0, 0.01, 0.04, 0.09}.asDiagonal();
  expected.topLeftCorner<3, 3>() = P.topLeftCorner<3, 3>();
  for (const auto& estimate : {by_member, by_index}) {
    CHECK(error(estimate.covariance(), expected) < 1e-16);
    CHECK((estimate.state().position == Vector<3>{1, 2, 3} && estimate.state().attitude.angularDistance(q) < 1e-15));
  }
  CHECK(by_member.set(&Pose<double>::position, {4, 5, 6}, correlated));
  CHECK(error(by_member.covariance(&Pose<double>::position), correlated) < 1e-15);

  const auto before = by_index.covariance();
  CHECK(by_index.set(std::array{3, 4, 5}, Vector<3>::Zero(), StdDev{1}).status() == Status::split_quaternion);
  CHECK(by_index.limit(std::array{0, 6}, StdDev{1}).status() == Status::split_quaternion);
  CHECK(by_index.limit(std::array{3, 4, 5, 6}, StdDev{1, 1, 1, 1}).status() == Status::unequal_lengths);
  CHECK(by_index.set(&Pose<double>::attitude, {2, 0, 0, 0}, StdDev{1}).status() == Status::non_unit_quaternion);
  CHECK(by_index.covariance() == before);
}

TEST_CASE("An angle that is set or transformed wraps") {
  Estimate car{Car<double>{{1, 2}, 3}, Variance{1}};
  CHECK(car.transform(Matrix<3>::Identity(), Vector<3>{0, 0, 1}));
  CHECK(error(car.state().heading, 4 - 2 * std::numbers::pi) < 1e-15);
  CHECK(car.set(&Car<double>::heading, 7, StdDev{0.1}));
  CHECK(error(car.state().heading, 7 - 2 * std::numbers::pi) < 1e-15);
}

TEST_CASE("Set determines its part, and limit needs a determined one") {
  const auto check = [](auto estimate) {
    CHECK(estimate.limit(std::array{0}, StdDev{1}).status() == Status::undetermined);
    CHECK((estimate.inflate(2) && estimate.set(std::array{1}, 5, Variance{4})));
    CHECK((estimate.determined(1) && !estimate.determined(0) && estimate.limit(std::array{1}, Variance{2})));
    CHECK(correct(estimate, LinearMeasurement{Matrix<1, 2>{1, 1}, 1.0}, 8));
    CHECK(estimate_error(estimate, Vector<2>{3, 5}, Matrix<2>{{3, -2}, {-2, 2}}) < 1e-15);
  };
  check(DiffuseEstimate<2>{});
  check(InformationEstimate<2>{});

  DiffuseEstimate<2> projected;
  CHECK(projected.transform(Matrix<2>{{1, 1}, {0, 0}}, Vector<2>{0, 3}));
  CHECK((!projected.determined(0) && projected.state()(1) == 3));
  InformationEstimate<2> precision{Vector<2>::Zero(), Variance{1}};
  CHECK(precision.set(std::array{0}, 1, Variance{0}).status() == Status::no_precision);
}

TEST_CASE("An estimate on axes takes the edits that keep them apart") {
  AxesEstimate<4, 2> estimate{Vector<4>{1, 2, 3, 4}, Variance{4}};
  Matrix<4> W = Matrix<4>::Identity();
  W(0, 2) = 1;
  CHECK((estimate.transform(W) && estimate.set(std::array{1, 3}, {0, 0}, Matrix<2>{{2, 1}, {1, 2}})));
  const Matrix<4> P{{8, 0, 4, 0}, {0, 2, 0, 1}, {4, 0, 4, 0}, {0, 1, 0, 2}};
  CHECK(estimate.set(std::array{0, 1}, {0, 0}, Matrix<2>{{2, 1}, {1, 2}}).status() == Status::coupled_axes);
  W(0, 1) = 1;
  CHECK(estimate.transform(W).status() == Status::coupled_axes);
  CHECK(estimate_error(estimate, Vector<4>{4, 0, 3, 0}, P) == 0);
}

TEST_CASE("A bad edit names its cause, changes nothing, and stays in the health record") {
  const KalmanFilter start{LinearProcess{Matrix<3>::Identity(), correlated}, DirectMeasurement<3, 1>{Variance{1}},
                           Estimate{Vector<3>{1, 2, 3}, correlated}};
  const auto refuses = [&](Status cause, const auto& edit) {
    auto filter = start;
    CHECK(edit(filter).status() == cause);
    CHECK(bits(filter) == bits(start));
    CHECK((filter.inflate(2) && filter.set(std::array{0}, 0, Variance{1}) && filter.health().status() == cause));
  };
  using Filter = std::remove_const_t<decltype(start)>;
  for (const std::array part : {std::array{0L, 3L}, {-1, 0}, {1, 1}, {0, (1L << 32) + 1}}) {
    refuses(Status::invalid_index, [&](Filter& f) { return f.set(part, {0, 0}, StdDev{1}); });
    refuses(Status::invalid_index, [&](Filter& f) { return f.limit(part, StdDev{1}); });
  }
  const std::array part{0, 2};
  for (const double bad : {support::nan, infinity}) {
    refuses(Status::non_finite_edit, [&](Filter& f) { return f.set(part, {0, bad}, StdDev{1}); });
    refuses(Status::non_finite_edit, [&](Filter& f) { return f.set(part, {0, 0}, StdDev{bad}); });
    refuses(Status::non_finite_edit, [&](Filter& f) { return f.limit(part, StdDev{1.0, -bad}); });
    refuses(Status::non_finite_edit, [&](Filter& f) { return f.transform(correlated * bad); });
    refuses(Status::non_finite_edit, [&](Filter& f) { return f.transform(correlated, Vector<3>{0, bad, 0}); });
  }
  for (const double factor : {0.99, -2.0, support::nan, infinity})
    refuses(Status::invalid_factor, [&](Filter& f) { return f.inflate(factor); });
  refuses(Status::non_finite_edit, [&](Filter& f) { return f.inflate(1e308); });
  refuses(Status::non_finite_edit, [&](Filter& f) { return f.transform(correlated * 1e200); });
  refuses(Status::indefinite_covariance, [&](Filter& f) { return f.limit(part, StdDev{-1}); });
  refuses(Status::indefinite_covariance, [&](Filter& f) { return f.set(part, {0, 0}, Matrix<2>{{1, 2}, {2, 1}}); });
  refuses(Status::asymmetric_covariance, [&](Filter& f) { return f.set(part, {0, 0}, Matrix<2>{{1, 0}, {0.5, 1}}); });
}

TEST_CASE("An infinite limit is none") {
  Estimate estimate{Vector<2>::Zero(), Matrix<2>{{100, 18}, {18, 4}}};
  CHECK(estimate.limit(std::array{1, 0}, StdDev{infinity, 5.0}));
  CHECK(error(estimate.covariance(), Matrix<2>{{25, 9}, {9, 4}}) < 1e-15);
}
