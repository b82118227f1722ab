# The Python package's folder was chosen for the prefix, and only these two suit a .deb.
if(CPACK_GENERATOR STREQUAL DEB AND NOT CPACK_ANTIJAM_PREFIX MATCHES "^/usr(/local)?/?$")
    message(FATAL_ERROR "For a .deb, CMAKE_INSTALL_PREFIX must be /usr or /usr/local, not ${CPACK_ANTIJAM_PREFIX}")
endif()
