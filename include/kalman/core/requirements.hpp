#pragma once

/// Says in one sentence why the library cannot be compiled here. A compiler goes on after an `#error`, so the headers
/// that users include bring in the rest of the library only if this file defines KALMAN_CAN_COMPILE.

// GCC's standard library removes the macros min and max when it is first included, and they then do no harm.
#include <cstddef>

// MSVC reports the standard in _MSVC_LANG, and by default leaves __cplusplus at 1997.
#if __cplusplus < 202002L && !(defined(_MSVC_LANG) && _MSVC_LANG >= 202002L)
#error "kalman needs C++20 or later: compile with -std=c++20 (GCC 11, Clang 14 or later), or with /std:c++20 for MSVC"
#elif defined(min) || defined(max)
#error "kalman: min or max is a macro. Define NOMINMAX before <windows.h>, or #undef min and max before this header"
#elif defined(Status) || defined(Success)
#error "kalman: Status or Success is a macro, as X11 makes them. #undef Status and Success before this header"
#else
#define KALMAN_CAN_COMPILE
#endif
