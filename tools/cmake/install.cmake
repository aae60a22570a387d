# What `cmake --install` puts where. The installed tree can be moved as a whole.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Libraries from a cluster's modules are found again without loading the modules.
set_target_properties(morantail_program morantail PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

# All that must be built before `cmake --install`, without the tests.
add_custom_target(installable)
add_dependencies(installable morantail_program morantail)

install(TARGETS morantail_program)
install(TARGETS morantail EXPORT morantail-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY include/morantail TYPE INCLUDE)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/morantail")
configure_package_config_file(tools/cmake/morantail-config.cmake.in package/morantail-config.cmake
                              INSTALL_DESTINATION "${package_folder}")
write_basic_package_version_file(package/morantail-config-version.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" DESTINATION "${package_folder}")
install(EXPORT morantail-targets NAMESPACE morantail:: DESTINATION "${package_folder}")

# jobs/, configs/ and tools/ lie side by side as in the checkout, and look for the program in ../../../bin.
set(data_folder "${CMAKE_INSTALL_DATADIR}/morantail")
install(PROGRAMS jobs/run.sbatch jobs/submit-scan jobs/submit-paper DESTINATION "${data_folder}/jobs")
install(DIRECTORY configs DESTINATION "${data_folder}" FILES_MATCHING PATTERN "*.yaml")
install(PROGRAMS tools/paper tools/plot DESTINATION "${data_folder}/tools")
install(FILES tools/lib/python.sh DESTINATION "${data_folder}/tools/lib")
install(DIRECTORY tools/morantail tools/reproduce DESTINATION "${data_folder}/tools"
        PATTERN __pycache__ EXCLUDE)

file(RELATIVE_PATH plot "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/morantail/tools/plot")
file(CREATE_LINK "${plot}" "${PROJECT_BINARY_DIR}/CMakeFiles/morantail-plot" SYMBOLIC)
install(FILES "${PROJECT_BINARY_DIR}/CMakeFiles/morantail-plot" TYPE BIN)

install(FILES tools/completion.bash DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions"
        RENAME morantail)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN build EXCLUDE)
