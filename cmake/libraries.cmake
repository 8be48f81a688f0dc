# Finds Highway and FFTW, and gives the core's needs as the target apskshape-libraries.
add_library(apskshape-libraries INTERFACE)

if(CMAKE_CROSSCOMPILING)
    # The kernels' check needs headers alone, for one instruction set chosen at compile time.
    find_path(HWY_HEADERS hwy/highway.h REQUIRED)
    target_compile_options(apskshape-libraries INTERFACE -idirafter ${HWY_HEADERS})
    target_compile_definitions(apskshape-libraries INTERFACE HWY_COMPILE_ONLY_STATIC)
    return()
endif()

find_package(hwy 1.0 QUIET)
if(NOT hwy_FOUND)
    # Before 1.0 it may have no CMake package, but its headers give the version.
    find_path(old_highway hwy/highway.h)
    if(old_highway)
        file(STRINGS ${old_highway}/hwy/highway.h lines REGEX "^#define HWY_(MAJOR|MINOR|PATCH) ")
        string(REGEX MATCHALL "[0-9]+" version "${lines}")
        list(JOIN version . version)
        require_version(Highway "${version}" 1.0)
    endif()
    unset(old_highway CACHE)
    refuse_missing("Highway 1.0 or later, with its CMake package." libhwy-dev libhwy)
endif()
target_link_libraries(apskshape-libraries INTERFACE hwy::hwy)

find_path(FFTW_HEADERS fftw3.h)
if(NOT FFTW_HEADERS)
    refuse_missing("FFTW 3 in single precision." libfftw3-dev fftw)
endif()
target_include_directories(apskshape-libraries SYSTEM INTERFACE ${FFTW_HEADERS})

# A private copy of FFTW shares neither its planner nor its stored plans with GNU Radio's, so our
# results do not depend on what else has run. Not every system's archive fits a shared library.
find_library(FFTW_ARCHIVE libfftw3f.a)
set(unusable TRUE)
if(FFTW_ARCHIVE)
    execute_process(COMMAND ${CMAKE_C_COMPILER} -shared -Wl,-u,fftwf_plan_dft_1d ${FFTW_ARCHIVE}
        -Wl,--exclude-libs,ALL -o ${PROJECT_BINARY_DIR}/CMakeFiles/fftw-check.so
        RESULT_VARIABLE unusable OUTPUT_QUIET ERROR_QUIET)
endif()
if(unusable)
    find_library(FFTW_LIBRARY fftw3f REQUIRED)
    find_library(FFTW_THREADS fftw3f_threads REQUIRED)
    set(shared_fftw ${FFTW_THREADS} ${FFTW_LIBRARY})
    target_link_libraries(apskshape-libraries INTERFACE ${shared_fftw})
    target_compile_definitions(apskshape-libraries INTERFACE APSKSHAPE_SHARED_FFTW)
else()
    target_link_libraries(apskshape-libraries INTERFACE ${FFTW_ARCHIVE})
    target_link_options(apskshape-libraries INTERFACE LINKER:--exclude-libs,ALL)
endif()
