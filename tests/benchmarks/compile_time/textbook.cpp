// The yardstick for compile times: a 6×3 textbook filter.
#include "../textbook.hpp"

int main(int argc, char** /*argv*/) {
  Textbook<6, 3> filter;
  filter.A.setIdentity().topRightCorner<3, 3>().diagonal().setConstant(0.1 * argc);
  filter.Q.setIdentity();
  filter.H.setIdentity();
  filter.R.setIdentity();
  filter.x.setZero();
  filter.P.setIdentity();
  for (int k = 0; k < 100 * argc; ++k) {
    filter.predict();
    filter.correct(Eigen::Vector3d::Constant(k));
  }
  return filter.state()(0) > 0 ? 0 : 1;
}
