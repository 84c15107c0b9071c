// Inertial navigation in float, from an IMU and late satellite fixes. No Jacobian and no index is written by hand.
// usage: inertial FOLDER, for a real drive with imu.csv, gnss.csv, speed.csv and pose.csv
//        inertial [RUNS], for that many simulated flights

#include <filesystem>

#include "inertial/drive.hpp"
#include "inertial/flights.hpp"

int main(int argc, char** argv) {
  return example::run([&] {
    const std::string argument = argc > 1 ? argv[1] : "20";
    if (argc <= 2 && std::filesystem::is_directory(argument)) {
      report_drive(argument);
      return;
    }
    const std::optional<double> runs = example::parse_number(argument, '.');
    if (argc > 2 || !runs || *runs < 1 || *runs > 1000 || *runs != std::floor(*runs))
      throw std::runtime_error{"usage: inertial FOLDER, or inertial [RUNS] with 1 to 1000 runs; '" + argument +
                               "' is neither"};
    report_flights(static_cast<int>(*runs));
  });
}
