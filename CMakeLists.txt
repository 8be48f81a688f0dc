cmake_minimum_required(VERSION 3.18)
project(gr-apskshape VERSION 0.1.0 LANGUAGES CXX C)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
add_compile_options(-Wall -Wextra -Wno-psabi)

option(APSKSHAPE_CORE_ONLY "Build only the parts that need no GNU Radio, and their checks" OFF)

find_package(Threads REQUIRED)
if(NOT APSKSHAPE_CORE_ONLY)
    # GRC and Python look in GNU Radio's own prefix with nothing set.
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        execute_process(COMMAND gnuradio-config-info --prefix
            OUTPUT_VARIABLE prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
        if(prefix)
            set(CMAKE_INSTALL_PREFIX ${prefix} CACHE PATH "Install prefix" FORCE)
        endif()
    endif()
    # This also chooses the Python that GNU Radio was built for.
    find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
    include(cmake/python_dir.cmake)
endif()
include(GNUInstallDirs)

enable_testing()
add_subdirectory(lib)
add_subdirectory(tests)
if(NOT APSKSHAPE_CORE_ONLY)
    add_subdirectory(python/apskshape)
    include(cmake/install.cmake)
endif()
