#pragma once

/// The macros that other people's headers define, as they stand in a user's file before the library is included. Only
/// their names matter, so each expands to something that cannot compile.

// Every platform's own header has included some of the standard library by then.
#include <cmath>

// NOLINTBEGIN
#define TAKEN @

// Qt
#define emit TAKEN
#define foreach(...) TAKEN
#define forever TAKEN
#define signals TAKEN
#define slots TAKEN

// Windows
#define ABSOLUTE TAKEN
#define CONST TAKEN
#define DELETE TAKEN
#define ERROR TAKEN
#define IN TAKEN
#define OPTIONAL TAKEN
#define OUT TAKEN
#define Yield(...) TAKEN
#define cdecl TAKEN
#define far TAKEN
#define hyper TAKEN
#define interface TAKEN
#define near TAKEN
#define pascal TAKEN
#define small TAKEN

// Arduino
#define B0 TAKEN
#define B1 TAKEN
#define DEFAULT TAKEN
#define F(...) TAKEN
#define HIGH TAKEN
#define INPUT TAKEN
#define LOW TAKEN
#define OUTPUT TAKEN
#define PI TAKEN
#define abs(...) TAKEN
#define bit(...) TAKEN
#define constrain(...) TAKEN
#define degrees(...) TAKEN
#define interrupts(...) TAKEN
#define radians(...) TAKEN
#define round(...) TAKEN
#define sq(...) TAKEN
#define word(...) TAKEN

// <complex.h>
#define I TAKEN

// X11, once the user has removed Status and Success
#define Above TAKEN
#define Always TAKEN
#define Below TAKEN
#define Bool TAKEN
#define False TAKEN
#define None TAKEN
#define True TAKEN

// <sys/sysmacros.h>, Objective-C and Unreal Engine
#define major(...) TAKEN
#define minor(...) TAKEN
#define nil TAKEN
#define check(...) TAKEN
#define ensure(...) TAKEN
#define verify(...) TAKEN
// NOLINTEND
