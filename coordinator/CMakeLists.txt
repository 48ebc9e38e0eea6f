merit_library(model NAME merit_scenario PUBLIC merit_config)
merit_library(system LIGHT PUBLIC merit_config Threads::Threads)
merit_library(input PUBLIC merit_scenario)
merit_library(analysis PUBLIC merit_scenario PRIVATE Eigen3::Eigen)
merit_library(experiment PUBLIC merit_analysis)
merit_library(fleet PUBLIC merit_experiment merit_system)
merit_library(view LIGHT PUBLIC merit_experiment PRIVATE nlohmann_json::nlohmann_json)
merit_library(deployment LIGHT PUBLIC merit_input merit_fleet)
merit_library(site LIGHT PUBLIC merit_deployment)
merit_library(operation LIGHT PUBLIC merit_site)
merit_library(dashboard LIGHT PUBLIC merit_input merit_view merit_system PRIVATE PkgConfig::Http nlohmann_json::nlohmann_json)
merit_library(cli LIGHT PUBLIC merit_operation merit_dashboard)
target_compile_definitions(merit_cli PUBLIC MERIT_VERSION="${PROJECT_VERSION}")

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.toml
     ${PROJECT_SOURCE_DIR}/examples/*.csv ${PROJECT_SOURCE_DIR}/examples/*.m)
merit_embed(merit_input example_files ${examples})

file(GLOB pages CONFIGURE_DEPENDS view/page/*)
merit_embed(merit_view page_files ${pages} ${DYGRAPHS_JS})
merit_embed(merit_site deploy_files ${PROJECT_SOURCE_DIR}/deploy/health-check.sh
            ${PROJECT_SOURCE_DIR}/deploy/agentctl.sh ${PROJECT_SOURCE_DIR}/deploy/Dockerfile)

add_executable(merit cli/main.cpp)
target_link_libraries(merit PRIVATE merit_cli CLI11::CLI11)
merit_compile(merit TRUE)
