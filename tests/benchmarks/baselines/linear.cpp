// Compiled once for each size.

#include "steps.hpp"

namespace textbook {

template <int N, int M, class Scalar>
void step(Textbook<N, M, Scalar>& filter, const Eigen::Matrix<Scalar, M, 1>& z) {
  filter.predict();
  filter.correct(z);
}

template void step(Textbook<STATES, READINGS, SCALAR_TYPE>&, const Eigen::Matrix<SCALAR_TYPE, READINGS, 1>&);

}  // namespace textbook
