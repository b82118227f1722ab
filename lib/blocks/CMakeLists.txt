file(GLOB sources CONFIGURE_DEPENDS *.cc)

add_library(gnuradio-antijam SHARED ${sources})
target_link_libraries(gnuradio-antijam PUBLIC antijam gnuradio::gnuradio-runtime gnuradio::gnuradio-fec)
target_precompile_headers(gnuradio-antijam PRIVATE <gnuradio/sync_block.h>)
set_target_properties(gnuradio-antijam PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION 0 CXX_VISIBILITY_PRESET hidden INSTALL_RPATH "$ORIGIN")

install(TARGETS gnuradio-antijam LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
