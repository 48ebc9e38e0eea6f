# A folder for each kind of file, over one reader each for files, units of measure, times and tables.
merit_library(file NAME merit_input_file LIGHT PUBLIC merit_config PRIVATE PkgConfig::Zip PkgConfig::Uchardet)
merit_library(measure NAME merit_input_measure PUBLIC merit_config)
merit_library(time NAME merit_input_time PUBLIC merit_input_measure PRIVATE ${CCTZ_LIBRARY})
merit_library(table NAME merit_input_table PUBLIC merit_input_file merit_input_time PRIVATE PkgConfig::Expat)
file(GLOB workbook_sources CONFIGURE_DEPENDS table/workbook/*.cpp)
target_sources(merit_input_table PRIVATE ${workbook_sources})

merit_library(units NAME merit_input_units LIGHT PUBLIC merit_input_table merit_scenario)
merit_library(links NAME merit_input_links LIGHT PUBLIC merit_input_units)
merit_library(losses NAME merit_input_losses LIGHT PUBLIC merit_input_units)
merit_library(matpower NAME merit_input_matpower PUBLIC merit_input_units)
merit_library(load NAME merit_input_load PUBLIC merit_input_table merit_scenario)
merit_library(scenario NAME merit_input LIGHT PUBLIC merit_input_links merit_input_losses merit_input_matpower merit_input_load merit_grid)

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.toml
     ${PROJECT_SOURCE_DIR}/examples/*.csv ${PROJECT_SOURCE_DIR}/examples/*.m
     ${PROJECT_SOURCE_DIR}/examples/laws/starter.*)
merit_embed(merit_input example_files ${examples})
