# find_package(gnuradio-apskshape) gives the target gnuradio::gnuradio-apskshape.
include(CMakeFindDependencyMacro)
enable_language(C) # GNU Radio's own package needs it
find_dependency(Gnuradio 3.10)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-apskshapeTargets.cmake")
