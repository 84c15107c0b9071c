set(KALMAN_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH "The folder with the reference results and data")
option(KALMAN_REQUIRE_SHARED "Fail, and do not skip, if that folder is absent" OFF)
option(KALMAN_TEST_USAGE "Also test compile errors, the docs' code and the package" ON)
set(KALMAN_LONG_RUN 1000000 CACHE STRING "The number of steps in the longest tests")

kalman_find_headers(Catch2 2.13 Catch2::Catch2 https://github.com/catchorg/Catch2.git v2.13.10 single_include)

# Adds a test that needs the shared folder, or one that says why it was skipped.
function(add_shared_test name)
  if(EXISTS ${KALMAN_SHARED_DIR}/reference)
    add_test(NAME ${name} COMMAND ${ARGN})
  elseif(KALMAN_REQUIRE_SHARED)
    message(FATAL_ERROR "${name} needs ${KALMAN_SHARED_DIR}")
  else()
    add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "Skipped: ${KALMAN_SHARED_DIR} is absent")
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "Skipped")
  endif()
endfunction()

# One program holds every *_test.cpp, and CTest runs it once for each.
file(GLOB units CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_executable(unit_tests ${support} ${units})
target_include_directories(unit_tests PRIVATE .)
target_precompile_headers(unit_tests PRIVATE <unsupported/Eigen/MatrixFunctions> <deque> <functional> <random> <ranges> <variant> support/catch.hpp)
set_source_files_properties(support/catch2_main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON COMPILE_OPTIONS -O0)
set_source_files_properties(support/reference.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
  COMPILE_DEFINITIONS "KALMAN_SHARED_DIR=\"${KALMAN_SHARED_DIR}\";KALMAN_TESTS_DIR=\"${CMAKE_CURRENT_SOURCE_DIR}\"")
target_compile_definitions(unit_tests PRIVATE KALMAN_LONG_RUN=${KALMAN_LONG_RUN} EIGEN_RUNTIME_NO_MALLOC)
if(TARGET Catch2::Catch2WithMain AND Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_compile_definitions(unit_tests PRIVATE KALMAN_CATCH_VERSION=3)
  target_link_libraries(unit_tests PRIVATE kalman::kalman Catch2::Catch2WithMain)
else()
  target_compile_definitions(unit_tests PRIVATE KALMAN_CATCH_VERSION=2)
  target_link_libraries(unit_tests PRIVATE kalman::kalman Catch2::Catch2)
endif()
foreach(unit ${units})
  cmake_path(GET unit STEM stem)
  string(REPLACE _test.cpp "" name ${unit})
  set(command unit_tests --filenames-as-tags --warn NoAssertions "[#${stem}]")
  if(name MATCHES "reference$")
    add_shared_test(${name} ${command})
  else()
    add_test(NAME ${name} COMMAND ${command})
  endif()
endforeach()

find_package(Threads REQUIRED)
add_executable(bank_resources tracking/bank_resources.cpp)
target_link_libraries(bank_resources PRIVATE kalman::kalman Threads::Threads)
add_test(NAME tracking/bank_resources COMMAND bank_resources)

add_test(NAME core/layers COMMAND ${CMAKE_COMMAND} -DINCLUDE=${PROJECT_SOURCE_DIR}/include/kalman
  -P ${CMAKE_CURRENT_SOURCE_DIR}/core/layers.cmake)
add_subdirectory(package)
if(NOT KALMAN_TEST_USAGE)
  return()
endif()

foreach(name bare_metal fast_math)
  add_executable(${name} filters/bare_metal.cpp)
  target_link_libraries(${name} PRIVATE kalman::kalman)
  target_compile_options(${name} PRIVATE -fno-exceptions -fno-rtti -DNDEBUG)
  add_test(NAME filters/${name} COMMAND ${name})
endforeach()
target_compile_options(fast_math PRIVATE -ffast-math)
add_test(NAME filters/no_heap COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DOBJECT=$<TARGET_OBJECTS:bare_metal>
  -P ${CMAKE_CURRENT_SOURCE_DIR}/filters/no_heap.cmake)

# Each "#if defined(CASE)  // words" in a compile_errors.cpp is one test.
file(GLOB mistakes CONFIGURE_DEPENDS */compile_errors.cpp)
foreach(source ${mistakes})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(STRINGS ${source} cases REGEX "^#(el)?if defined")
  foreach(line ${cases})
    string(REGEX MATCH "\\((.+)\\) +// (.+)" line "${line}")
    add_test(NAME compile_errors/${CMAKE_MATCH_1} COMMAND ${CMAKE_COMMAND}
      "-DCOMPILE=${CMAKE_CXX_COMPILER};-std=c++20;-I${PROJECT_SOURCE_DIR}/include;-isystem${eigen_headers}"
      -DSOURCE=${source} -DCASE=${CMAKE_MATCH_1} "-DWORDS=${CMAKE_MATCH_2}"
      -P ${CMAKE_CURRENT_SOURCE_DIR}/core/compile_error.cmake)
  endforeach()
endforeach()
