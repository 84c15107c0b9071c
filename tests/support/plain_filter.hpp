#pragma once

#include "support/numbers.hpp"

namespace support {

/// The matrix equations as printed, in `long double`. It shares no code with the library.
struct PlainFilter {
  Exact x;
  Exact P;

  struct Step {
    Exact innovation;
    Exact S;
    Exact K;
    long double nis = 0;
    long double log_likelihood = 0;
  };

  void predict(const Exact& A, const Exact& Q);
  void predict(const Exact& A, const Exact& Q, const Exact& B, const Exact& u);
  /// NaN in z marks a missing component.
  Step correct(const Exact& H, const Exact& R, const Exact& z);
};

}  // namespace support
