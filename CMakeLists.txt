cmake_minimum_required(VERSION 3.18)
project(gr-antijam VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Radio links that keep working under jamming, for GNU Radio")

option(ANTIJAM_BLOCKS "Build the GNU Radio blocks and the Python package" ON)
option(ANTIJAM_TESTS "Build the C tests" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(lib/core)
if(ANTIJAM_BLOCKS)
    enable_language(CXX)
    find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec)
    include(cmake/GnuradioPython.cmake)
    # It must be the pybind11 that GNU Radio was built with, not one that pip brought.
    find_package(pybind11 CONFIG REQUIRED HINTS ${Gnuradio_DIR}/../../../..)
    add_subdirectory(lib/blocks)
    add_subdirectory(python)
    add_subdirectory(benchmarks)
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/antijam
            FILES_MATCHING PATTERN *.grc PATTERN *.c)
endif()
if(ANTIJAM_TESTS)
    enable_testing()
    add_subdirectory(tests/core)
endif()
