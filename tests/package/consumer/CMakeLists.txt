# A user's project. It fetches kalman from REPOSITORY if that is set, and finds the installed package otherwise.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)
enable_testing()

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(kalman GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(kalman)
  get_directory_property(extras DIRECTORY ${kalman_SOURCE_DIR} SUBDIRECTORIES)
else()
  find_package(kalman 0.1 REQUIRED)
endif()

get_target_property(options kalman::kalman INTERFACE_COMPILE_OPTIONS)
if(extras OR options)
  message(FATAL_ERROR "kalman brought more than its headers: ${extras} ${options}")
endif()

add_executable(voltage voltage.cpp)
install(TARGETS voltage)
target_link_libraries(voltage PRIVATE kalman::kalman)
target_compile_options(voltage PRIVATE -Wall -Wextra -Wpedantic -Werror)
