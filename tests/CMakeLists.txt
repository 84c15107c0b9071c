set(KALMAN_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH "The folder with the data that may not be copied into the project")
option(KALMAN_REQUIRE_SHARED "Fail, and do not skip, if that folder is absent" OFF)
option(KALMAN_TEST_USAGE "Also test compile errors, the docs' code and the package" ON)
set(KALMAN_LONG_RUN 1000000 CACHE STRING "The number of steps in the longest tests")
set(KALMAN_OPTIMIZED -O2 CACHE STRING "The flag for the tests that need an optimizer")

kalman_find_headers(Catch2 2.13 Catch2::Catch2 https://github.com/catchorg/Catch2.git v2.13.10 single_include)

# Adds a test that only says why it was skipped.
function(add_skipped_test name reason)
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "Skipped: ${reason}")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "Skipped")
endfunction()

# Adds a test that needs the shared folder.
function(add_shared_test name)
  if(EXISTS ${KALMAN_SHARED_DIR}/reference)
    add_test(NAME ${name} COMMAND ${ARGN})
  elseif(KALMAN_REQUIRE_SHARED)
    message(FATAL_ERROR "${name} needs ${KALMAN_SHARED_DIR}")
  else()
    add_skipped_test(${name} "${KALMAN_SHARED_DIR} is absent")
  endif()
endfunction()

include(units.cmake)

# Adds a program that uses the library as any user's does, but with its header precompiled.
add_library(program_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(program_headers PRIVATE kalman::kalman)
target_compile_definitions(program_headers PRIVATE NDEBUG)
target_precompile_headers(program_headers PRIVATE <kalman/kalman.hpp>)
function(add_program name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE kalman::kalman)
  target_compile_definitions(${name} PRIVATE NDEBUG)
  target_precompile_headers(${name} REUSE_FROM program_headers)
endfunction()

add_test(NAME core/layers COMMAND ${CMAKE_COMMAND} -DINCLUDE=${PROJECT_SOURCE_DIR}/include/kalman
  -P ${CMAKE_CURRENT_SOURCE_DIR}/core/layers.cmake)
set_tests_properties(core/layers PROPERTIES LABELS layers)
add_subdirectory(package)
add_subdirectory(hard_models)

find_package(Threads REQUIRED)
add_program(bank_resources bank/bank_resources.cpp)
target_link_libraries(bank_resources PRIVATE Threads::Threads)
add_test(NAME bank/bank_resources COMMAND bank_resources)

if(NOT KALMAN_TEST_USAGE)
  return()
endif()

foreach(name bare_metal fast_math)
  add_executable(${name} filters/bare_metal.cpp)
  target_link_libraries(${name} PRIVATE kalman::kalman)
  target_compile_options(${name} PRIVATE -fno-exceptions -fno-rtti -DNDEBUG)
  add_test(NAME filters/${name} COMMAND ${name})
endforeach()
target_compile_options(fast_math PRIVATE -O1 -ffast-math)
add_test(NAME filters/no_heap COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DOBJECT=$<TARGET_OBJECTS:bare_metal>
  -P ${CMAKE_CURRENT_SOURCE_DIR}/filters/no_heap.cmake)

foreach(name traps row_major)
  add_executable(${name} core/${name}.cpp)
  target_link_libraries(${name} PRIVATE kalman::kalman)
  add_test(NAME core/${name} COMMAND ${name})
endforeach()
# Without this flag, Clang takes it that nothing traps, and may compute both sides of a branch.
target_compile_options(traps PRIVATE $<$<CXX_COMPILER_ID:Clang>:-ffp-exception-behavior=maytrap>)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_executable(call_depth filters/call_depth.cpp)
  target_link_libraries(call_depth PRIVATE kalman::kalman)
  target_compile_options(call_depth PRIVATE -O0 -finstrument-functions -finstrument-functions-exclude-file-list=Eigen/,c++/)
  add_test(NAME filters/call_depth COMMAND call_depth)
endif()

# One source is built for two sizes of register, and linked in both orders. The processor must run both.
include(CheckCXXSourceRuns)
check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx\"); }" KALMAN_RUNS_AVX)
if(KALMAN_RUNS_AVX)
  foreach(side narrow wide)
    add_library(${side}_side OBJECT core/mixed_registers.cpp)
    target_link_libraries(${side}_side PRIVATE kalman::kalman)
    target_compile_definitions(${side}_side PRIVATE SIDE=${side} EIGEN_MAX_ALIGN_BYTES=16)
  endforeach()
  target_compile_options(narrow_side PRIVATE -mno-avx)
  target_compile_options(wide_side PRIVATE -mavx)
  add_library(both_sides OBJECT core/mixed_registers_main.cpp)
  target_link_libraries(both_sides PRIVATE kalman::kalman)
  add_executable(narrow_first $<TARGET_OBJECTS:narrow_side> $<TARGET_OBJECTS:wide_side> $<TARGET_OBJECTS:both_sides>)
  add_executable(wide_first $<TARGET_OBJECTS:wide_side> $<TARGET_OBJECTS:narrow_side> $<TARGET_OBJECTS:both_sides>)
  foreach(order narrow_first wide_first)
    add_test(NAME core/mixed_registers/${order} COMMAND ${order})
  endforeach()
  add_test(NAME core/mixed_registers/symbols COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM}
    -DNARROW=$<TARGET_OBJECTS:narrow_side> -DWIDE=$<TARGET_OBJECTS:wide_side>
    -P ${CMAKE_CURRENT_SOURCE_DIR}/core/mixed_registers.cmake)
