file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS coding/*.cc)
add_library(apskshape-core OBJECT ${core_sources})
target_include_directories(apskshape-core PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(apskshape-core PUBLIC Threads::Threads)
# The kernels keep vectors in arrays, which SVE and RVV do not allow. Those CPUs run NEON or scalar.
target_compile_definitions(apskshape-core PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# These let loops with comparisons and square roots vectorise. NaN and infinity still work.
target_compile_options(apskshape-core PRIVATE -fno-math-errno -fno-trapping-math)

if(CMAKE_CROSSCOMPILING)
    # Highway's headers alone serve one instruction set, chosen at compile time.
    find_path(HWY_HEADERS hwy/highway.h REQUIRED)
    target_compile_options(apskshape-core PRIVATE -idirafter ${HWY_HEADERS})
    target_compile_definitions(apskshape-core PRIVATE HWY_COMPILE_ONLY_STATIC)
else()
    find_package(hwy 1.0 REQUIRED)
    target_link_libraries(apskshape-core PUBLIC hwy::hwy)
endif()

if(APSKSHAPE_CORE_ONLY)
    return()
endif()

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-apskshape SHARED ${block_sources})
target_include_directories(gnuradio-apskshape PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(gnuradio-apskshape PUBLIC cxx_std_17)
target_link_libraries(gnuradio-apskshape PUBLIC gnuradio::gnuradio-runtime PRIVATE apskshape-core)
set_target_properties(gnuradio-apskshape PROPERTIES VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

install(TARGETS gnuradio-apskshape EXPORT gnuradio-apskshape)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
