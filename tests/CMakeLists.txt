# Nothing here is built by default, so that a test's helper cannot stop an install. ctest builds them.
add_custom_target(test_helpers)
add_test(NAME helpers COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target test_helpers)
set_tests_properties(helpers PROPERTIES FIXTURES_SETUP helpers)

foreach(name kernel sample_kernel)
    add_executable(${name}_check EXCLUDE_FROM_ALL cpp/${name}_check.cc)
    add_dependencies(test_helpers ${name}_check)
    target_link_libraries(${name}_check PRIVATE apskshape-core)
    add_test(NAME ${name}s COMMAND ${name}_check)
    set_tests_properties(${name}s PROPERTIES FIXTURES_REQUIRED helpers)
endforeach()
# GCC takes the check's own operator delete, once inlined, for a stray free().
target_compile_options(kernel_check PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-mismatched-new-delete>)

if(APSKSHAPE_CORE_ONLY)
    return()
endif()

# The targets of tools/sanitize. They are always declared, so that clang-tidy can read them.
foreach(name frames samples)
    add_executable(fuzz_${name} EXCLUDE_FROM_ALL fuzz/${name}.cc)
    target_link_libraries(fuzz_${name} PRIVATE apskshape-core)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
add_executable(thread_check EXCLUDE_FROM_ALL cpp/thread_check.cc)
target_link_libraries(thread_check PRIVATE gnuradio-apskshape gnuradio::gnuradio-blocks)

find_package(SoapySDR CONFIG QUIET)
if(SoapySDR_FOUND)
    add_library(soapy_test_driver MODULE EXCLUDE_FROM_ALL cpp/soapy_test_driver.cc)
    add_dependencies(test_helpers soapy_test_driver)
    target_link_libraries(soapy_test_driver PRIVATE SoapySDR)
    set_target_properties(soapy_test_driver PROPERTIES LIBRARY_OUTPUT_DIRECTORY soapy)
endif()

add_library(libhackrf_stand_in SHARED EXCLUDE_FROM_ALL cpp/libhackrf_stand_in.cc)
add_dependencies(test_helpers libhackrf_stand_in)
target_link_libraries(libhackrf_stand_in PRIVATE Threads::Threads)
set_target_properties(libhackrf_stand_in PROPERTIES
    OUTPUT_NAME hackrf SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY hackrf)

execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import pytest, hypothesis, scipy, matplotlib, tqdm"
    RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
if(missing)
    message(STATUS "ctest leaves out the Python tests: they need pytest, hypothesis, scipy, matplotlib and tqdm")
else()
    add_test(NAME python COMMAND ${PYTHON_EXECUTABLE} -m pytest WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(python PROPERTIES TIMEOUT 1800 FIXTURES_REQUIRED helpers ENVIRONMENT
        "PYTHONPATH=${PROJECT_BINARY_DIR}/python;GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc")
endif()
