# It must be the pybind11 that GNU Radio was built with, so look beside GNU Radio before anywhere
# that pip may have put another.
get_filename_component(gnuradio_libraries ${Gnuradio_DIR}/../.. ABSOLUTE)
find_package(pybind11 CONFIG QUIET NO_DEFAULT_PATH
    PATHS ${gnuradio_libraries}/.. ${gnuradio_libraries}/../..)
find_package(pybind11 CONFIG REQUIRED)

# The build tree holds an importable package: the extension beside links to the Python sources.
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/apskshape)
file(MAKE_DIRECTORY ${package})
# This makes Python look here first, or else an installed copy would hide this one.
file(WRITE ${package}/../__init__.py
    "from pkgutil import extend_path\n\n__path__ = extend_path(__path__, __name__)\n")
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM entries CMakeLists.txt bindings __pycache__)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-apskshape)
target_compile_options(_native PRIVATE -O1) # glue code, slow to optimise
target_compile_definitions(_native PRIVATE APSKSHAPE_VERSION="${PROJECT_VERSION}")

set(destination ${python_dir}/gnuradio/apskshape)
file(RELATIVE_PATH to_library ${full_python_dir}/gnuradio/apskshape ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_native PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH "$ORIGIN/${to_library}")

install(TARGETS _native DESTINATION ${destination})
install(DIRECTORY ./ DESTINATION ${destination}
    PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
