# The library as its users meet it: the examples, the code in the docs, and the ways to consume it.

# Adds an example as a program, whose name begins with `prefix`.
function(add_example prefix source)
  cmake_path(GET source STEM name)
  cmake_path(GET source PARENT_PATH folder)
  if(name STREQUAL inertial)
    # It simulates long runs.
    add_executable(${prefix}${name} ${source})
    target_link_libraries(${prefix}${name} PRIVATE kalman::kalman)
    target_compile_options(${prefix}${name} PRIVATE ${KALMAN_OPTIMIZED})
  else()
    add_program(${prefix}${name} ${source})
  endif()
  target_compile_definitions(${prefix}${name} PRIVATE EXAMPLE_DATA="${folder}/data")
endfunction()

# Adds the C++ blocks of a Markdown page as a program.
function(add_page program page)
  add_custom_command(OUTPUT ${program}.cpp DEPENDS ${page} extract_code.cmake
    COMMAND ${CMAKE_COMMAND} -DPAGE=${page} -DOUTPUT=${program}.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/extract_code.cmake)
  add_program(${program} ${program}.cpp)
  target_compile_options(${program} PRIVATE -Wno-unused -Wno-unused-variable -Wno-shadow)
endfunction()

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.cpp)
foreach(source ${examples})
  add_example("" ${source})
endforeach()
include(examples.cmake)

if(NOT KALMAN_TEST_USAGE)
  return()
endif()

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
foreach(page ${pages})
  file(STRINGS ${page} blocks REGEX "^```cpp")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
  if(blocks)
    cmake_path(GET page STEM name)
    add_page(docs_${name} ${page})
    add_test(NAME docs/${name} COMMAND docs_${name})
  endif()
endforeach()

# The tutorial shows what its code prints.
set_tests_properties(docs/tutorial PROPERTIES PASS_REGULAR_EXPRESSION
  "x = -0.392 V, P = 0.0033\nby hand: x = -0.392 V, P = 0.0033\nvelocity 1.01 ± 0.29.*is consistent.*is over-confident")

include(released.cmake)

find_program(KALMAN_pkg_config_TOOL pkg-config)
find_program(KALMAN_colcon_TOOL colcon)
foreach(way find_package fetch_content include_path pkg_config colcon)
  if(KALMAN_${way}_TOOL MATCHES NOTFOUND OR (way STREQUAL colcon AND NOT Eigen3_DIR))
    add_skipped_test(package/${way} "this tool, or an installed Eigen, is missing")
    continue()
  endif()
  add_test(NAME package/${way} COMMAND ${CMAKE_COMMAND} -DWAY=${way} -DTOOL=${KALMAN_${way}_TOOL}
    -DSOURCE=${PROJECT_SOURCE_DIR} -DBUILD=${PROJECT_BINARY_DIR} -DVERSION=${PROJECT_VERSION}
    -DCOMPILER=${CMAKE_CXX_COMPILER} -DEIGEN=${eigen_headers} -DEIGEN_PACKAGE=${Eigen3_DIR}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/consume.cmake)
endforeach()

add_test(NAME package/own_eigen COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DCOMPILER=${CMAKE_CXX_COMPILER}
  -DWORK=${CMAKE_CURRENT_BINARY_DIR}/own_eigen -P ${CMAKE_CURRENT_SOURCE_DIR}/own_eigen.cmake)
