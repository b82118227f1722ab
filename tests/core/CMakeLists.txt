add_custom_target(core-checks)
add_custom_target(checks)
add_dependencies(checks core-checks)
if(TARGET peers)
    add_dependencies(checks peers)
endif()

pkg_check_modules(AJ_CMOCKA QUIET IMPORTED_TARGET cmocka)
if(NOT AJ_CMOCKA_FOUND)
    add_test(NAME cmocka_is_missing COMMAND ${CMAKE_COMMAND} -E false)
    return()
endif()

# Repeatable keys and sessions: linked into the C tests, and preloaded by the Python tests.
pkg_check_modules(AJ_SODIUM REQUIRED IMPORTED_TARGET libsodium)
add_library(seeded_random OBJECT EXCLUDE_FROM_ALL ../seeded_random/seeded_random.c)
target_link_libraries(seeded_random PUBLIC PkgConfig::AJ_SODIUM)
add_library(antijam-seeded-random MODULE EXCLUDE_FROM_ALL)
target_link_libraries(antijam-seeded-random PRIVATE seeded_random)
add_dependencies(checks antijam-seeded-random)

file(GLOB tests CONFIGURE_DEPENDS test_*.c)
foreach(source ${tests})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} EXCLUDE_FROM_ALL ${source})
    target_link_libraries(${name} PRIVATE antijam_static seeded_random PkgConfig::AJ_CMOCKA)
    add_dependencies(core-checks ${name})
    add_test(NAME ${name} COMMAND ${name})
    # A transfer uses none of our kernels.
    if(TARGET antijam_avx2 AND NOT name MATCHES "^test_transfer")
        foreach(limit PORTABLE NO_AVX512)
            add_test(NAME ${name}_${limit} COMMAND ${name})
            set_tests_properties(${name}_${limit} PROPERTIES ENVIRONMENT ANTIJAM_${limit}=1 LABELS narrower)
            # These are long, and the other tests try the same kernels.
            if(name MATCHES "^test_(interleaver|nodes|sealing)$")
                set_property(TEST ${name}_${limit} APPEND PROPERTY LABELS slow)
            endif()
        endforeach()
    endif()
endforeach()
# The longest starts first, so that the others run beside it.
set_tests_properties(test_transfer PROPERTIES COST 100)

add_executable(turbo_example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/turbo.c)
target_link_libraries(turbo_example PRIVATE antijam)
add_dependencies(core-checks turbo_example)
add_test(NAME turbo_example COMMAND turbo_example)

if(TARGET gnuradio-antijam)
    # Built against the installed libraries by .ci/install; here for clang-tidy to see.
    add_executable(consumer EXCLUDE_FROM_ALL ../consumer/blocks.cc)
    target_link_libraries(consumer PRIVATE gnuradio-antijam)
endif()
