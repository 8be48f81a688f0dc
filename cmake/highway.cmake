# Gives hwy::hwy or, when cross-compiling, HWY_HEADERS.
if(CMAKE_CROSSCOMPILING)
    find_path(HWY_HEADERS hwy/highway.h REQUIRED)
    return()
endif()
find_package(hwy 1.0 QUIET)
if(NOT hwy_FOUND)
    message(FATAL_ERROR "Building needs Highway 1.0 or later. On Debian and Ubuntu: apt-get install libhwy-dev")
endif()