else()
  add_skipped_test(core/mixed_registers "this processor has no AVX")
endif()

add_executable(tour platforms/tour.cpp)
target_link_libraries(tour PRIVATE kalman::kalman)
target_compile_options(tour PRIVATE -include ${CMAKE_CURRENT_SOURCE_DIR}/platforms/macros.hpp)
add_test(NAME platforms/beside_other_macros COMMAND tour)
add_test(NAME platforms/refusals COMMAND ${CMAKE_COMMAND} -DWORK=${CMAKE_CURRENT_BINARY_DIR}
  "-DCOMPILE=${CMAKE_CXX_COMPILER};-I${PROJECT_SOURCE_DIR}/include;-isystem${eigen_headers}"
  -P ${CMAKE_CURRENT_SOURCE_DIR}/platforms/refusals.cmake)

# Each "#if defined(CASE)  // words" in a compile_errors.cpp is one test. They share one precompiled header.
set(compile ${CMAKE_CXX_COMPILER} -std=c++20 -I${PROJECT_SOURCE_DIR}/include -isystem${eigen_headers})
set(everything ${CMAKE_CURRENT_BINARY_DIR}/everything.hpp)
file(CONFIGURE OUTPUT ${everything} CONTENT "#include <kalman/kalman.hpp>\n")
add_test(NAME compile_errors/header COMMAND ${compile} -xc++-header ${everything} -o ${everything}.gch)
set_tests_properties(compile_errors/header PROPERTIES FIXTURES_SETUP header)
file(GLOB mistakes CONFIGURE_DEPENDS */compile_errors.cpp)
foreach(source ${mistakes})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(STRINGS ${source} cases REGEX "^#(el)?if defined")
  foreach(line ${cases})
    string(REGEX MATCH "\\((.+)\\) +// (.+)" line "${line}")
    add_test(NAME compile_errors/${CMAKE_MATCH_1} COMMAND ${CMAKE_COMMAND}
      "-DCOMPILE=${compile};-include;${everything}"
      -DSOURCE=${source} -DCASE=${CMAKE_MATCH_1} "-DWORDS=${CMAKE_MATCH_2}"
      -P ${CMAKE_CURRENT_SOURCE_DIR}/core/compile_error.cmake)
    set_tests_properties(compile_errors/${CMAKE_MATCH_1} PROPERTIES FIXTURES_REQUIRED header)
  endforeach()
endforeach()
