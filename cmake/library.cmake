# merit_library(FOLDER [PUBLIC ...] [PRIVATE ...]) makes merit_FOLDER from a folder's sources.
function(merit_library folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  cmake_parse_arguments(arg "" "NAME" "" ${ARGN})
  if(NOT arg_NAME)
    set(arg_NAME merit_${folder})
  endif()
  add_library(${arg_NAME} STATIC ${sources})
  target_link_libraries(${arg_NAME} ${arg_UNPARSED_ARGUMENTS})
  merit_share_headers(${arg_NAME})
endfunction()

# The standard headers that nearly every source reads are compiled once.
if(MERIT_PRECOMPILE)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/common_headers.cpp CONTENT "")
  add_library(merit_common_headers OBJECT ${PROJECT_BINARY_DIR}/common_headers.cpp)
  target_precompile_headers(merit_common_headers PRIVATE
    <algorithm> <chrono> <cmath> <deque> <filesystem> <fstream> <functional> <future> <map> <memory>
    <numeric> <optional> <random> <set> <span> <sstream> <string> <thread> <unordered_map> <variant>
    <vector> <fmt/core.h>)
  target_link_libraries(merit_common_headers PRIVATE fmt::fmt)
endif()
function(merit_share_headers target)
  if(MERIT_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM merit_common_headers)
    target_link_libraries(${target} PRIVATE fmt::fmt)
  endif()
endfunction()

# For code that runs once or waits for others: it compiles a third faster.
function(merit_optimise_lightly)
  foreach(target IN LISTS ARGN)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endforeach()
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
