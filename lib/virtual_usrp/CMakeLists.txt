pkg_check_modules(AJ_UHD IMPORTED_TARGET uhd)
if(NOT AJ_UHD_FOUND)
    message(WARNING "UHD's headers were not found, so the virtual USRP is left out.")
    return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(antijam-virtual-usrp MODULE ${sources})
target_link_libraries(antijam-virtual-usrp PRIVATE antijam PkgConfig::AJ_UHD PkgConfig::AJ_VOLK Threads::Threads)

# UHD loads every file in the folders of UHD_MODULE_PATH, so the plug-in has one to itself. Inside
# the Python package, importing that can name it.
set(folder gnuradio/antijam/uhd_modules)
file(RELATIVE_PATH to_libraries ${ANTIJAM_FULL_PYTHON_DIR}/${folder} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(antijam-virtual-usrp PROPERTIES CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/${folder} INSTALL_RPATH "$ORIGIN/${to_libraries}")
install(TARGETS antijam-virtual-usrp LIBRARY DESTINATION ${ANTIJAM_PYTHON_DIR}/${folder})
