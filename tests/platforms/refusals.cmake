# Where the library cannot compile, each of its three headers must give one error that says why, and little else.
# COMPILE is the compiler with its include paths, and WORK is a folder to write in.
cmake_minimum_required(VERSION 3.21)

function(expect_refusal words standard)
  list(TRANSFORM ARGN PREPEND "#define ")
  list(JOIN ARGN "\n" macros)
  foreach(header kalman linear io)
    file(WRITE ${WORK}/refused.cpp "#include <cmath>\n${macros}\n#include <kalman/${header}.hpp>\n")
    execute_process(COMMAND ${COMPILE} -std=${standard} -fsyntax-only ${WORK}/refused.cpp
      RESULT_VARIABLE failed ERROR_VARIABLE output)
    string(REGEX MATCHALL "error: [^\n]*" errors "${output}")
    list(LENGTH errors count)
    if(NOT failed OR NOT count EQUAL 1 OR NOT errors MATCHES "${words}")
      message(FATAL_ERROR "${header}.hpp should give one error that says '${words}':\n${output}")
    endif()
  endforeach()
endfunction()

expect_refusal("needs C..20" c++17)
expect_refusal("needs C..20" c++11)
expect_refusal("NOMINMAX" c++20 "min(a, b) a" "max(a, b) b")
expect_refusal("undef Status" c++20 "Status int" "Success 0")
