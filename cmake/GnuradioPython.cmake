# Finds the Python that has GNU Radio, which is often not the first one on PATH, and the folder
# under the install prefix that it imports from.

if(NOT Python3_EXECUTABLE)
    string(REPLACE ":" ";" on_path "$ENV{PATH}")
    list(TRANSFORM on_path APPEND /python3)
    foreach(candidate ${on_path} ${PYTHON_EXECUTABLE} /usr/bin/python3)
        execute_process(COMMAND ${candidate} -c "import gnuradio.gr"
                        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
        if(NOT failed)
            set(Python3_EXECUTABLE ${candidate} CACHE FILEPATH "The Python that has GNU Radio")
            break()
        endif()
    endforeach()
endif()
if(NOT Python3_EXECUTABLE)
    message(FATAL_ERROR "No Python here can import gnuradio.gr. Name one with -DPython3_EXECUTABLE=PATH.")
endif()
find_package(Python3 REQUIRED COMPONENTS Interpreter)
require_recent_python()
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)

# pybind11 shares types only between modules with the same tag, which by default names the compiler.
# So ours takes GNU Radio's tag. Otherwise the import fails with "unknown base type gr::block" after
# a build with another compiler, and with conda-forge's GNU Radio, whose tag is empty.
execute_process(
    COMMAND ${Python3_EXECUTABLE} -c [=[
import re
from gnuradio.gr import gr_python
with open(gr_python.__file__, "rb") as module:
    print(re.search(rb"__pybind11_internals_v\d+(\w*)__\0", module.read())[1].decode(), end="")
]=]
    OUTPUT_VARIABLE tag RESULT_VARIABLE failed ERROR_QUIET)
if(NOT failed)
    set(ANTIJAM_PYBIND_TAG PYBIND11_COMPILER_TYPE="${tag}" PYBIND11_STDLIB="" PYBIND11_BUILD_ABI="")
endif()

set(ANTIJAM_PYTHON_DIR "" CACHE STRING "Where the Python package goes, relative to the prefix")
if(NOT ANTIJAM_PYTHON_DIR)
    execute_process(
        COMMAND ${Python3_EXECUTABLE} -c [=[
import os, site, sys
prefix = os.path.abspath(sys.argv[1])
searched = [os.path.relpath(path, prefix) for path in site.getsitepackages() + [site.getusersitepackages()]]
usual = "lib/python%d.%d/site-packages" % sys.version_info[:2]
print(next((path for path in searched if path.startswith("lib")), usual), end="")
]=] ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE ANTIJAM_PYTHON_DIR)
endif()
get_filename_component(ANTIJAM_FULL_PYTHON_DIR ${ANTIJAM_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
