file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/antijam)

Python3_add_library(_antijam MODULE WITH_SOABI ${binding_sources})
target_link_libraries(_antijam PRIVATE gnuradio-antijam pybind11::headers)
set_target_properties(_antijam PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
# The bindings do no work of their own, and compile in half the time this way.
target_compile_options(_antijam PRIVATE -O1)
file(RELATIVE_PATH to_libraries ${ANTIJAM_FULL_PYTHON_DIR}/gnuradio/antijam ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(_antijam PROPERTIES
    CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH "$ORIGIN/${to_libraries}")

# Links make the build tree importable, with no copies to go stale.
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/antijam antijam/*.py antijam/*/__init__.py)
foreach(entry ${entries})
    string(REGEX REPLACE "/.*" "" name ${entry})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/antijam/${name} ${package}/${name} SYMBOLIC)
endforeach()

install(TARGETS _antijam LIBRARY DESTINATION ${ANTIJAM_PYTHON_DIR}/gnuradio/antijam)
install(DIRECTORY antijam DESTINATION ${ANTIJAM_PYTHON_DIR}/gnuradio PATTERN __pycache__ EXCLUDE)

configure_file(${PROJECT_SOURCE_DIR}/apps/antijam.in ${PROJECT_BINARY_DIR}/bin/antijam @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/antijam DESTINATION ${CMAKE_INSTALL_BINDIR})
