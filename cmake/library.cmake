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
