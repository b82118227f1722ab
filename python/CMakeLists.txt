file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
set(package ${PROJECT_BINARY_DIR}/python/gnuradio/antijam)

Python3_add_library(_antijam MODULE WITH_SOABI ${binding_sources})
target_link_libraries(_antijam PRIVATE gnuradio-antijam pybind11::headers)
target_compile_definitions(_antijam PRIVATE ${ANTIJAM_PYBIND_TAG})
add_dependencies(module _antijam)
set_target_properties(_antijam PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
# The bindings do no work of their own, and compile in half the time this way.
target_compile_options(_antijam PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(_antijam PROPERTIES CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${package})
set_run_path(_antijam ${ANTIJAM_FULL_PYTHON_DIR}/gnuradio/antijam)

# Links make the build tree importable, with no copies to go stale.
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/antijam antijam/*.py antijam/*/__init__.py)
foreach(entry ${entries})
    string(REGEX REPLACE "/.*" "" name ${entry})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/antijam/${name} ${package}/${name} SYMBOLIC)
endforeach()
# With GNU Radio's own __init__.py the build tree is searched first, and so before an installed copy.
execute_process(COMMAND ${Python3_EXECUTABLE} -c "import gnuradio, os; print(os.path.realpath(gnuradio.__file__), end='')"
                OUTPUT_VARIABLE gnuradio_init)
file(CREATE_LINK ${gnuradio_init} ${package}/../__init__.py SYMBOLIC)

install(TARGETS _antijam LIBRARY DESTINATION ${ANTIJAM_PYTHON_DIR}/gnuradio/antijam)
install(DIRECTORY antijam DESTINATION ${ANTIJAM_PYTHON_DIR}/gnuradio PATTERN __pycache__ EXCLUDE)

configure_file(${PROJECT_SOURCE_DIR}/apps/antijam.in ${PROJECT_BINARY_DIR}/bin/antijam @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/bin/antijam DESTINATION ${CMAKE_INSTALL_BINDIR})
