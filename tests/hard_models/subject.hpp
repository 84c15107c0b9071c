#pragma once

/// The library's side: each task, with each estimate.

#include <cstdint>

#include "judge.hpp"

namespace hard {

inline constexpr int states = 4;
inline constexpr int components = 3;

enum class Form : std::uint8_t { plain, axes, ud, information, diffuse };

/// Without a prior, the estimate starts from no knowledge.
template <class T>
Results run_library(const Problem& problem, Task task, Form form, bool with_prior);

}  // namespace hard
