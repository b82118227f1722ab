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
if(ANTIJAM_TESTS)
    enable_testing()
    add_subdirectory(tests/core)
endif()
