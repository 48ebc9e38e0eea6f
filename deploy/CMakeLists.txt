include(GNUInstallDirs)

install(TARGETS merit merit-agent)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/merit TYPE INCLUDE)
# So that a law is built against a build as it is against an installation.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include SYMBOLIC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto ${PROJECT_SOURCE_DIR}/examples
        DESTINATION ${CMAKE_INSTALL_DATADIR}/merit
        PATTERN CMakeLists.txt EXCLUDE PATTERN __pycache__ EXCLUDE)
install(PROGRAMS make-base-image.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/merit)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
foreach(program merit merit-agent)
  install(FILES completion.bash RENAME ${program}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

# The unit names the agent's path, and the prefix is only known at install time.
install(CODE "
  set(agent_path \"\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_BINDIR}/merit-agent\")
  configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/merit-agent@.service.in\"
                 \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/lib/systemd/system/merit-agent@.service\" @ONLY)")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Merit developers")
set(CPACK_PACKAGE_DESCRIPTION "One process per generator finds the least-cost dispatch with its neighbours.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "docker-compose, openssh-client, python3")
include(CPack)
