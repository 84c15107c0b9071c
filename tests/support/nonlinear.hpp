#pragma once

#include "support/testing.hpp"

namespace support {

/// A linear process that shows itself only as a function.
template <class Linear>
struct OpaqueProcess {
  Linear linear;

  template <class T, int N>
    requires(!TimedProcess<Linear> && !HasControl<Linear>)
  Vector<N, T> propagate(const Vector<N, T>& x) const {
    return linear.transition() * x;
  }
  template <class T, int N>
    requires TimedProcess<Linear>
  Vector<N, T> propagate(const Vector<N, T>& x, detail::ProcessScalar<Linear> dt) const {
    return linear.transition(dt) * x;
  }
  template <class T, int N>
    requires HasControl<Linear>
  Vector<N, T> propagate(const Vector<N, T>& x, const Vector<2, detail::ProcessScalar<Linear>>& u) const {
    return linear.transition() * x + linear.control() * u;
  }
  auto noise(auto... dt) const -> decltype(linear.noise(dt...)) { return linear.noise(dt...); }
};

/// The same for a sensor: `measure` takes precedence over `observation`.
template <class Linear>
struct OpaqueSensor : Linear {
  template <class T, int N>
  Vector<detail::reading_size<Linear>, T> measure(const Vector<N, T>& x) const {
    return this->observation() * x;
  }
};

template <class Linear>
OpaqueProcess(Linear) -> OpaqueProcess<Linear>;
template <class Linear>
OpaqueSensor(Linear) -> OpaqueSensor<Linear>;

}  // namespace support
