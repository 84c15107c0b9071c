# The Catch2 tests: every <folder>/*_test.cpp. CTest runs each file as one test.

# Only these are optimized. They run long, or they test the kernels as users build them.
set(optimized filters/numerics_test.cpp filters/short_form_test.cpp series/series_reference_test.cpp)

add_library(catch_settings INTERFACE)
target_include_directories(catch_settings INTERFACE .)
target_compile_definitions(catch_settings INTERFACE KALMAN_LONG_RUN=${KALMAN_LONG_RUN} EIGEN_RUNTIME_NO_MALLOC)
if(TARGET Catch2::Catch2WithMain AND Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_compile_definitions(catch_settings INTERFACE KALMAN_CATCH_VERSION=3)
  target_link_libraries(catch_settings INTERFACE kalman::kalman Catch2::Catch2WithMain)
else()
  target_compile_definitions(catch_settings INTERFACE KALMAN_CATCH_VERSION=2 CATCH_CONFIG_FAST_COMPILE)
  target_link_libraries(catch_settings INTERFACE kalman::kalman Catch2::Catch2)
endif()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(support OBJECT ${support})
target_link_libraries(support PUBLIC catch_settings)
set_source_files_properties(support/numbers.cpp support/plain_filter.cpp PROPERTIES COMPILE_OPTIONS ${KALMAN_OPTIMIZED})
set_source_files_properties(support/reference.cpp PROPERTIES
  COMPILE_DEFINITIONS "KALMAN_SHARED_DIR=\"${KALMAN_SHARED_DIR}\";KALMAN_TESTS_DIR=\"${CMAKE_CURRENT_SOURCE_DIR}\"")

# Builds the test files as one source, so that they share their instantiations. Each gets a namespace of its own,
# after the headers that any of them includes.
function(add_test_program program)
  set(includes "")
  set(bodies "")
  foreach(unit ${ARGN})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${unit})
    file(STRINGS ${unit} lines REGEX "^#include")
    list(TRANSFORM lines REPLACE "\"\\.\\./\\.\\./" "\"${PROJECT_SOURCE_DIR}/")
    list(APPEND includes ${lines})
    cmake_path(GET unit STEM stem)
    string(APPEND bodies "namespace ${stem} {\n#include \"${CMAKE_CURRENT_SOURCE_DIR}/${unit}\"\n}\n")

    string(REPLACE _test.cpp "" name ${unit})
    set(command ${program} --filenames-as-tags --warn NoAssertions "[#${stem}]")
    if(name MATCHES "shared$")
      add_shared_test(${name} ${command})
    else()
      add_test(NAME ${name} COMMAND ${command})
    endif()
    set_tests_properties(${name} PROPERTIES LABELS ${program})
  endforeach()
  list(JOIN includes "\n" includes)
  file(CONFIGURE OUTPUT ${program}.cpp CONTENT "${includes}\n${bodies}")
  add_executable(${program} ${CMAKE_CURRENT_BINARY_DIR}/${program}.cpp)
  target_link_libraries(${program} PRIVATE support)
endfunction()

file(CONFIGURE OUTPUT empty.cpp CONTENT "")
add_library(test_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
target_link_libraries(test_headers PRIVATE catch_settings)
target_precompile_headers(test_headers PRIVATE <kalman/kalman.hpp> support/catch.hpp)

file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
foreach(folder ${folders})
  file(GLOB units RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*_test.cpp)
  list(REMOVE_ITEM units ${optimized})
  add_test_program(${folder}_tests ${units})
  target_precompile_headers(${folder}_tests REUSE_FROM test_headers)
endforeach()

add_test_program(optimized_tests ${optimized})
target_compile_options(optimized_tests PRIVATE ${KALMAN_OPTIMIZED})

add_test(NAME support/empty_filter COMMAND math_tests "[no such tag]")
set_tests_properties(support/empty_filter PROPERTIES WILL_FAIL ON LABELS math_tests)
