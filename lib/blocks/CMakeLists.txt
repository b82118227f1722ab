file(GLOB sources CONFIGURE_DEPENDS *.cc)

add_library(gnuradio-antijam SHARED ${sources})
target_link_libraries(gnuradio-antijam PUBLIC antijam gnuradio::gnuradio-runtime gnuradio::gnuradio-fec)
target_compile_features(gnuradio-antijam PUBLIC cxx_std_17)
# Reading GNU Radio's headers takes far longer than compiling a block.
set_target_properties(gnuradio-antijam PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)
set_target_properties(gnuradio-antijam PROPERTIES CXX_VISIBILITY_PRESET hidden)
set_run_path(gnuradio-antijam ${CMAKE_INSTALL_FULL_LIBDIR})

install_shared_library(gnuradio-antijam SOVERSION 4)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
