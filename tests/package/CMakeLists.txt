# The library as its users meet it: the examples, the code in the docs, and the three ways to consume it.

function(add_example_test name command)
  add_test(NAME examples/${name} COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${command}" "-DEXPECT=${ARGN}"
    -P ${CMAKE_CURRENT_SOURCE_DIR}/check_output.cmake)
endfunction()

# Variances and the Nile's figures are those of the reference results. Simulated values get statistical bounds.
add_example_test(voltage $<TARGET_FILE:voltage>
  "R = 0.01 +estimate#" -0.42 -0.33 "R = 0.01 [^\n]*variance#" 3.39e-4 3.39e-4)
add_example_test(nile $<TARGET_FILE:nile>
  "Level in 1970:#" 798.37 798.37 "deviation#" 63.50 63.50 "first:#" -632.5456 -632.5456)
add_example_test(falling_body $<TARGET_FILE:falling_body>
  "5.0 s[^\n]*m/s .variance#" 3.123 3.123 "10.0 s[^\n]*m/s .variance#" 3.123 3.123
  "10.0 s[^\n]* m .variance#" 73.13 73.13)
add_example_test(velocity $<TARGET_FILE:velocity>
  "Kalman filter#" 0.05 0.17 "finite differences#" 3.2 3.9 "moving average#" 0.17 0.25)

if(NOT KALMAN_TEST_USAGE)
  return()
endif()

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
foreach(page ${pages})
  file(STRINGS ${page} blocks REGEX "^```cpp")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
  if(blocks)
    cmake_path(GET page STEM name)
    add_custom_command(OUTPUT ${name}.cpp DEPENDS ${page} extract_code.cmake
      COMMAND ${CMAKE_COMMAND} -DPAGE=${page} -DOUTPUT=${name}.cpp -P ${CMAKE_CURRENT_SOURCE_DIR}/extract_code.cmake)
    add_executable(docs_${name} ${name}.cpp)
    target_link_libraries(docs_${name} PRIVATE kalman::kalman)
    target_compile_options(docs_${name} PRIVATE -O0 -Wno-unused -Wno-unused-variable -Wno-shadow)
    add_test(NAME docs/${name} COMMAND docs_${name})
  endif()
endforeach()

foreach(way find_package fetch_content include_path)
  add_test(NAME package/${way} COMMAND ${CMAKE_COMMAND} -DWAY=${way} -DSOURCE=${PROJECT_SOURCE_DIR}
    -DBUILD=${PROJECT_BINARY_DIR} -DVERSION=${PROJECT_VERSION} -DCOMPILER=${CMAKE_CXX_COMPILER}
    -DEIGEN=${eigen_headers} -DEIGEN_PACKAGE=${Eigen3_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/consume.cmake)
endforeach()
