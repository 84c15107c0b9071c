#pragma once

// The four files of a recorded drive.

#include <algorithm>

#include "../support/table.hpp"
#include "model.hpp"

template <class Value>
struct Stamped {
  double time;
  Value value;
  double arrival = time;
};

struct Pose {
  Axes position, velocity;
  Eigen::Quaternionf attitude;
};

/// Reads the named columns of a file whose times rise. `make` turns those of one row into a `Stamped` value.
template <class... Names>
auto read_log(const std::string& path, const auto& make, Names... names) {
  const example::Table table{path, {"time", names...}};
  std::vector<decltype(make(0.0, (static_cast<void>(names), 0.0)...))> log;
  for (const example::Row& row : table.rows()) {
    const auto number = [&](const char* name) {
      const double value = table.number(row, table.column(name));
      if (std::abs(value) > 1e7) table.fail(row, std::string{name} + " is beyond 1e7; count it from the drive's start");
      return value;
    };
    const auto next = make(number("time"), number(names)...);
    if (!log.empty() && next.time < log.back().time) table.fail(row, "the time is earlier than in the row before");
    if (next.arrival < next.time) table.fail(row, "the arrival is earlier than the time");
    log.push_back(next);
  }
  if (log.size() < 2) throw std::runtime_error{path + ": there must be at least two rows"};
  return log;
}

template <int N>
Vector<N, float> floats(auto... numbers) {
  return {static_cast<float>(numbers)...};
}

struct DriveLog {
  std::vector<Stamped<Imu>> imu;
  std::vector<Stamped<Fix>> fixes;
  std::vector<Stamped<float>> speeds;
  std::vector<Stamped<Pose>> poses;  ///< the data set's own solution, which counts as the truth

  explicit DriveLog(const std::string& folder) {
    imu = read_log(
        folder + "/imu.csv",
        [](double time, auto... numbers) {
          return Stamped<Imu>{time, floats<6>(numbers...)};
        },
        "force_x", "force_y", "force_z", "rate_x", "rate_y", "rate_z");
    fixes = read_log(
        folder + "/gnss.csv",
        [](double time, double arrival, auto... numbers) {
          return Stamped<Fix>{time, floats<6>(numbers..., 0), arrival};
        },
        "arrival", "north", "east", "down", "velocity_north", "velocity_east");
    speeds = read_log(
        folder + "/speed.csv",
        [](double time, double speed) {
          return Stamped<float>{time, static_cast<float>(speed)};
        },
        "speed");
    const auto pose = [](double time, double north, double east, double down, double v_north, double v_east,
                         double v_down, auto... attitude) {
      return Stamped<Pose>{time,
                           {floats<3>(north, east, down), floats<3>(v_north, v_east, v_down),
                            Eigen::Quaternionf{floats<4>(attitude...)}}};
    };
    poses = read_log(folder + "/pose.csv", pose, "north", "east", "down", "velocity_north", "velocity_east",
                     "velocity_down", "qx", "qy", "qz", "qw");
  }

  /// Takes out of the fixes their mean offset from the poses, which no filter could see, and returns it.
  Axes remove_offset() {
    Axes sum = Axes::Zero();
    float count = 0;
    for (const auto& fix : fixes) {
      const auto after = std::ranges::upper_bound(poses, fix.time, {}, &Stamped<Pose>::time);
      if (after == poses.begin() || after == poses.end()) continue;
      const auto early = static_cast<float>(after->time - fix.time);
      sum += fix.value.head<3>() - (after->value.position - after->value.velocity * early);
      ++count;
    }
    if (count == 0) throw std::runtime_error{"gnss.csv has no fix within the times of pose.csv"};
    for (auto& fix : fixes) fix.value.head<3>() -= sum / count;
    return sum / count;
  }
};
