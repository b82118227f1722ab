# Another project's view of the installed libraries.
cmake_minimum_required(VERSION 3.18)
project(consumer C CXX)

find_package(antijam 0.1 REQUIRED)
add_executable(turbo ../../examples/turbo.c)
target_link_libraries(turbo PRIVATE antijam::antijam)

find_package(gnuradio-antijam REQUIRED)
add_executable(blocks blocks.cc)
target_link_libraries(blocks PRIVATE gnuradio::gnuradio-antijam)
