# merit_library(FOLDER [LIGHT] [PUBLIC ...] [PRIVATE ...]) makes merit_FOLDER from a folder's sources.
function(merit_library folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  cmake_parse_arguments(arg "LIGHT" "NAME" "" ${ARGN})
  if(NOT arg_NAME)
    set(arg_NAME merit_${folder})
  endif()
  add_library(${arg_NAME} STATIC ${sources})
  target_link_libraries(${arg_NAME} ${arg_UNPARSED_ARGUMENTS})
  merit_compile(${arg_NAME} ${arg_LIGHT})
endfunction()

# For code that runs once or waits for others: it compiles a third faster, and with
# sanitizers twice as fast.
set(merit_light_option $<$<CONFIG:Release>:-O1>)
if(MERIT_SANITIZE)
  set(merit_light_option -O0)
endif()

# The standard headers that nearly every source reads are compiled once for each of the two levels
# of optimisation, since newer compilers refuse them at another.
if(MERIT_PRECOMPILE)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/headers.cpp CONTENT "")
  foreach(target merit_headers merit_light_headers)
    add_library(${target} OBJECT ${PROJECT_BINARY_DIR}/headers.cpp)
    target_precompile_headers(${target} PRIVATE
      <algorithm> <chrono> <cmath> <deque> <filesystem> <fstream> <functional> <future> <map>
      <memory> <numeric> <optional> <random> <set> <span> <sstream> <string> <thread>
      <unordered_map> <variant> <vector> <fmt/core.h>)
    target_link_libraries(${target} PRIVATE fmt::fmt)
  endforeach()
  target_compile_options(merit_light_headers PRIVATE ${merit_light_option})
endif()

# merit_compile(TARGET IS_LIGHT) sets how a target is compiled.
function(merit_compile target is_light)
  set(headers merit_headers)
  if(is_light)
    set(headers merit_light_headers)
    target_compile_options(${target} PRIVATE ${merit_light_option})
  endif()
  if(MERIT_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM ${headers})
    target_link_libraries(${target} PRIVATE fmt::fmt)
  endif()
endfunction()

# merit_embed(TARGET FUNCTION FILE...) compiles files into TARGET, for FUNCTION() to return.
function(merit_embed target function)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} -DFUNCTION=${function} "-DFILES=${ARGN}" -P ${script}
    DEPENDS ${ARGN} ${script}
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()
