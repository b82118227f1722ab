# In an active conda environment that has GNU Radio, build with its libraries and install into it.
if(DEFINED ENV{CONDA_PREFIX} AND EXISTS "$ENV{CONDA_PREFIX}/lib/cmake/gnuradio")
    list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set_property(CACHE CMAKE_INSTALL_PREFIX PROPERTY VALUE "$ENV{CONDA_PREFIX}")
    endif()
endif()
# Some systems call it lib64, where nothing of conda's looks.
if(EXISTS "${CMAKE_INSTALL_PREFIX}/conda-meta")
    set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where the libraries go")
endif()
