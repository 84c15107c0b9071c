#pragma once

// A real drive: filtered as its readings arrived, and smoothed afterwards.

#include <cstdio>
#include <fstream>

#include "drive_log.hpp"

struct Event {
  enum class Kind : std::uint8_t { imu, fix, speed, pose };

  double time;
  double arrival;
  Kind kind;
  std::size_t index;
};

/// The times in which the fixes are left out, and from which errors count, in seconds from the first pose.
constexpr double outage_begin = 25, outage_end = 45, settled = 5;

inline std::vector<Event> events_of(const DriveLog& log, bool outage, bool wheels) {
  std::vector<Event> events;
  const auto add = [&](const auto& rows, Event::Kind kind) {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const double t = rows[k].time - log.poses.front().time;
      if (t < 0 || (outage && kind == Event::Kind::fix && t >= outage_begin && t <= outage_end)) continue;
      events.push_back({rows[k].time, rows[k].arrival, kind, k});
    }
  };
  add(log.imu, Event::Kind::imu);
  add(log.fixes, Event::Kind::fix);
  if (wheels) add(log.speeds, Event::Kind::speed);
  add(log.poses, Event::Kind::pose);
  return events;
}

inline void require(const Outcome& step, double time) {
  if (!step) throw std::runtime_error{"at " + std::to_string(time) + " s: " + step.message()};
}

/// The state at each pose, from what had arrived by then.
inline std::vector<Nav> filtered(const Filter& start, const DriveLog& log, std::vector<Event> events) {
  std::ranges::stable_sort(events, {}, &Event::arrival);
  const auto timeline = start_timeline(start, log.poses.front().time, log.imu.front().value);
  std::vector<Nav> states;
  for (const auto& [time, arrival, kind, k] : events) {
    const Seconds stamp{time};
    if (kind == Event::Kind::imu) require(timeline->control_at(stamp, log.imu[k].value), time);
    if (kind == Event::Kind::fix) require(timeline->correct_at(stamp, log.fixes[k].value), time);
    if (kind == Event::Kind::speed)
      require(timeline->correct_at(stamp, make_wheels(log.speeds[k].value), {0, 0, 0}), time);
    if (kind == Event::Kind::pose) {
      const Result<Filter> now = timeline->filter_at(stamp);
      require(now, time);
      states.push_back(now->state());
    }
  }
  return states;
}

/// The same from all readings.
inline std::vector<Nav> smoothed(const Filter& start, const DriveLog& log, std::vector<Event> events) {
  std::ranges::stable_sort(events, {}, &Event::time);
  Recorder recorder{start};
  double now = log.poses.front().time;
  Imu imu = log.imu.front().value;
  std::vector<std::size_t> steps_at_poses;
  for (const auto& [time, arrival, kind, k] : events) {
    require(recorder.predict(static_cast<float>(time - std::exchange(now, time)), imu), time);
    if (kind == Event::Kind::imu) imu = log.imu[k].value;
    if (kind == Event::Kind::fix) require(recorder.correct(log.fixes[k].value), time);
    if (kind == Event::Kind::speed) require(recorder.correct(make_wheels(log.speeds[k].value), Axes::Zero()), time);
    if (kind == Event::Kind::pose) steps_at_poses.push_back(recorder.steps());
  }
  const auto estimates = smooth(recorder);
  if (!estimates) throw std::runtime_error{estimates.message()};
  std::vector<Nav> states;
  states.reserve(steps_at_poses.size());
  for (const std::size_t step : steps_at_poses) states.push_back((*estimates)[step].state());
  return states;
}

/// Prints the horizontal errors of one run, and writes them for the plot.
inline void report_run(const std::string& name, const std::vector<Nav>& states, const DriveLog& log,
                       std::ostream& csv) {
  double squares = 0;
  double largest = 0;
  int count = 0;
  for (std::size_t k = 0; k < states.size(); ++k) {
    const double t = log.poses[k].time - log.poses.front().time;
    const Axes apart = states[k].position - log.poses[k].value.position;
    const auto error = static_cast<double>(std::hypot(apart.x(), apart.y()));
    const Axes& bias = states[k].rate_bias;
    csv << name << ',' << t << ',' << error << ',' << bias.x() << ',' << bias.y() << ',' << bias.z() << '\n';
    if (t < settled) continue;
    squares += error * error;
    largest = std::max(largest, error);
    ++count;
  }
  std::printf("  %-32s RMS %6.3f m, largest %6.3f m\n", name.c_str(), std::sqrt(squares / count), largest);
}

inline void report_drive(const std::string& folder) {
  DriveLog log{folder};
  const double length = log.poses.back().time - log.poses.front().time;
  if (length < settled) throw std::runtime_error{"pose.csv must span at least 5 s, since errors count from then on"};
  const Vector<3> offset = log.remove_offset().cast<double>();
  std::printf("A drive of %.0f s. The fixes' offset of (%.2f, %.2f, %.2f) m from the poses is taken out.\n", length,
              offset.x(), offset.y(), offset.z());

  // The start has the first fix's place and speed, the first pose's attitude, and no knowledge of the gyro's bias. The
  // errors of fixes last for seconds, so each one counts for far less than their scatter would suggest.
  const auto first = std::ranges::lower_bound(log.fixes, log.poses.front().time, {}, &Stamped<Fix>::time);
  const Axes zero = Axes::Zero();
  const Nav x{first->value.head<3>(), first->value.tail<3>(), log.poses.front().value.attitude, zero, zero,
              Axes::UnitX()};
  const Filter start{{}, make_receiver(5, 0.3F, 0.3F), Estimate{x, StdDev{1.0, 0.5, 0.01, 0.01, 0.1, 0.1}}};
  require(start.health(), log.poses.front().time);

  std::ofstream csv{"inertial.csv"};
  csv << "job,time,error,bias_x,bias_y,bias_z\n";
  std::printf("Horizontal errors against the poses, from %.0f s on. The outage lasts from %.0f s to %.0f s.\n", settled,
              outage_begin, outage_end);
  Axes bias = Axes::Zero();
  for (const bool outage : {false, true}) {
    for (const bool wheels : {false, true}) {
      const std::string name = std::string{outage ? "outage" : "all fixes"} + (wheels ? " and wheels" : "");
      const std::vector<Event> events = events_of(log, outage, wheels);
      const std::vector<Nav> states = filtered(start, log, events);
      report_run(name + ": filtered", states, log, csv);
      report_run(name + ": smoothed", smoothed(start, log, events), log, csv);
      if (!outage) bias = states.back().rate_bias;
    }
  }
  std::printf("The gyro's bias is found to be x %.4f, y %.4f, z %.4f rad/s\n", static_cast<double>(bias.x()),
              static_cast<double>(bias.y()), static_cast<double>(bias.z()));
}
