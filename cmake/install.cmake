# What is installed beside the library and the Python package, the uninstall, and the Debian package.
include(CMakePackageConfigHelpers)

install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/apskshape PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION share/doc/gr-apskshape)
install(FILES README.md MANIFEST.md CITATION.cff LICENSE DESTINATION share/doc/gr-apskshape)
install(DIRECTORY cmake/notices DESTINATION share/doc/gr-apskshape)

file(RELATIVE_PATH bin_to_python ${CMAKE_INSTALL_FULL_BINDIR} ${full_python_dir})
configure_file(cmake/gr-apskshape.in bin/gr-apskshape @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/gr-apskshape TYPE BIN)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-apskshape)
write_basic_package_version_file(gnuradio-apskshapeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT gnuradio-apskshape NAMESPACE gnuradio:: FILE gnuradio-apskshapeTargets.cmake
    DESTINATION ${package_dir})
install(FILES cmake/gnuradio-apskshapeConfig.cmake
    ${PROJECT_BINARY_DIR}/gnuradio-apskshapeConfigVersion.cmake DESTINATION ${package_dir})

add_custom_target(uninstall VERBATIM COMMAND ${CMAKE_COMMAND}
    -Dmanifest=${PROJECT_BINARY_DIR}/install_manifest.txt -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-apskshape maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Shaped, LDPC-coded APSK modem for GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "GNU Radio blocks, a Python API and a command line for
constellation-shaped APSK with an iterative receiver. It also sends and receives DVB-S2 and DVB-S2X.")
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio (>= 3.10), python3-numpy, python3-scipy, python3-matplotlib, python3-tqdm")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "soapysdr-module-hackrf, uhd-host, python3-distributed, gnuradio-dev")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(WRITE ${PROJECT_BINARY_DIR}/prerm "#!/bin/sh
find '${full_python_dir}/apskshape' '${full_python_dir}/gnuradio/apskshape' \\
    -name __pycache__ -prune -exec rm -r {} + || true
")
include(CPack)
