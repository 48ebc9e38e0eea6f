find_package(GTest REQUIRED)
include(GoogleTest)

merit_library(support NAME merit_test_support
              PUBLIC merit_input merit_fleet merit_view GTest::gmock nlohmann_json::nlohmann_json)
target_compile_definitions(merit_test_support PRIVATE MERIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Tests that start processes take the machine one at a time, since agents run in real time.
function(merit_tests name label)
  cmake_parse_arguments(arg "" "" "FOLDERS;PROPERTIES" ${ARGN})
  list(TRANSFORM arg_FOLDERS APPEND /*.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${arg_FOLDERS})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE merit_test_support merit_site merit_view merit_batch merit_proto GTest::gtest_main)
  add_dependencies(${name} merit merit-agent)
  merit_compile(${name} TRUE)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES LABELS ${label} ${arg_PROPERTIES})
endfunction()

# In CI these get only what the system tests leave of the processor, so their limit is long.
merit_tests(merit-unit-tests unit FOLDERS agent analysis deployment experiment input
            PROPERTIES TIMEOUT 1800)
merit_tests(merit-process-tests process FOLDERS end_to_end PROPERTIES RUN_SERIAL ON TIMEOUT 600)

# Built as a user would, so that it gets our warnings.
add_library(starter MODULE ${PROJECT_SOURCE_DIR}/examples/laws/starter.cpp)
set_target_properties(starter PROPERTIES PREFIX "" CXX_STANDARD 17
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_dependencies(merit-unit-tests starter)

find_program(SPIN spin)
if(SPIN)
  add_test(NAME Model.HoldsAndCatchesPlantedBugs COMMAND ${PROJECT_SOURCE_DIR}/spec/check.sh)
  set_tests_properties(Model.HoldsAndCatchesPlantedBugs PROPERTIES LABELS model TIMEOUT 1200)
else()
  message(NOTICE "No spin, so the model in spec/ is not checked")
endif()

file(GLOB benchmarks CONFIGURE_DEPENDS benchmark/*.cpp)
add_executable(merit-bench EXCLUDE_FROM_ALL ${benchmarks})
target_link_libraries(merit-bench PRIVATE merit_test_support PkgConfig::ZeroMQ)
add_dependencies(merit-bench merit merit-agent)
set_target_properties(merit-bench PROPERTIES UNITY_BUILD OFF)
merit_compile(merit-bench FALSE)

if(MERIT_FUZZ)
  foreach(name cells links losses matpower messages series settings units workbooks)
    add_executable(fuzz-${name} fuzz/${name}.cpp)
    target_link_libraries(fuzz-${name} PRIVATE merit_input merit_analysis)
    target_compile_options(fuzz-${name} PRIVATE -fsanitize=fuzzer-no-link)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()

# deploy/bootstrap.sh makes this environment from system/requirements.txt.
set(python ${PROJECT_BINARY_DIR}/venv/bin/python)
if(EXISTS ${python})
  # These tests mostly wait, so a few run at once. More would only slow each other's fleets.
  add_test(NAME System.all WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system
           COMMAND ${python} -m pytest -p no:cacheprovider -q -rs --ignore slow --durations 25
                   --numprocesses 3 --dist worksteal)
  set_tests_properties(System.all PROPERTIES LABELS system RUN_SERIAL ON TIMEOUT 3600
                       ENVIRONMENT MERIT_BUILD=${PROJECT_BINARY_DIR})
else()
  message(NOTICE "No ${python}, so the tests in tests/system are left out")
endif()
