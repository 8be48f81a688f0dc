# Everything that knows no GNU Radio. The blocks and the Python extension share one copy of it.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.cc)
list(FILTER core_sources EXCLUDE REGEX "/lib/blocks/[^/]*$")
if(APSKSHAPE_CORE_ONLY)
    add_library(apskshape-core STATIC ${core_sources})
else()
    add_library(apskshape-core SHARED ${core_sources})
    set_target_properties(apskshape-core PROPERTIES CXX_VISIBILITY_PRESET default)
    target_compile_options(apskshape-core PRIVATE -fno-semantic-interposition)
    # Or else it would call the Python extension's barely optimised copies of std::vector's code.
    target_link_options(apskshape-core PRIVATE LINKER:-Bsymbolic-functions)
endif()
target_include_directories(apskshape-core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(apskshape-core PUBLIC cxx_std_17)
target_link_libraries(apskshape-core PUBLIC $<BUILD_INTERFACE:Threads::Threads>)
# The kernels keep vectors in arrays, which SVE and RVV do not allow.
target_compile_definitions(apskshape-core PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# These let loops with comparisons, roots and complex products vectorise. NaN still works.
target_compile_options(apskshape-core PRIVATE -fno-math-errno -fno-trapping-math
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
# A fused multiply-add in a loop's vectors but not in its remainder would make a channel's output
# depend on where its input is cut.
file(GLOB channel_sources channel/*.cc)
set_source_files_properties(${channel_sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
target_link_libraries(apskshape-core PRIVATE $<BUILD_INTERFACE:apskshape-libraries>)
if(APSKSHAPE_CORE_ONLY)
    return()
endif()

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-apskshape SHARED ${block_sources})
target_link_libraries(gnuradio-apskshape PUBLIC gnuradio::gnuradio-runtime apskshape-core
    PRIVATE $<BUILD_INTERFACE:gnuradio::gnuradio-fec>)
set_target_properties(gnuradio-apskshape apskshape-core PROPERTIES VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} INSTALL_RPATH "$ORIGIN")

install(TARGETS gnuradio-apskshape apskshape-core EXPORT gnuradio-apskshape)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
