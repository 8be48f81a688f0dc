if(SKBUILD)
    set(PYBIND11_FINDPYTHON ON)
else()
    # It must be the pybind11 that GNU Radio was built with, so look beside GNU Radio before
    # anywhere that pip may have put another.
    get_filename_component(gnuradio_libraries ${Gnuradio_DIR}/../.. ABSOLUTE)
    find_package(pybind11 CONFIG QUIET NO_DEFAULT_PATH
        PATHS ${gnuradio_libraries}/.. ${gnuradio_libraries}/../..)
    # Extensions know each other's types only if pybind11 gives them the same ABI tag. Some builds of
    # GNU Radio, such as conda's, change the tag, and their GrPybind.cmake has the definitions.
    file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake lines REGEX "^[^#]*PYBIND11_[A-Z_]+=")
    string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" abi_definitions "${lines}")
    list(REMOVE_DUPLICATES abi_definitions)
endif()
find_package(pybind11 CONFIG QUIET)
if(NOT pybind11_FOUND)
    refuse_missing("the pybind11 that GNU Radio was built with." pybind11-dev pybind11)
endif()

function(add_extension name library pattern)
    file(GLOB sources CONFIGURE_DEPENDS ${pattern})
    pybind11_add_module(${name} NO_EXTRAS ${sources})
    target_link_libraries(${name} PRIVATE ${library})
    target_compile_options(${name} PRIVATE -O1) # glue code, slow to optimise
    target_compile_definitions(${name} PRIVATE APSKSHAPE_VERSION="${PROJECT_VERSION}"
        ${abi_definitions})
endfunction()

add_extension(_native apskshape-core apskshape/bindings/*.cc)
if(SKBUILD)
    include(${PROJECT_SOURCE_DIR}/cmake/wheel.cmake)
    return()
endif()
add_extension(_blocks gnuradio-apskshape apskshape/bindings/blocks/*.cc)
target_link_libraries(_blocks PRIVATE gnuradio::gnuradio-fec)

# The build tree holds importable packages: the extensions beside links to the Python sources.
set(packages ${PROJECT_BINARY_DIR}/python)
foreach(package apskshape apskshape/blocks gnuradio/apskshape)
    file(MAKE_DIRECTORY ${packages}/${package})
    file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${package}/*)
    list(FILTER entries EXCLUDE REGEX "/(bindings|blocks|__pycache__)$")
    foreach(entry ${entries})
        file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${packages}/${entry} SYMBOLIC)
    endforeach()
endforeach()
# This makes Python look here first, or else an installed copy would hide this one.
file(WRITE ${packages}/gnuradio/__init__.py
    "from pkgutil import extend_path\n\n__path__ = extend_path(__path__, __name__)\n")

function(place_extension name package)
    file(RELATIVE_PATH to_library ${full_python_dir}/${package} ${CMAKE_INSTALL_FULL_LIBDIR})
    set_target_properties(${name} PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${packages}/${package} INSTALL_RPATH "$ORIGIN/${to_library}")
    install(TARGETS ${name} DESTINATION ${python_dir}/${package})
endfunction()

place_extension(_native apskshape)
place_extension(_blocks apskshape/blocks)
install(DIRECTORY apskshape gnuradio DESTINATION ${python_dir}
    PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
