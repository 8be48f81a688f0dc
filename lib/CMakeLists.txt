# An object library of the C++ that knows no GNU Radio.
function(add_plain_library name)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
    add_library(${name} OBJECT ${sources})
    target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/include .)
    target_link_libraries(${name} PUBLIC Threads::Threads)
    # The kernels keep vectors in arrays, which SVE and RVV do not allow.
    target_compile_definitions(${name} PRIVATE
        "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
    # These let loops with comparisons, roots and complex products vectorise. NaN still works.
    target_compile_options(${name} PRIVATE -fno-math-errno -fno-trapping-math
        $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
    if(CMAKE_CROSSCOMPILING)
        # Highway's headers alone serve one instruction set, chosen at compile time.
        target_compile_options(${name} PRIVATE -idirafter ${HWY_HEADERS})
        target_compile_definitions(${name} PRIVATE HWY_COMPILE_ONLY_STATIC)
    else()
        target_link_libraries(${name} PUBLIC hwy::hwy)
    endif()
endfunction()

if(CMAKE_CROSSCOMPILING)
    find_path(HWY_HEADERS hwy/highway.h REQUIRED)
else()
    find_package(hwy 1.0 REQUIRED)
endif()

add_plain_library(apskshape-core coding/*.cc)
add_plain_library(apskshape-modem framing/*.cc sync/*.cc)
if(APSKSHAPE_CORE_ONLY)
    return()
endif()
target_link_libraries(apskshape-modem PRIVATE Boost::boost)

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-apskshape SHARED ${block_sources})
target_include_directories(gnuradio-apskshape PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(gnuradio-apskshape PUBLIC cxx_std_17)
target_link_libraries(gnuradio-apskshape
    PUBLIC gnuradio::gnuradio-runtime PRIVATE apskshape-core apskshape-modem)
set_target_properties(gnuradio-apskshape PROPERTIES VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

install(TARGETS gnuradio-apskshape EXPORT gnuradio-apskshape)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
