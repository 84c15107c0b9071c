#pragma once

#include <kalman/bank/bank_step.hpp>
#include <kalman/bank/track.hpp>
#include <kalman/filters/gate.hpp>
#include <kalman/filters/health.hpp>

/// These types have one layout, so they pass freely between files that are built for different processors.
struct Ending {
  kalman::BankStep step;
  kalman::Health health;
  kalman::Track track;
  double lone_position;
  double track_position;
};

Ending narrow(kalman::Gate gate);
Ending wide(kalman::Gate gate);
