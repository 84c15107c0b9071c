#pragma once

/// The library's side: each task, with each estimate.

#include <optional>

#include "judge.hpp"

#ifndef HARD_STATES
#define HARD_STATES 4
#define HARD_COMPONENTS 3
#endif

namespace hard {

inline constexpr int states = HARD_STATES;
inline constexpr int components = HARD_COMPONENTS;

enum class Form { plain, axes, ud, information, diffuse };

/// Without a prior, the estimate starts from no knowledge.
template <class T>
Results run_library(const Problem& problem, Task task, Form form, bool with_prior);

}  // namespace hard
