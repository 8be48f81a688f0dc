# Sets python_dir, under the prefix, and full_python_dir. GNU Radio's own GR_PYTHON_DIR is not used,
# because for the prefix /usr on Debian it names a folder that Python does not search.
execute_process(COMMAND ${PYTHON_EXECUTABLE} -I -c "
import os, site, sys
prefix, version = sys.argv[1], '%d.%d' % sys.version_info[:2]
below = [os.path.relpath(path, prefix) for path in site.getsitepackages()]
print(next((p for p in below if p.startswith('lib')), f'lib/python{version}/site-packages'))
" ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE python_dir OUTPUT_STRIP_TRAILING_WHITESPACE)

set(APSKSHAPE_PYTHON_DIR "" CACHE STRING "Where Python packages go, relative to the prefix")
if(APSKSHAPE_PYTHON_DIR)
    set(python_dir ${APSKSHAPE_PYTHON_DIR})
endif()
get_filename_component(full_python_dir ${python_dir} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
