include("${CMAKE_CURRENT_LIST_DIR}/antijamTargets.cmake")
