# The peers serve the benchmark and the tests only, and are not installed.
add_custom_target(peers)

pkg_check_modules(AJ_ITPP QUIET IMPORTED_TARGET itpp)
if(AJ_ITPP_FOUND)
    add_executable(antijam-itpp-peer EXCLUDE_FROM_ALL itpp_peer.cc)
    target_link_libraries(antijam-itpp-peer PRIVATE PkgConfig::AJ_ITPP)
    set_target_properties(antijam-itpp-peer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    add_dependencies(peers antijam-itpp-peer)
endif()
