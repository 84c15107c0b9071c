cmake_minimum_required(VERSION 3.21)

file(STRINGS include/kalman/version.hpp kalman_version REGEX "^#define KALMAN_VERSION_(MAJOR|MINOR|PATCH) ")
string(REGEX MATCHALL " [0-9]+" kalman_version "${kalman_version}")
list(TRANSFORM kalman_version STRIP)
list(JOIN kalman_version . kalman_version)
project(kalman VERSION ${kalman_version} DESCRIPTION "Header-only Kalman filters on Eigen" LANGUAGES CXX)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/kalman/version.hpp)

option(KALMAN_EXAMPLES "Build the examples" OFF)
option(KALMAN_TESTS "Build the tests, which include the examples" OFF)
option(KALMAN_BENCHMARKS "Build the benchmarks" OFF)
option(KALMAN_INSTALL "Add the rules that install kalman" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(.tools/dependencies.cmake)

add_library(kalman INTERFACE)
add_library(kalman::kalman ALIAS kalman)
target_compile_features(kalman INTERFACE cxx_std_20)
target_include_directories(kalman INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

if(PROJECT_IS_TOP_LEVEL OR TARGET Eigen3::Eigen)
  kalman_link_eigen()
else()
  kalman_link_eigen_later()
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  # The warnings that another project turns on are not for our headers.
  target_include_directories(kalman SYSTEM INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endif()

if(PROJECT_IS_TOP_LEVEL)
  # For the scripts that call a cross compiler themselves.
  get_target_property(eigen_headers Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
  list(GET eigen_headers 0 eigen_headers)
  file(WRITE ${PROJECT_BINARY_DIR}/eigen_headers ${eigen_headers})
endif()

if(KALMAN_INSTALL)
  include(.tools/install.cmake)
endif()

if(KALMAN_EXAMPLES OR KALMAN_TESTS OR KALMAN_BENCHMARKS)
  set(CMAKE_CXX_EXTENSIONS OFF)
  file(STRINGS .tools/warnings.txt KALMAN_WARNINGS)
  add_compile_options(${KALMAN_WARNINGS})
endif()
if(KALMAN_EXAMPLES AND NOT KALMAN_TESTS)
  add_subdirectory(examples)
endif()
if(KALMAN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(KALMAN_BENCHMARKS)
  add_subdirectory(tests/benchmarks)
endif()
