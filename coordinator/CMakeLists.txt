merit_library(model NAME merit_scenario PUBLIC merit_config)
merit_library(system PUBLIC merit_config Threads::Threads)
merit_library(input PUBLIC merit_scenario)
merit_library(analysis PUBLIC merit_scenario PRIVATE Eigen3::Eigen)
merit_library(experiment PUBLIC merit_analysis)
merit_library(fleet PUBLIC merit_experiment merit_system)
merit_library(view PUBLIC merit_experiment PRIVATE nlohmann_json::nlohmann_json)
merit_library(cli PUBLIC merit_input merit_fleet merit_view)

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.toml
     ${PROJECT_SOURCE_DIR}/examples/*.csv ${PROJECT_SOURCE_DIR}/examples/*.m)
merit_embed(merit_input example_files ${examples})

find_file(DYGRAPHS_JS NAMES dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED)
file(GLOB pages CONFIGURE_DEPENDS view/page/*)
merit_embed(merit_view page_files ${pages} ${DYGRAPHS_JS})

add_executable(merit cli/main.cpp)
target_link_libraries(merit PRIVATE merit_cli CLI11::CLI11)
target_compile_definitions(merit PRIVATE MERIT_VERSION="${PROJECT_VERSION}")
add_dependencies(merit merit-agent)
