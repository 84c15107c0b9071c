// What sets the UD and information estimates apart.
#include "support/testing.hpp"

TEST_CASE("The UD estimate takes a Q of low rank and an exact sensor") {
  for (const double r : {0.0, 0.25}) {
    const ConstantVelocity<1> process{StdDev{2}};
    const DirectMeasurement<2, 1> sensor{Variance{r}};
    KalmanFilter factored{process, sensor, UdEstimate{Vector<2>::Zero(), Variance{1}}};
    PlainFilter plain = plain_copy(factored);
    for (int k = 0; k < 10; ++k) {
      CHECK((factored.predict(0.5) && factored.correct(k)));
      plain.predict(exact(process.transition(0.5)), exact(process.noise(0.5)));
      plain.correct(Exact{{1, 0}}, exact(r), exact(k));
      CHECK(estimate_error(factored, plain.x, plain.P) < 1e-13);
    }
  }
}

TEMPLATE_TEST_CASE("The factored estimates keep a prior that is beyond float", "", (UdEstimate<2, float>),
                   (InformationEstimate<2, float>)) {
  KalmanFilter filter{ConstantVelocity<1, float>{Variance{1}}, DirectMeasurement<2, 1, float>{Variance{0.01}},
                      TestType{Vector<2, float>::Zero(), Variance{1e8}}};
  PlainFilter plain = plain_copy(filter);
  for (int k = 0; k < 50; ++k) {
    filter.predict(0.1F);
    filter.correct(0);
    plain.predict(Exact{{1, 0.1L}, {0, 1}}, Exact{{0.000025L, 0.0005L}, {0.0005L, 0.01L}});
    plain.correct(Exact{{1, 0}}, exact(0.01), exact(0));
    CHECK((exact(filter.covariance().diagonal()).cwiseQuotient(plain.P.diagonal()).array() - 1).abs().maxCoeff() <
          1e-5L);
  }
  CHECK_FALSE(filter.health().precision_at_risk());
}

TEST_CASE("The information estimate starts from nothing, and says what is not yet known") {
  KalmanFilter filter{ConstantVelocity<1>{StdDev{0}}, DirectMeasurement<2, 1>{Variance{4}}, InformationEstimate<2>{}};
  CHECK(filter.predict_measurement().status() == Status::undetermined);
  CHECK(filter.predict(1));
  CHECK(filter.correct(1e9, Gate::probability(0.99)));
  CHECK((filter.estimate().determined(0) && !filter.estimate().determined(1) && !filter.estimate().determined()));
  CHECK((filter.state()(0) == 1e9 && std::isnan(filter.state()(1))));
  CHECK(filter.covariance() == Matrix<2>{{4, 0}, {0, infinity}});
  CHECK(filter.estimate().information() == Matrix<2>{{0.25, 0}, {0, 0}});
  CHECK(Estimate{filter.estimate()}.status() == Status::undetermined);

  CHECK(filter.predict(2));
  CHECK_FALSE(filter.estimate().determined(0));
  CHECK(filter.correct(1e9 + 6));
  CHECK(estimate_error(filter, Vector<2>{1e9 + 6, 3}, Matrix<2>{{4, 2}, {2, 2}}) < 1e-7);
  CHECK(error(filter.estimate().information(), Matrix<2>{{0.5, -0.5}, {-0.5, 1}}) < 1e-14);
}

TEST_CASE("The information estimate of many sensors is their weighted least squares") {
  Random random{1};
  InformationEstimate<4> estimate;
  Exact Y = Exact::Zero(4, 4);
  Exact y = Exact::Zero(4, 1);
  Exact h;
  for (int k = 0; k < 50; ++k) {
    // Every other sensor repeats the one before, and so determines nothing new.
    h = k % 2 == 0 ? random.matrix(1, 4) : Exact{h * 0.3L};
    const double r = random.uniform(0.1, 2);
    const double z = random.normal();
    CHECK(correct(estimate, LinearMeasurement{fixed<1, 4>(h), r}, z));
    CHECK(estimate.determined() == (k >= 6));
    Y += sandwich(h.transpose(), exact(1 / r));
    y += times(h.transpose(), exact(z / r));
  }
  CHECK(estimate_error(estimate, times(inverse(Y), y), inverse(Y)) < 1e-12);
  CHECK(error(estimate.information_vector(), y) < 1e-12);
}

TEST_CASE("The information estimate takes a singular A, and refuses exact knowledge") {
  InformationEstimate<1> estimate;
  CHECK(predict(estimate, LinearProcess{0.0, 0}).status() == Status::no_precision);
  CHECK(predict(estimate, LinearProcess{0.0, 3}));
  CHECK(estimate_error(estimate, 0, 3) < 1e-15);
  CHECK(correct(estimate, LinearMeasurement{1.0, 0}, 1).status() == Status::no_precision);
  CHECK(InformationEstimate{1.0, 0.0}.status() == Status::no_precision);
}

TEST_CASE("Partial information from independent sources adds up") {
  InformationEstimate<2> a;
  InformationEstimate<2> b;
  correct(a, LinearMeasurement{Matrix<1, 2>{1, 1}, 1}, 7);
  correct(b, LinearMeasurement{Matrix<1, 2>{1, -1}, 1}, -1);
  const auto both = InformationEstimate<2>::from_information(a.information_vector() + b.information_vector(),
                                                             a.information() + b.information());
  CHECK(estimate_error(both, Vector<2>{3, 4}, Matrix<2>::Identity() / 2) < 1e-15);

  auto sent = InformationEstimate<2>::from_information(a.information_vector(), a.information());
  CHECK((!sent.determined() && correct(sent, LinearMeasurement{Matrix<1, 2>{1, -1}, 1}, -1)));
  CHECK(estimate_error(sent, both.state(), both.covariance()) < 1e-15);
  CHECK(InformationEstimate<2>::from_information({0, 0}, -Matrix<2>::Identity()).status() ==
        Status::indefinite_covariance);
}
