find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Protobuf REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(ZeroMQ REQUIRED IMPORTED_TARGET libzmq)
# Its other flags are those of libraries that its headers do not include. CMake 3.25 reads them
# differently at a second configure, which would compile and link again.
set_target_properties(PkgConfig::ZeroMQ PROPERTIES
                      INTERFACE_INCLUDE_DIRECTORIES "${ZeroMQ_INCLUDEDIR}" INTERFACE_COMPILE_OPTIONS "")
pkg_check_modules(Http REQUIRED IMPORTED_TARGET libmicrohttpd)
pkg_check_modules(Modbus REQUIRED IMPORTED_TARGET libmodbus)
pkg_check_modules(Zip REQUIRED IMPORTED_TARGET libzip zlib)
pkg_check_modules(Expat REQUIRED IMPORTED_TARGET expat)
pkg_check_modules(Uchardet REQUIRED IMPORTED_TARGET uchardet)
find_library(CCTZ_LIBRARY cctz REQUIRED)
# Its pkg-config file would also link its command-line solver, and ask for LAPACK's headers.
find_path(CLP_HEADERS ClpSimplex.hpp REQUIRED PATH_SUFFIXES coin coin-or)
find_library(CLP_LIBRARY Clp REQUIRED)
find_library(COIN_UTILS_LIBRARY CoinUtils REQUIRED)
add_library(Clp INTERFACE IMPORTED)
target_include_directories(Clp INTERFACE ${CLP_HEADERS})
target_link_libraries(Clp INTERFACE ${CLP_LIBRARY} ${COIN_UTILS_LIBRARY})

# deploy/borrow-packages.sh unpacks here what Ubuntu 22.04 lacks.
set(borrowed ${PROJECT_SOURCE_DIR}/build/borrowed)
find_file(DYGRAPHS_JS dygraph.min.js REQUIRED
          PATHS ${borrowed}/libjs-dygraphs/usr/share/javascript/dygraphs /usr/share/javascript/dygraphs)
find_package(tomlplusplus QUIET)
if(NOT tomlplusplus_FOUND)
  # Its headers alone are a whole library too.
  find_path(TOMLPLUSPLUS_HEADERS toml++/toml.h REQUIRED HINTS ${borrowed}/libtomlplusplus-dev/usr/include)
  add_library(tomlplusplus::tomlplusplus INTERFACE IMPORTED)
  target_include_directories(tomlplusplus::tomlplusplus INTERFACE ${TOMLPLUSPLUS_HEADERS})
endif()
