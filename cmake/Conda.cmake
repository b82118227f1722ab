# In an active conda environment that has GNU Radio, build with its libraries and install into it.
if(DEFINED ENV{CONDA_PREFIX} AND EXISTS "$ENV{CONDA_PREFIX}/lib/cmake/gnuradio")
    list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
        set_property(CACHE CMAKE_INSTALL_PREFIX PROPERTY VALUE "$ENV{CONDA_PREFIX}")
    endif()
endif()
# Some systems call it lib64, where nothing of conda's looks. A folder that was given, as conda's
# builders do, is left alone: CMake would make it relative to the working folder, not the prefix.
if(EXISTS "${CMAKE_INSTALL_PREFIX}/conda-meta" AND NOT DEFINED CMAKE_INSTALL_LIBDIR)
    set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Where the libraries go")
endif()
