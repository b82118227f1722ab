# What other projects find once this is installed, `uninstall`, and the .deb.
include(CMakePackageConfigHelpers)
set(templates ${CMAKE_CURRENT_LIST_DIR})

function(install_cmake_package name namespace)
    set(folder ${CMAKE_INSTALL_LIBDIR}/cmake/${name})
    install(EXPORT ${name}Targets NAMESPACE ${namespace}:: DESTINATION ${folder})
    write_basic_package_version_file(${name}ConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
    install(FILES ${templates}/${name}Config.cmake ${PROJECT_BINARY_DIR}/${name}ConfigVersion.cmake
            DESTINATION ${folder})
endfunction()

install_cmake_package(antijam antijam)
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${templates}/antijam.pc.in antijam.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/antijam.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(ANTIJAM_BLOCKS)
    install_cmake_package(gnuradio-antijam gnuradio)
    if(NOT CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?/?$" AND NOT EXISTS ${CMAKE_INSTALL_PREFIX}/conda-meta)
        configure_file(${templates}/env.sh.in env.sh @ONLY)
        install(FILES ${PROJECT_BINARY_DIR}/env.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/antijam)
        install(CODE "message([[To use it: . ${CMAKE_INSTALL_FULL_DATADIR}/antijam/env.sh]])")
    endif()
endif()
# For programs linked with a bare -lantijam. It fails harmlessly for anyone but root.
install(CODE [[
    if(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?/?$" AND "$ENV{DESTDIR}" STREQUAL "")
        execute_process(COMMAND /sbin/ldconfig ERROR_QUIET)
    endif()]])
add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${templates}/Uninstall.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PROJECT_CONFIG_FILE ${templates}/CheckPackagePrefix.cmake)
set(CPACK_ANTIJAM_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_PACKAGE_CONTACT "The gr-antijam developers")
set(CPACK_PACKAGE_DESCRIPTION "Cooperative turbo-coded STBC-OFDM, fast-hopping MFSK and spatial modulation, as a C library, GNU Radio blocks and error-rate sweeps.")
set(CPACK_STRIP_FILES ON)
# So that the manual names its files under /usr, and not under CPack's working folder.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(ANTIJAM_BLOCKS)
    math(EXPR next_python "${Python3_VERSION_MINOR} + 1")
    string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS gnuradio
        "python3 (>= 3.${Python3_VERSION_MINOR})" "python3 (<< 3.${next_python})"
        python3-matplotlib python3-numpy python3-scipy python3-tqdm gir1.2-gtk-3.0 python3-gi-cairo)
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
    set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${templates}/prerm)
else()
    set(CPACK_DEBIAN_PACKAGE_NAME libantijam)
    set(CPACK_DEBIAN_PACKAGE_CONFLICTS gr-antijam)
endif()
include(CPack)
