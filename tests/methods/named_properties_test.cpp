#include "support/nonlinear.hpp"
#include "support/properties.hpp"

namespace {

template <int N>
struct States {
  template <class T>
  struct Named {
    T first;
    Vector<N - 1, T> rest;

    static Named from(const Vector<N, T>& x) { return {x(0), x.template tail<N - 1>()}; }
    Vector<N, T> flat() const { return (Vector<N, T>{} << first, rest).finished(); }
  };

  template <class Flat>
  struct Process {
    Flat flat;

    template <class T>
      requires TimedProcess<Flat>
    Named<T> propagate(const Named<T>& x, double dt) const {
      return Named<T>::from(flat.propagate(x.flat(), dt));
    }
    template <class T>
      requires(!TimedProcess<Flat>)
    Named<T> propagate(const Named<T>& x, const Vector<2>& u) const {
      return Named<T>::from(flat.propagate(x.flat(), u));
    }
    auto noise(auto... dt) const -> decltype(flat.noise(dt...)) { return flat.noise(dt...); }
  };

  template <class Linear>
  struct Sensor : Linear {
    template <class T>
    Vector<detail::reading_size<Linear>, T> measure(const Named<T>& x) const {
      return this->observation() * x.flat();
    }
  };
};

/// The suite compares vectors.
template <class Filter>
struct Flattened : Filter {
  auto state() const { return Filter::state().flat(); }
};

}  // namespace

TEST_CASE("A filter with a named state has the common properties") {
  check_properties<double>([]<class Process, class Sensor, class X>(Process process, Sensor sensor, X x, auto P) {
    using Types = States<X::RowsAtCompileTime>;
    const ExtendedKalmanFilter filter{typename Types::template Process<OpaqueProcess<Process>>{{process}},
                                      typename Types::template Sensor<Sensor>{sensor},
                                      Estimate{Types::template Named<double>::from(x), P}};
    return Flattened<std::remove_const_t<decltype(filter)>>{filter};
  });
}
