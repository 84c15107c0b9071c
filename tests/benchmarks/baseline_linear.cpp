#include "baselines.hpp"

namespace textbook {

template <int N, int M, class Scalar>
void step(Textbook<N, M, Scalar>& filter, const Eigen::Matrix<Scalar, M, 1>& z) {
  filter.predict();
  filter.correct(z);
}

template void step(Textbook<2, 1>&, const Matrix<1>&);
template void step(Textbook<4, 2>&, const Matrix<2>&);
template void step(Textbook<6, 3>&, const Matrix<3>&);
template void step(Textbook<9, 3>&, const Matrix<3>&);
template void step(Textbook<15, 6>&, const Matrix<6>&);
template void step(Textbook<8, 4, float>&, const Eigen::Vector4f&);

}  // namespace textbook
