# Compiles SOURCE with the macro CASE, and fails unless the first error holds WORDS.
cmake_minimum_required(VERSION 3.21)
execute_process(COMMAND ${COMPILE} -fsyntax-only -Wfatal-errors -D${CASE} ${SOURCE} ERROR_VARIABLE output RESULT_VARIABLE failed)
string(REGEX MATCH "error: [^\n]*(\n[^\n]*\n[^\n]*\n[^\n]*note: (undefined|non-constexpr) function[^\n]*)?" first "${output}")
string(FIND "${first}" "${WORDS}" place)
if(NOT failed OR place EQUAL -1)
  message(FATAL_ERROR "The first error should say '${WORDS}':\n${first}\n\n${output}")
endif()
