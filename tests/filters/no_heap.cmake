# Fails if the object file OBJECT needs the heap, exceptions or printing.
cmake_minimum_required(VERSION 3.21)
execute_process(COMMAND ${NM} -C -u ${OBJECT} OUTPUT_VARIABLE needed COMMAND_ERROR_IS_FATAL ANY)
if(NOT needed MATCHES "logf")
  message(FATAL_ERROR "These are not the symbols of a program that takes a log-likelihood:\n${needed}")
elseif(needed MATCHES "alloc|memalign|operator new|throw|printf|puts|assert")
  message(FATAL_ERROR "The filters need ${CMAKE_MATCH_0}:\n${needed}")
endif()
