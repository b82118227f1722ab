pkg_check_modules(AJ_SOAPY QUIET IMPORTED_TARGET SoapySDR)
if(NOT AJ_SOAPY_FOUND OR NOT TARGET virtual_radio)
    message(WARNING "The virtual Soapy radio is left out: it needs the virtual USRP and SoapySDR's "
                    "headers (Debian: libsoapysdr-dev).")
    return()
endif()
add_radio_plugin(antijam-virtual-soapy soapy_modules device.cc)
target_link_libraries(antijam-virtual-soapy PRIVATE PkgConfig::AJ_SOAPY)
