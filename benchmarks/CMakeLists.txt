# The peers serve the benchmark and the tests only, and are not installed.
add_custom_target(peers)

pkg_check_modules(AJ_ITPP QUIET IMPORTED_TARGET itpp)
if(AJ_ITPP_FOUND)
    foreach(name itpp_peer itpp_mimo_peer)
        string(REPLACE _ - program antijam_${name})
        add_executable(${program} EXCLUDE_FROM_ALL ${name}.cc)
        target_link_libraries(${program} PRIVATE PkgConfig::AJ_ITPP)
        set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
        add_dependencies(peers ${program})
    endforeach()
endif()
