#pragma once

#include <cstdio>

/// For test programs that cannot hold Catch2. The function around it returns 1 if the condition is false.
#define EXPECT(...) \
  if (!(__VA_ARGS__)) return std::puts("failed: " #__VA_ARGS__), 1
