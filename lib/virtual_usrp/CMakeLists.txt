include(CheckCXXSourceCompiles)
include(CheckCXXSymbolExists)

pkg_check_modules(AJ_UHD QUIET IMPORTED_TARGET GLOBAL uhd)
if(NOT AJ_UHD_FOUND)
    message(WARNING "The virtual USRP is left out: UHD's headers are missing (Debian: libuhd-dev).")
    return()
endif()

# Older locks belong to a process, and could not keep two radios of one process apart.
check_cxx_symbol_exists(F_OFD_SETLK fcntl.h AJ_HAVE_OFD_LOCKS)
if(NOT AJ_HAVE_OFD_LOCKS)
    message(WARNING "The virtual USRP is left out: this system has no open file description locks.")
    return()
endif()

set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_REQUIRED_INCLUDES ${AJ_UHD_INCLUDE_DIRS})
# Asked anew each time, since UHD may have been upgraded.
if(NOT AJ_UHD_VERSION STREQUAL AJ_UHD_PROBED OR NOT AJ_UHD_FITS)
    unset(AJ_UHD_HAS_ACTIONS CACHE)
    unset(AJ_UHD_FITS CACHE)
    check_cxx_source_compiles("#include <uhd/stream.hpp>
        auto member = &uhd::rx_streamer::post_input_action;" AJ_UHD_HAS_ACTIONS)
endif()
set(features $<$<BOOL:${AJ_UHD_HAS_ACTIONS}>:AJ_UHD_HAS_ACTIONS>)

# A device derives from classes that UHD does not promise to keep. device.cc uses them all.
if(NOT DEFINED AJ_UHD_FITS)
    if(AJ_UHD_HAS_ACTIONS)
        set(probe_flags -DAJ_UHD_HAS_ACTIONS)
    endif()
    try_compile(AJ_UHD_FITS ${CMAKE_CURRENT_BINARY_DIR}/probe ${CMAKE_CURRENT_SOURCE_DIR}/device.cc
        COMPILE_DEFINITIONS ${probe_flags} ${AJ_UHD_CFLAGS} OUTPUT_VARIABLE complaints
        CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR}/include")
    set(AJ_UHD_PROBED ${AJ_UHD_VERSION} CACHE INTERNAL "")
endif()
if(NOT AJ_UHD_FITS)
    string(REGEX MATCH "error[^\n]*" first_complaint "${complaints}")
    message(WARNING "The virtual USRP is left out: it does not compile with UHD ${AJ_UHD_VERSION} "
                    "(${first_complaint}). Real radios and all else are not affected.")
    return()
endif()

# All but the door to UHD, which the Soapy radio shares.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/device.cc$")
add_library(virtual_radio STATIC ${sources})
target_compile_definitions(virtual_radio PUBLIC ${features})
target_include_directories(virtual_radio PUBLIC .)
target_link_libraries(virtual_radio PUBLIC antijam PkgConfig::AJ_UHD PkgConfig::AJ_VOLK Threads::Threads)
set_target_properties(virtual_radio PROPERTIES CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON)

# A driver library loads every file in its plug-in folders, so each plug-in has one to itself.
# Inside the Python package, importing that can name it.
function(add_radio_plugin name folder source)
    set(folder gnuradio/antijam/${folder})
    add_library(${name} MODULE ${source})
    target_link_libraries(${name} PRIVATE virtual_radio)
    add_dependencies(module ${name})
    set_target_properties(${name} PROPERTIES CXX_VISIBILITY_PRESET hidden
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/${folder})
    set_run_path(${name} ${ANTIJAM_FULL_PYTHON_DIR}/${folder})
    install(TARGETS ${name} LIBRARY DESTINATION ${ANTIJAM_PYTHON_DIR}/${folder})
endfunction()

add_radio_plugin(antijam-virtual-usrp uhd_modules device.cc)
