add_executable(kernel_check cpp/kernel_check.cc)
target_link_libraries(kernel_check PRIVATE apskshape-core)
# GCC takes the check's own operator delete, once inlined, for a stray free().
target_compile_options(kernel_check PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-mismatched-new-delete>)
add_test(NAME kernels COMMAND kernel_check)

if(APSKSHAPE_CORE_ONLY)
    return()
endif()

execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import pytest, hypothesis"
    RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
if(missing)
    message(STATUS "ctest leaves out the Python tests: install python3-pytest and python3-hypothesis")
else()
    add_test(NAME python COMMAND ${PYTHON_EXECUTABLE} -m pytest WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(python PROPERTIES TIMEOUT 1800 ENVIRONMENT
        "PYTHONPATH=${PROJECT_BINARY_DIR}/python;GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc")
endif()
