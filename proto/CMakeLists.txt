set(protos merit/control.proto merit/envelope.proto merit/peer.proto)
list(TRANSFORM protos REPLACE "\\.proto$" ".pb.cc" OUTPUT_VARIABLE sources)
list(TRANSFORM protos REPLACE "\\.proto$" ".pb.h" OUTPUT_VARIABLE headers)
add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc --cpp_out=${CMAKE_CURRENT_BINARY_DIR} ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${protos})

add_library(merit_proto STATIC ${sources})
target_include_directories(merit_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(merit_proto PUBLIC protobuf::libprotobuf-lite)
target_compile_options(merit_proto PRIVATE -w $<$<BOOL:${MERIT_SANITIZE}>:-O0>)
