# A project that gets both kalman and an Eigen of its own from FetchContent must compile with that Eigen and no other,
# whatever it calls it, and whichever of the two comes first.
cmake_minimum_required(VERSION 3.21)
file(REMOVE_RECURSE ${WORK})

# This stands in for Eigen's sources, and defines the same two targets.
file(WRITE ${WORK}/own/Eigen/Core "")
file(WRITE ${WORK}/own/CMakeLists.txt [[
add_library(eigen INTERFACE)
add_library(Eigen3::Eigen ALIAS eigen)
target_include_directories(eigen INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
]])

# Configures a project that is made of the given lines, and compares the include path of a program that links kalman.
function(check_project name)
  list(JOIN ARGN "\n" lines)
  file(WRITE ${WORK}/${name}/main.cpp "")
  file(CONFIGURE OUTPUT ${WORK}/${name}/CMakeLists.txt @ONLY CONTENT [[
cmake_minimum_required(VERSION 3.21)
project(parent CXX)
include(FetchContent)
@lines@
add_executable(main main.cpp)
target_link_libraries(main PRIVATE kalman::kalman)
file(GENERATE OUTPUT folders CONTENT "$<REMOVE_DUPLICATES:$<TARGET_PROPERTY:main,INCLUDE_DIRECTORIES>>")
]])
  execute_process(COMMAND ${CMAKE_COMMAND} -S ${WORK}/${name} -B ${WORK}/${name}/build -DCMAKE_CXX_COMPILER=${COMPILER}
    RESULT_VARIABLE failed OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(failed OR output MATCHES "CMake Warning")
    message(FATAL_ERROR "${name}: ${output}")
  endif()
  file(READ ${WORK}/${name}/build/folders folders)
  list(REMOVE_ITEM folders "")
  if(NOT folders STREQUAL "${SOURCE}/include;${WORK}/own")
    message(FATAL_ERROR "${name} compiles with ${folders}")
  endif()
endfunction()

set(kalman "FetchContent_Declare(kalman SOURCE_DIR \"${SOURCE}\")")
set(own "SOURCE_DIR \"${WORK}/own\"")
check_project(eigen_first ${kalman} "FetchContent_Declare(eigen ${own})" "FetchContent_MakeAvailable(eigen kalman)")
check_project(kalman_first ${kalman} "FetchContent_Declare(Eigen3 ${own})" "FetchContent_MakeAvailable(kalman Eigen3)")
check_project(declared_later ${kalman} "FetchContent_MakeAvailable(kalman)"
  "FetchContent_Declare(algebra ${own})" "FetchContent_MakeAvailable(algebra)")
check_project(only_declared ${kalman} "FetchContent_Declare(Eigen3 ${own})" "FetchContent_MakeAvailable(kalman)")
check_project(headers_alone ${kalman} "FetchContent_Declare(Eigen ${own} SOURCE_SUBDIR none)"
  "FetchContent_MakeAvailable(kalman Eigen)")

# A search path that is set only where kalman is included must hold too.
file(WRITE ${WORK}/own/Eigen3ConfigVersion.cmake "set(PACKAGE_VERSION 3.4.0)")
file(WRITE ${WORK}/own/Eigen3Config.cmake "add_library(Eigen3::Eigen INTERFACE IMPORTED)\n"
  "target_include_directories(Eigen3::Eigen INTERFACE \"${WORK}/own\")")
check_project(own_search_path ${kalman} "function(include_kalman)" "set(CMAKE_PREFIX_PATH \"${WORK}/own\")"
  "FetchContent_MakeAvailable(kalman)" "endfunction()" "include_kalman()")
