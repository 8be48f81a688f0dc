# Sets gnuradio_prefix and conda_prefix, keeps a conda build from using the host's libraries, and gives
# the errors for what is missing or too old.

if(NOT APSKSHAPE_CORE_ONLY)
    execute_process(COMMAND gnuradio-config-info --prefix
        OUTPUT_VARIABLE gnuradio_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

get_filename_component(compiler_prefix ${CMAKE_CXX_COMPILER}/../.. ABSOLUTE)
foreach(prefix "${compiler_prefix}" "${gnuradio_prefix}")
    if(IS_DIRECTORY "${prefix}/conda-meta")
        set(conda_prefix ${prefix})
    endif()
endforeach()
if(conda_prefix)
    # The host's libraries were built for another C library and compiler than conda's.
    list(APPEND CMAKE_PREFIX_PATH ${conda_prefix})
    list(APPEND CMAKE_IGNORE_PREFIX_PATH / /usr /usr/local)
    set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where libraries go")
endif()

function(refuse_missing what debian_packages conda_packages)
    if(conda_prefix)
        set(fix "Run: conda install -c conda-forge ${conda_packages}")
    else()
        set(fix "On Debian and Ubuntu: apt-get install ${debian_packages}")
    endif()
    message(FATAL_ERROR "Building needs ${what}\n ${fix}")
endfunction()

function(require_version name found least)
    if(found AND found VERSION_LESS least)
        message(FATAL_ERROR "${name} ${found} is too old (${least} is needed). Build in a new conda "
            "environment, which has a newer one, and in a new build folder:\n"
            " conda env create -f '${PROJECT_SOURCE_DIR}/environment.yml' && conda activate apskshape")
    endif()
endfunction()
