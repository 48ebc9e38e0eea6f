cmake_minimum_required(VERSION 3.22)
project(merit VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A runtime for distributed economic dispatch")

option(MERIT_TESTS "Build the tests" ON)
option(MERIT_UNITY "Compile each folder as one source, which is far quicker from cold" ON)
option(MERIT_PRECOMPILE "Precompile the common standard headers" ON)
option(MERIT_WERROR "Treat compiler warnings as errors" OFF)
option(MERIT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(MERIT_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
option(MERIT_FUZZ_COVERAGE "Guide them by the libraries' coverage, which slows all other code" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# Most of a source's time goes to the libraries' headers. For that reason names that are local to a
# file must differ within its folder.
set(CMAKE_UNITY_BUILD ${MERIT_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# Assertions guard against programmer errors and cost little, so releases keep them.
set(CMAKE_CXX_FLAGS_RELEASE "-O2")

# Fused multiply-adds would make one seed give different results on different processors.
add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.")
  add_compile_options(-Wno-restrict)  # GCC 12 sees overlaps in plain std::string sums
endif()
if(MERIT_WERROR)
  add_compile_options(-Werror)
endif()
if(MERIT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(MERIT_FUZZ AND MERIT_FUZZ_COVERAGE)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)

include(cmake/dependencies.cmake)
include(cmake/library.cmake)
add_subdirectory(proto)
add_subdirectory(agent)
add_subdirectory(coordinator)
add_subdirectory(deploy)
if(MERIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
