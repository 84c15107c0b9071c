find_package(benchmark CONFIG REQUIRED)

# Debian's libopencv-video-dev comes without a CMake package.
find_path(OPENCV_HEADERS opencv2/video/tracking.hpp PATH_SUFFIXES opencv4)
find_library(OPENCV_VIDEO opencv_video)
find_library(OPENCV_CORE opencv_core)
add_library(baselines INTERFACE)
if(OPENCV_HEADERS AND OPENCV_VIDEO AND OPENCV_CORE)
  target_include_directories(baselines SYSTEM INTERFACE ${OPENCV_HEADERS})
  target_link_libraries(baselines INTERFACE ${OPENCV_VIDEO} ${OPENCV_CORE})
  target_compile_definitions(baselines INTERFACE KALMAN_HAS_OPENCV)
else()
  message(STATUS "kalman: OpenCV's video module is not installed, so it is left out of the benchmarks")
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 warns about its own AVX-512 headers, where Eigen's products use them.
  add_compile_options(-Wno-maybe-uninitialized -Wno-uninitialized)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
function(add_benchmarks name)
  add_executable(${name} ${sources} baselines/nonlinear.cpp)
  foreach(size 1:1:double 2:1:double 4:2:double 6:3:double 8:4:float 9:3:double 15:6:double 16:8:double 64:32:double)
    string(REGEX MATCH "(.+):(.+):(.+)" size ${size})
    set(part ${name}_${CMAKE_MATCH_1})
    add_library(${part} OBJECT baselines/linear.cpp)
    target_compile_definitions(${part} PRIVATE STATES=${CMAKE_MATCH_1} READINGS=${CMAKE_MATCH_2} SCALAR_TYPE=${CMAKE_MATCH_3})
    target_compile_options(${part} PRIVATE ${ARGN})
    target_link_libraries(${part} PRIVATE kalman::kalman)
    target_link_libraries(${name} PRIVATE ${part})
  endforeach()
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_libraries(${name} PRIVATE kalman::kalman benchmark::benchmark baselines)
endfunction()
add_benchmarks(benchmarks_O2 -O2)
add_benchmarks(benchmarks_native -O3 -march=native)

find_package(Threads REQUIRED)
add_executable(benchmarks_scaling scaling/main.cpp)
target_compile_options(benchmarks_scaling PRIVATE -O3 -march=native)
target_link_libraries(benchmarks_scaling PRIVATE kalman::kalman Threads::Threads)

add_executable(benchmarks_series series/main.cpp)
target_compile_options(benchmarks_series PRIVATE -O2)
target_compile_definitions(benchmarks_series PRIVATE EXAMPLE_DATA="${PROJECT_SOURCE_DIR}/examples/data")
target_link_libraries(benchmarks_series PRIVATE kalman::kalman)

add_executable(benchmarks_assignment series/assignment.cpp)
target_compile_options(benchmarks_assignment PRIVATE -O2)
target_link_libraries(benchmarks_assignment PRIVATE kalman::kalman)

add_custom_target(compile_times USES_TERMINAL COMMAND_EXPAND_LISTS VERBATIM
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/compile_time/measure ${CMAKE_CXX_COMPILER} -I${PROJECT_SOURCE_DIR}/include
          "-isystem$<JOIN:$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>,;-isystem>")
