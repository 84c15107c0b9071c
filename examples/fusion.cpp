// Two sensors place one object. Each is good in one direction and poor in the other, and together they are good in
// both.

#include <cstdio>
#include <fstream>
#include <kalman/kalman.hpp>
#include <numbers>

using namespace kalman;

int main() {
  const Estimate camera{Vector<2>{10.5, 5.0}, Matrix<2>{{4, 1.5}, {1.5, 1}}};
  const Estimate sonar{Vector<2>{9.0, 6.0}, Matrix<2>{{0.5, -0.6}, {-0.6, 3}}};
  const auto fused = fuse(camera, sonar);
  const auto cautious = intersect(camera, sonar);  // for when their errors may be correlated
  if (!fused || !cautious) return 1;

  std::ofstream csv{"fusion.csv"};
  csv << "name,x,y,centre_x,centre_y\n";
  const auto show = [&](const char* name, const Estimate<2>& estimate) {
    const Ellipse ellipse = *confidence_ellipse(estimate, 0.95);
    std::printf("%-12s x %5.2f, y %4.2f m; 95 %% ellipse of area %5.2f m^2\n", name, ellipse.centre(0),
                ellipse.centre(1), std::numbers::pi * ellipse.semi_major * ellipse.semi_minor);
    for (int k = 0; k <= 100; ++k) {
      const Vector<2> point = ellipse.point(k * std::numbers::pi / 50);
      csv << name << ',' << point(0) << ',' << point(1) << ',' << ellipse.centre(0) << ',' << ellipse.centre(1) << '\n';
    }
  };
  show("camera", camera);
  show("sonar", sonar);
  show("fused", *fused);
  show("intersection", cautious->estimate);
  std::printf("The two sensors lie %.2f standard deviations apart\n", *mahalanobis_distance(camera, sonar));
}
