// Built without optimization and with -finstrument-functions, to count how many calls deep a step goes in the library.
#include <cstdio>
#include <kalman/linear.hpp>

namespace {

constexpr int most_calls = 16;
int depth = 0;
int deepest = 0;

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" [[gnu::no_instrument_function]] void __cyg_profile_func_enter(void* /*function*/, void* /*caller*/) {
  if (++depth > deepest) deepest = depth;
}
extern "C" [[gnu::no_instrument_function]] void __cyg_profile_func_exit(void* /*function*/, void* /*caller*/) {
  --depth;
}
// NOLINTEND(bugprone-reserved-identifier)

namespace {

using namespace kalman;

bool is_shallow(const char* name, auto filter, auto... dt) {
  const Vector<2> z{1, 2};
  deepest = depth;
  const bool stepped = filter.predict(dt...) && filter.correct(z);
  std::printf("%s: %d calls deep\n", name, deepest - depth);
  return stepped && deepest > depth && deepest - depth <= most_calls;
}

}  // namespace

int main() {
  const ConstantVelocity<2> process{SpectralDensity{1.0}};
  const DirectMeasurement<4, 2> sensor{StdDev{1.0}};
  const Estimate start{Vector<4>::Zero(), Variance{1.0}};
  const KalmanFilter own{LinearProcess{process.transition(1), process.noise(1)},
                         LinearMeasurement{sensor.observation(), sensor.noise()}, start};
  const bool own_is = is_shallow("own matrices", own);
  const bool stock_is = is_shallow("stock models", KalmanFilter{process, sensor, start}, 1.0);
  return own_is && stock_is ? 0 : 1;
}
