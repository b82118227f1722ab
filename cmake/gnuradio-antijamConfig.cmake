include(CMakeFindDependencyMacro)
find_dependency(antijam HINTS "${CMAKE_CURRENT_LIST_DIR}/../antijam")
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-antijamTargets.cmake")
