# Runs COMMAND. EXPECT lists triples: a pattern with a # where a number is printed, and that number's bounds.
execute_process(COMMAND ${COMMAND} OUTPUT_VARIABLE output COMMAND_ERROR_IS_FATAL ANY)
while(EXPECT)
  list(POP_FRONT EXPECT pattern low high)
  string(REPLACE "#" " *(-?[0-9][-+0-9.e]*)" regex "${pattern}")
  if(NOT (output MATCHES "${regex}" AND CMAKE_MATCH_1 GREATER_EQUAL low AND CMAKE_MATCH_1 LESS_EQUAL high))
    message(SEND_ERROR "Expected '${pattern}' with a number from ${low} to ${high} in:\n${output}")
  endif()
endwhile()
